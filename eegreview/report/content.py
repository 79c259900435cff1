"""What the report says, as plain text and rows. ``gui/report`` draws it."""

import statistics
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from eegreview.exchange.anonymity import anonymous_event, scrubber
from eegreview.report.facts import Fact, method_facts, recording_facts
from eegreview.review.events import Event, Status
from eegreview.review.labels import seizure_code, with_seizure_codes
from eegreview.review.progress import accepted_events, doubt, remaining
from eegreview.review.state import ReviewState
from eegreview.review.vocabulary import describe
from eegreview.timeline.clock import DAY_S, day_and_time, day_number, format_date, format_duration
from eegreview.timeline.spans import Span, covered_share, union
from eegreview.words import counted, percent

_HOUR_S = 3600.0


@dataclass(frozen=True, eq=False)
class Report:
    state: ReviewState
    anonymous: bool
    subject: str
    """Whose EEG it is, for the head of each page."""
    cautions: tuple[str, ...]
    recording: tuple[Fact, ...]
    finding: str
    burden: tuple[Fact, ...]
    text: str
    seizures: tuple[Event, ...]
    others: tuple[Event, ...]
    """Accepted events that are no seizures."""
    review: tuple[Fact, ...]
    method: tuple[Fact, ...]
    reviewers: str

    @property
    def start(self) -> datetime | None:
        return None if self.anonymous else self.state.recording.start

    def time(self, time_s: float) -> str:
        return day_and_time(self.start, self.state.recording.duration_s, time_s)

    def moment(self, time_s: float) -> str:
        """With the date, where there is one."""
        return (
            f"{self.time(time_s)} on {format_date(self.start, time_s)}" if self.start else self.time(time_s)
        )

    def row(self, number: int, event: Event) -> tuple[str, ...]:
        """Number, onset, end, length, type, and channels and comment."""
        channels = f"Channels: {', '.join(event.channels)}" if event.channels else ""
        return (
            str(number),
            self.time(event.onset_s),
            day_and_time(self.start, 0, event.stop_s) if event.duration_s else "",
            format_duration(event.duration_s) if event.duration_s else "",
            describe(event.label),
            "\n".join(filter(None, (event.comment, channels))),
        )


def make_report(state: ReviewState, anonymous: bool = False) -> Report:
    recording = state.recording
    scrub: Callable[[str], str] = scrubber(recording) if anonymous else str
    events = with_seizure_codes(accepted_events(state))
    if anonymous:
        events = [anonymous_event(event, scrub) for event in events]
    seizures = tuple(event for event in events if seizure_code(event.label))
    named = [recording.identity.get(field) for field in ("Name", "Patient ID")]
    return Report(
        state=state,
        anonymous=anonymous,
        subject="Identifying fields left out"
        if anonymous
        else ", ".join(filter(None, [*named, recording.path.name])),
        cautions=_cautions(state),
        recording=recording_facts(recording, anonymous),
        finding=_finding(seizures, sum(stop_s - start_s for start_s, stop_s in recording.segments)),
        burden=_burden(seizures, recording.segments, None if anonymous else recording.start),
        text=scrub(state.text).strip(),
        seizures=seizures,
        others=tuple(event for event in events if not seizure_code(event.label)),
        review=_review(state),
        method=tuple(
            (name, scrub(value) if name == "Notices" else value) for name, value in method_facts(state)
        ),
        reviewers="" if anonymous else ", ".join(dict.fromkeys(change.reviewer for change in state.history)),
    )


def _cautions(state: ReviewState) -> tuple[str, ...]:
    found = ["This recording is simulated. It is no patient's EEG."] * state.recording.simulated
    if state.unreviewed:
        found.append(f"Preliminary: {remaining(state)} Candidates are not counted in this report.")
    if open_question := doubt(state):
        found.append(open_question)
    elif max(state.analysed_share, state.seen_share) < 0.99:
        found.append("Part of the recording was neither analysed nor displayed, and may hold more seizures.")
    return tuple(found)


