"""Giving files their place on a study's time axis: by their clocks, or else by the user's answer."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from eegreview.errors import EegReviewError
from eegreview.recording.study.borders import same_eeg, step_uv
from eegreview.recording.study.document import Member, StudyDocument
from eegreview.recording.study.members import FileShelf
from eegreview.timeline.clock import DAY_S, format_duration, is_dated
from eegreview.words import listing

ANSWERS = {
    "no-clock": {"order": "Join them end to end", "times": "Keep their times of day"},
    "overlap": {"follow": "Place it after the other", "trim": "Keep the clocks, and hide the overlap"},
    "scale": {"correct": "Correct their scale", "keep": "Keep it"},
    "clock-change": {"yes": "The clocks were changed", "no": "They were not"},
}
"""For each question, its answers with their captions."""
JITTER_S = 2.0
"""Headers give whole seconds, so consecutive files may seem to overlap by this much."""
HOUR_S = 3600.0
_NEAR_S = 60.0
_CHANGE_MONTHS = (3, 4, 9, 10, 11)


class UnsettledError(EegReviewError):
    """The files leave something open that only the user can answer."""

    def __init__(self, key: str, text: str, answers: Sequence[str] = ()) -> None:
        self.key, self.text = key, text
        self.answers = {word: ANSWERS[key][word] for word in answers or ANSWERS[key]}
        choices = " or ".join(f"--assume {key}={word} ({do.lower()})" for word, do in self.answers.items())
        super().__init__(f"{text} Answer with {choices}.")


class Placer:
    """Adds members to a document, and moves none that it has."""

    def __init__(self, document: StudyDocument, shelf: FileShelf, answers: Mapping[str, str]) -> None:
        """``answers`` has keys of ``ANSWERS``, and files' names with their true start in ISO 8601."""
        self._document, self._shelf, self._answers = document, shelf, answers
        self._placed = list(document.members)
        self._anchor = document.anchor

    def place(self, members: Sequence[Member]) -> StudyDocument:
        """``members`` are in the order in which the user gave them."""
        members = [self._stated(member) for member in members]
        dated = [member for member in members if is_dated(member.clock)]
        if self._placed and not is_dated(self._anchor):
            dated = []
        self._by_clock(dated)
        keys = {member.key for member in dated}
        if rest := self._by_time_of_day([member for member in members if member.key not in keys]):
            self._in_order(rest)
        return replace(self._document, anchor=self._anchor, members=tuple(self._placed))

    def _stated(self, member: Member) -> Member:
        if member.name not in self._answers:
            return member
        clock = datetime.fromisoformat(self._answers[member.name]).replace(tzinfo=None)
        return replace(member, clock=clock, remark="starts when you said, not when its header does")

    def _answer(self, key: str, text: str, answers: Sequence[str] = ()) -> str:
        if self._answers.get(key) not in (answers or ANSWERS[key]):
            raise UnsettledError(key, text, answers)
        return self._answers[key]

    def _clock_s(self, member: Member) -> float:
        assert member.clock is not None
        assert self._anchor is not None
        return (member.clock - self._anchor).total_seconds()

    def _by_clock(self, members: list[Member]) -> None:
        if members and not self._placed:
            self._anchor = min(member.clock for member in members if member.clock)
        waiting = sorted(members, key=lambda member: (self._clock_s(member), -member.length_s))
        # Those before the study go backwards, so that each meets the file that it leads up to.
        first_s = min((member.at_s for member in self._placed), default=-math.inf)
        earlier = [member for member in waiting if self._by_shift(member) < first_s - JITTER_S]
        for member in reversed(earlier):
            self._put_before(member)
        waiting = waiting[len(earlier) :]
        while waiting:
            member = self._next(waiting)
            waiting.remove(member)
            self._put(member)

    def _by_shift(self, member: Member) -> float:
        """Its clock, corrected as that of its neighbour was. In a repeated hour, by whichever leaves room."""
        clock_s = self._clock_s(member)
        clocked = [other for other in self._placed if is_dated(other.clock)]
        if not clocked:
            return clock_s
        nearest = min(clocked, key=lambda m: (self._clock_s(m) > clock_s, abs(self._clock_s(m) - clock_s)))
        shifts_s = [other.at_s - self._clock_s(other) for other in (nearest, max(clocked, key=_end_s))]
        own_s, latest_s = (clock_s + (shift_s if abs(shift_s) > JITTER_S else 0.0) for shift_s in shifts_s)
        repeated = abs(latest_s - own_s - HOUR_S) <= _NEAR_S and self._clash(member, own_s)
        return latest_s if repeated and latest_s >= max(map(_end_s, clocked)) - JITTER_S else own_s

    def _next(self, waiting: list[Member]) -> Member:
        """The first by its clock, unless an hour is repeated and another one continues the last file."""
        first = waiting[0]
        near = [m for m in waiting if self._clock_s(m) - self._clock_s(first) < HOUR_S + _NEAR_S]
        if len(near) == 1 or not may_change(first.clock, first.clock):
            return first
        if not self._placed:
            twins = [m for m in near if self._clock_s(m) - self._clock_s(first) <= JITTER_S]
            if len(twins) == 1:
                return first
            # The earlier of two is the one to which no other file leads.
            return max(twins, key=lambda twin: min(step_uv(self._shelf, m, twin) for m in near if m != twin))
        last = max(self._placed, key=_end_s)
        at_s = self._by_shift(first)
        if abs(at_s + HOUR_S - last.end_s) <= _NEAR_S:
            return first
        aim_s = max(at_s, last.end_s)
        slack_s = JITTER_S if at_s >= last.end_s - JITTER_S else _NEAR_S
        going_on = [m for m in near if -JITTER_S <= self._by_shift(m) - aim_s <= slack_s]
        if len(going_on) > 1:
            return min(going_on, key=lambda member: step_uv(self._shelf, last, member))
        return going_on[0] if going_on else first

    def _put(self, member: Member) -> None:
        at_s, remark = self._by_shift(member), member.remark
        last = max(self._placed, key=_end_s, default=None)
        if last and (other := self._clash(member, at_s)):
            back_s = last.end_s - at_s
            exact = abs(back_s - HOUR_S) <= _NEAR_S
            changed = back_s <= HOUR_S + _NEAR_S and may_change(member.clock, member.clock)
            if (changed or (exact and back_s < last.length_s - JITTER_S)) and self._was_changed(last, member):
                at_s, remark = max(at_s + HOUR_S, last.end_s), _after_change("later")
            elif self._on_overlap(other, member, at_s) == "follow":
                at_s, remark = last.end_s, f"was placed after {last.name}, although its clock is earlier"
            else:
                remark = f"overlaps {other.name} with other EEG, and that part of it is hidden"
        elif (
            last
            and self._is_skipped_hour(last, member, at_s - last.end_s)
            and self._was_changed(last, member)
        ):
            at_s, remark = max(at_s - HOUR_S, last.end_s), _after_change("earlier")
        self._add(member, at_s, remark)

    def _put_before(self, member: Member) -> None:
        at_s, remark, first = self._by_shift(member), member.remark, min(self._placed, key=lambda m: m.at_s)
        gap_s = first.at_s - at_s - member.length_s
        if other := self._clash(member, at_s):
            if self._on_overlap(member, other, at_s, earlier=True) == "follow":
                at_s = first.at_s - member.length_s
                remark = f"was placed to end where {first.name} starts, although its clock is later"
            else:
                remark = f"overlaps {other.name} with other EEG, and that part of it is hidden"
        elif self._is_skipped_hour(member, first, gap_s) and self._was_changed(member, first):
            at_s += min(HOUR_S, gap_s)
            remark = "was recorded before the clocks were changed: the files after it show an hour earlier"
        self._add(member, at_s, remark)

    @staticmethod
    def _is_skipped_hour(before: Member, after: Member, gap_s: float) -> bool:
        return abs(gap_s - HOUR_S) <= _NEAR_S and may_change(before.clock, after.clock)

    def _was_changed(self, before: Member, after: Member) -> bool:
        assert before.clock is not None
        end = before.clock + timedelta(seconds=before.length_s)
        text = (
            f"{before.name} ends at {end:%H:%M:%S}, and {after.name} starts at {after.clock:%H:%M:%S} on "
            f"{after.clock:%Y-%m-%d}. Were the clocks changed for daylight saving between them?"
        )
        return self._answer("clock-change", text) == "yes"

    def _on_overlap(self, before: Member, after: Member, at_s: float, earlier: bool = False) -> str:
        held, new = (after, before) if earlier else (before, after)
        shared_s = min(held.end_s, at_s + new.length_s) - max(held.at_s, at_s)
        text = (
            f"By their clocks {before.name} and {after.name} overlap by {format_duration(shared_s)}, but "
            f"they hold different EEG there. Does {after.name} follow {before.name}?"
        )
        return self._answer("overlap", text)

    def _add(self, member: Member, at_s: float, remark: str) -> None:
        """A border that the clocks cannot tell from a seamless one is made so."""
        whole = not (member.clock and member.clock.microsecond)
        fits_s = [s for other in self._placed for s in (other.end_s, other.at_s - member.length_s)]
        fit_s = min(fits_s, key=lambda fit_s: abs(fit_s - at_s), default=at_s)
        if abs(fit_s - at_s) < (0.999 if whole else 0.004):
            at_s = fit_s
        self._placed.append(replace(member, at_s=round(at_s, 9), remark=remark))

    def _by_time_of_day(self, members: list[Member]) -> list[Member]:
        """Files without a date are placed as far as their times of day chain in only one way."""
        if not members or not all(member.clock for member in members):
            return members
        placed, anchor, waiting = list(self._placed), self._anchor, list(members)
        remark = "has no date, and was placed by its time of day"
        if not placed:
            self._anchor = min(member.clock for member in members if member.clock)
            heads = [m for m in members if not any(self._gap_s(o, m) is not None for o in members if o != m)]
            if len(heads) == 1:
                self._anchor = heads[0].clock
                self._add(heads[0], 0.0, remark if len(members) > 1 else "")
                waiting.remove(heads[0])
        while waiting and self._placed and self._anchor:
            first, last = min(self._placed, key=lambda m: m.at_s), max(self._placed, key=_end_s)
            fits = [(m, last.end_s + s) for m in waiting if (s := self._gap_s(last, m)) is not None] or [
                (m, first.at_s - s - m.length_s) for m in waiting if (s := self._gap_s(m, first)) is not None
            ]
            if len(fits) != 1:
                break
            self._add(*fits[0], remark)
            waiting.remove(fits[0][0])
        if waiting:
            self._placed, self._anchor = placed, anchor
        return members if waiting else []

    def _gap_s(self, before: Member, after: Member) -> float | None:
        """By the time of day alone. None unless one continues the other."""
        if not (before.clock and after.clock):
            return None
        gap_s = ((after.clock - before.clock).total_seconds() - before.length_s + JITTER_S) % DAY_S - JITTER_S
        return gap_s if gap_s <= _NEAR_S else None

    def _in_order(self, members: list[Member]) -> None:
        timed = all(member.clock for member in members) and bool(self._anchor or not self._placed)
        if len(members) == 1 and not self._placed:
            answer = "order"
        else:
            after = f", after {max(self._placed, key=_end_s).name}" if self._placed else ""
            text = (
                f"No usable clock tells where these files belong. Do they follow each other in this order"
                f"{after}: {listing([member.name for member in members], 12)}?"
            )
            answer = self._answer("no-clock", text, ("order", "times") if timed else ("order",))
        if not self._placed:
            self._anchor = members[0].clock
        for member in members:
            at_s = end_s = max(map(_end_s, self._placed), default=0.0)
            if answer == "times":
                at_s = end_s + (self._clock_s(member) - end_s + JITTER_S) % DAY_S - JITTER_S
            remark = "has no usable clock, and was placed in the order that you confirmed"
            self._add(member, at_s, remark if self._placed else "")

    def _clash(self, member: Member, at_s: float) -> Member | None:
        """A placed file that has other EEG at the same time."""
        for other in self._placed:
            if min(other.end_s, at_s + member.length_s) - max(other.at_s, at_s) > JITTER_S:
                shared = [
                    (low_s, high_s)
                    for start_s, stop_s in member.segments[:200]
                    for first_s, last_s in other.segments[:200]
                    if (high_s := min(at_s + stop_s, other.at_s + last_s))
                    > (low_s := max(at_s + start_s, other.at_s + first_s)) + JITTER_S
                ]
                if shared and not same_eeg(self._shelf, replace(member, at_s=at_s), other, shared[0]):
                    return other
        return None


def _end_s(member: Member) -> float:
    return member.end_s


def _after_change(shown: str) -> str:
    return (
        "was recorded after the clocks were changed. The study keeps the earlier time, so from there on it "
        f"shows an hour {shown} than the ward's clock"
    )


def may_change(first: datetime | None, last: datetime | None) -> bool:
    """Whether the stretch touches the small hours of a Sunday in a month in which clocks are changed."""
    if not (first and last):
        return False
    night = datetime.combine(last.date(), datetime.min.time()) - timedelta(days=(last.weekday() + 1) % 7)
    return night.month in _CHANGE_MONTHS and first <= night + timedelta(hours=4)
