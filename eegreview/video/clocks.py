"""Placing videos by their clocks.

An EEG's clock is local time without a zone. A video's is UTC by the standard, but many cameras write local
time there, and the ward's zone need not be this computer's. So each reading is tried against the EEG, and a
choice that the files do not settle is called doubtful.
"""

import contextlib
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime, time, timedelta

from eegreview.recording.study.recording import Part
from eegreview.timeline.clock import format_duration, is_dated
from eegreview.video.model import Film, Timing

_IN_NAME = re.compile(
    r"(?<!\d)((?:19|20)\d\d)[-_.]?(\d\d)[-_.]?(\d\d)[-_ T]?(\d\d)[-_.h]?(\d\d)[-_.m]?(\d\d)(?!\d)"
)
_UNSET_BEFORE = 1981
"""A camera without a clock writes 1904, 1970 or 1980."""
_BY_CLOCK = "Timed by the video's clock"
_TOGETHER_S = 90.0
"""A camera that is started with the EEG starts within this."""
_SAME_LENGTH_S = 2.0
_ZONE_STEP_S = 1800
_FURTHEST_ZONE_S = 14 * 3600


def clock_of(stem: str, tags: Mapping[str, str], container: str) -> datetime | None:
    """A local time is preferred, from a tag that names its zone or from the file's name."""
    if zoned := _parsed(tags.get("com.apple.quicktime.creationdate", "")):
        return zoned.replace(tzinfo=None)
    if named := _IN_NAME.findall(stem):
        with contextlib.suppress(ValueError):
            return datetime.fromisoformat("{}-{}-{}T{}:{}:{}".format(*named[-1]))
    clock = _parsed(tags.get("creation_time", ""))
    return clock.replace(tzinfo=None) if clock and (container == "avi" or clock.utcoffset()) else clock


def computer_zone_s(local: datetime) -> float:
    """How far this computer's time was ahead of UTC then."""
    try:
        return (local.astimezone().utcoffset() or timedelta()).total_seconds()
    except (OSError, OverflowError, ValueError):
        return 0.0


def place(part: Part, films: Sequence[Film], namesakes: Sequence[bool], zone_s: float) -> list[Timing]:
    """The videos of one EEG file. A namesake has exactly its name; ``zone_s`` is the likeliest zone."""
    if part.clock and not is_dated(part.clock):
        return _place_undated(part, films, namesakes, zone_s)
    in_utc = [film for film in films if film.clock and film.clock.tzinfo]
    shift_s, words, doubtful = _reading(part, in_utc, any(namesakes) or len(in_utc) > 1, zone_s)
    timings = []
    for film, namesake in zip(films, namesakes, strict=True):
        if film.clock and part.clock:
            utc = film.clock.tzinfo is not None
            start_s = _after_s(part, film, shift_s * utc)
            if _overlap_s(part, film, start_s) > 0:
                origin = f"{_BY_CLOCK}{words if utc else ''}."
                timings.append(Timing(part.start_s + start_s, origin, utc and doubtful))
                continue
        timings.append(_without_clock(part, film, namesake))
    return timings


def _place_undated(
    part: Part, films: Sequence[Film], namesakes: Sequence[bool], zone_s: float
) -> list[Timing]:
    """The EEG is given the day that suits its videos. Starting at midnight, it has lost its time too."""
    assert part.clock
    clocks = [film.clock.replace(tzinfo=None) for film in films if film.clock]
    if not clocks or part.clock.time() == time():
        return place(replace(part, clock=None), films, namesakes, zone_s)
    start = datetime.combine(min(clocks).date(), part.clock.time())
    days = (replace(part, clock=start + timedelta(days)) for days in (0, -1, 1))
    tries = [place(day, films, namesakes, zone_s) for day in days if is_dated(day.clock)]
    best = max(tries, key=lambda placed: sum(one.origin.startswith(_BY_CLOCK) for one in placed))
    return [
        replace(one, origin=f"{one.origin} The EEG has no date, so the day is assumed.", doubtful=True)
        if one.origin.startswith(_BY_CLOCK)
        else one
        for one in best
    ]


def _without_clock(part: Part, film: Film, namesake: bool) -> Timing:
    if contradicts := bool(film.clock and part.clock):
        why = "The video's clock lies outside this EEG"
    else:
        why = "The EEG has no clock" if film.clock else "The video has no clock"
    as_long = abs(film.duration_s - (part.stop_s - part.start_s)) <= _SAME_LENGTH_S
    if namesake and (as_long or not contradicts):
        return Timing(part.start_s, f"{why}, so both are assumed to start together.", doubtful=True)
    return Timing(None, f"{why}.", doubtful=True)


def _reading(part: Part, films: Sequence[Film], may_guess: bool, zone_s: float) -> tuple[float, str, bool]:
    """What to add to clocks that claim to be UTC, that in words, and whether it is in doubt."""
    if not (films and part.clock):
        return 0.0, "", False
    first_s = min(_after_s(part, film, 0.0) for film in films)
    readings = {zone_s: f", from UTC to {_zone(zone_s)}", 0.0: ", read as local time"}
    guess_s = -round(first_s / _ZONE_STEP_S) * float(_ZONE_STEP_S)
    known = set(readings)
    if may_guess and abs(first_s + guess_s) <= _TOGETHER_S and abs(guess_s) <= _FURTHEST_ZONE_S:
        readings.setdefault(guess_s, f", in a guessed time zone ({_zone(guess_s)})")
    fit_s = {
        shift_s: sum(_overlap_s(part, film, _after_s(part, film, shift_s)) for film in films)
        for shift_s in readings
    }
    best_s = max(fit_s.values())
    fitting = [shift_s for shift_s in readings if fit_s[shift_s] >= max(0.9 * best_s, best_s - _TOGETHER_S)]
    for shift_s in fitting:
        if shift_s in known and abs(first_s + shift_s) <= _TOGETHER_S:
            return shift_s, readings[shift_s], False
    chosen_s, words = fitting[0], readings[fitting[0]]
    if rivals := [shift_s for shift_s in readings if shift_s != chosen_s and fit_s[shift_s] > 0]:
        words += f"; it may be {format_duration(abs(rivals[0] - chosen_s))} off"
    return chosen_s, words, bool(rivals) or chosen_s not in known


def _after_s(part: Part, film: Film, shift_s: float) -> float:
    """From the start of the EEG file to that of the video."""
    assert film.clock and part.clock
    return (film.clock.replace(tzinfo=None) - part.clock.replace(tzinfo=None)).total_seconds() + shift_s


def _overlap_s(part: Part, film: Film, after_s: float) -> float:
    return max(0.0, min(after_s + film.duration_s, part.stop_s - part.start_s) - max(after_s, 0.0))


def _zone(shift_s: float) -> str:
    hours, minutes = divmod(round(abs(shift_s) / 60), 60)
    return f"UTC{'+' if shift_s >= 0 else '−'}{hours}" + (f":{minutes:02}" if minutes else "")


def _parsed(text: str) -> datetime | None:
    try:
        clock = datetime.fromisoformat(text.strip())
    except ValueError:
        return None
    return clock if clock.year >= _UNSET_BEFORE else None