def _finding(seizures: Sequence[Event], recorded_s: float) -> str:
    count = counted(len(seizures), "seizure") if seizures else "No seizure"
    return (
        f"{count} {'were' if len(seizures) > 1 else 'was'} accepted in {format_duration(recorded_s)} of EEG."
    )


def _burden(seizures: Sequence[Event], segments: Sequence[Span], start: datetime | None) -> tuple[Fact, ...]:
    if not seizures or not segments:
        return ()
    spans = union((event.onset_s, event.stop_s) for event in seizures)
    share = covered_share(spans, segments)
    total_s = share * sum(stop_s - start_s for start_s, stop_s in segments)
    facts = [("Seizure burden", f"{format_duration(total_s)}, {share * 100:.3g} % of the recorded time")]
    if segments[-1][1] > _HOUR_S:
        worst_s, from_s = worst_hour(spans, segments)
        when = day_and_time(start, segments[-1][1], from_s)
        facts.append(("Worst hour", f"{format_duration(worst_s)} ({worst_s / 36:.3g} %), from {when}"))
    if len(seizures) > 1:
        lengths_s = sorted(event.duration_s for event in seizures)
        shortest, median, longest = map(
            format_duration, (lengths_s[0], statistics.median(lengths_s), lengths_s[-1])
        )
        facts.append(("Length", f"median {median}, from {shortest} to {longest}"))
    types = Counter(describe(event.label) if event.label != "sz" else "Type not given" for event in seizures)
    facts.append(("Types", "; ".join(f"{name} ({count})" for name, count in types.most_common())))
    if segments[-1][1] > DAY_S:
        days = Counter(day_number(start, event.onset_s) for event in seizures)
        last = day_number(start, segments[-1][1] - 1e-3)
        facts.append(("By day", "; ".join(f"day {day}: {days[day]}" for day in range(1, last + 1))))
    return tuple(facts)


def worst_hour(spans: Sequence[Span], segments: Sequence[Span]) -> tuple[float, float]:
    """The most recorded seizure time in any 60 minutes, and where they start."""

    def so_far_s(within: Sequence[Span], times_s: np.ndarray) -> np.ndarray:
        edges = np.array(within, float)
        totals = np.cumsum(edges[:, 1] - edges[:, 0])
        return np.interp(times_s, edges.ravel(), np.column_stack([np.r_[0, totals[:-1]], totals]).ravel())

    def seizing_s(times_s: np.ndarray) -> np.ndarray:
        either = union([*spans, *segments])
        return so_far_s(spans, times_s) + so_far_s(segments, times_s) - so_far_s(either, times_s)

    starts_s = np.array(sorted(start_s for start_s, _ in (*spans, *segments[1:])))
    totals_s = (seizing_s(starts_s + _HOUR_S) - seizing_s(starts_s)).round(6)
    return float(totals_s.max()), float(starts_s[totals_s.argmax()])


def _review(state: ReviewState) -> tuple[Fact, ...]:
    statuses = Counter(event.status for event in state.events)
    proposed = sum(event.status is Status.ACCEPTED and bool(event.proposed) for event in state.events)
    decisions = [
        f"{statuses[Status.ACCEPTED]:,} accepted"
        + (f" ({proposed:,} proposed by a detector)" if proposed else ""),
        f"{statuses[Status.REJECTED]:,} rejected",
    ]
    if state.unreviewed is not None:
        decisions.append(f"{counted(len(state.unreviewed), 'candidate')} unreviewed")
    if statuses[Status.OVERRULED]:
        decisions.append(f"{counted(statuses[Status.OVERRULED], 'artifact gated')} overruled")
    analysed = f"{percent(state.analysed_share)} of the recorded time"
    return (
        ("Analysed", analysed if state.detectors else "0 %: no detector has analysed the recording"),
        ("Reviewed", f"{percent(state.seen_share)} of the recorded time was displayed as EEG pages"),
        ("Decisions", ", ".join(decisions)),
    )
