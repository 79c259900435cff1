"""How much of the recording the accepted seizures take, and when."""

import statistics
from collections import Counter
from collections.abc import Sequence
from datetime import datetime

import numpy as np

from eegreview.report.facts import Fact
from eegreview.review.events import Event
from eegreview.review.vocabulary import describe
from eegreview.timeline.clock import DAY_S, day_and_time, day_number, format_duration
from eegreview.timeline.spans import Span, covered_share, union
from eegreview.words import counted

_HOUR_S = 3600.0


def burden_facts(
    seizures: Sequence[Event], segments: Sequence[Span], start: datetime | None
) -> tuple[Fact, ...]:
    if not seizures or not segments:
        return ()
    timed = [event for event in seizures if event.duration_s]
    facts = _time_taken(timed, segments, start) if timed else []
    if points := len(seizures) - len(timed):
        facts.append(("End not marked", f"{counted(points, 'seizure')}, left out of burden and length"))
    types = Counter(describe(event.label) if event.label != "sz" else "Type not given" for event in seizures)
    facts.append(("Types", "; ".join(f"{name} ({count})" for name, count in types.most_common())))
    if segments[-1][1] > DAY_S:
        days = Counter(day_number(start, event.onset_s) for event in seizures)
        last = day_number(start, segments[-1][1] - 1e-3)
        facts.append(("By day", "; ".join(f"day {day}: {days[day]}" for day in range(1, last + 1))))
    return tuple(facts)


def _time_taken(seizures: Sequence[Event], segments: Sequence[Span], start: datetime | None) -> list[Fact]:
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
    return facts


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
