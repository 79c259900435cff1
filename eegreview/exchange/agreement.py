"""Two readers' seizures in one recording: where they agree and where they differ."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum

from eegreview.review.events import Event, denies_a_seizure
from eegreview.review.seizures import merged_seizures
from eegreview.timeline.spans import Span, covered_share, union

EDGE_TOLERANCE_S = 5.0


class Concordance(StrEnum):
    AGREED = "Agreed"
    EDGES = "Edges differ"
    COUNT = "Divided differently"
    TYPE = "Type differs"
    ONLY_FIRST = "Only this review"
    ONLY_SECOND = "Only the second reader"


@dataclass(frozen=True)
class Finding:
    """One stretch of overlapping seizures, with what each reader marked in it."""

    first: tuple[Event, ...]
    second: tuple[Event, ...]
    outcome: Concordance
    span: Span
    rejected: bool = False
    """The reader who has no seizure here rejected one, and so did not merely miss it."""

    @property
    def shifts_s(self) -> tuple[float, float] | None:
        """How much later the second reader puts the onset and the end."""
        return _shifts_s(self.first, self.second) if self.first and self.second else None


@dataclass(frozen=True)
class Agreement:
    findings: tuple[Finding, ...]
    kappa: float | None
    """Cohen's κ over the recorded time. None where chance alone gives full agreement."""

    def count(self, *outcomes: Concordance) -> int:
        return sum(finding.outcome in outcomes for finding in self.findings)

    @property
    def by_both(self) -> int:
        return len(self.findings) - self.count(Concordance.ONLY_FIRST, Concordance.ONLY_SECOND)

    @property
    def f1(self) -> float | None:
        """Twice the seizures that both marked, over the sum of each reader's."""
        return 2 * self.by_both / (len(self.findings) + self.by_both) if self.findings else None

    @property
    def summary(self) -> str:
        if self.f1 is None:
            return "Neither reader has marked a seizure."
        kappa = "" if self.kappa is None else f", Cohen's κ over time {self.kappa:.2f}"
        return (
            f"Seizures marked by both: {self.by_both:,} ({self.count(Concordance.AGREED):,} alike). "
            f"Only in this review: {self.count(Concordance.ONLY_FIRST):,}. "
            f"Only by the second reader: {self.count(Concordance.ONLY_SECOND):,}. F1 {self.f1:.2f}{kappa}."
        )

    @property
    def differences(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.outcome is not Concordance.AGREED]


def marked_seizures(events: Iterable[Event]) -> list[Event]:
    """A reader's own seizures: candidates and the recording's notes are nobody's decision."""
    return merged_seizures(events)


def compare(
    first: Sequence[Event],
    second: Sequence[Event],
    segments: Sequence[Span],
    tolerance_s: float = EDGE_TOLERANCE_S,
) -> Agreement:
    marked = marked_seizures(first), marked_seizures(second)
    rejected = [union(_spans(e for e in events if denies_a_seizure(e))) for events in (first, second)]
    findings = []
    for span, (own, other) in _clusters(marked):
        outcome = _outcome(own, other, tolerance_s)
        silent = () if own and other else rejected[1 if own else 0]
        refused = any(start_s <= span[1] and span[0] <= stop_s for start_s, stop_s in silent)
        findings.append(Finding(tuple(own), tuple(other), outcome, span, refused))
    return Agreement(tuple(findings), _kappa(_spans(marked[0]), _spans(marked[1]), segments))


def _spans(events: Iterable[Event]) -> list[Span]:
    return [(event.onset_s, event.stop_s) for event in events]


def _clusters(marked: Sequence[Sequence[Event]]) -> list[tuple[Span, tuple[list[Event], list[Event]]]]:
    """Seizures that only touch, as after a split, stay apart; a mark of no length joins what it touches."""
    clusters: list[tuple[Span, tuple[list[Event], list[Event]]]] = []
    both = [(event, reader) for reader, events in enumerate(marked) for event in events]
    for event, reader in sorted(both, key=lambda pair: (pair[0].onset_s, -pair[0].duration_s)):
        if not clusters or event.onset_s > clusters[-1][0][1] - (
            0.005 if event.duration_s > 0.01 else -0.005
        ):
            clusters.append(((event.onset_s, event.stop_s), ([], [])))
        (start_s, stop_s), members = clusters[-1]
        members[reader].append(event)
        clusters[-1] = ((start_s, max(stop_s, event.stop_s)), members)
    return clusters


def _shifts_s(first: Sequence[Event], second: Sequence[Event]) -> tuple[float, float]:
    return second[0].onset_s - first[0].onset_s, max(e.stop_s for e in second) - max(e.stop_s for e in first)


def _outcome(first: Sequence[Event], second: Sequence[Event], tolerance_s: float) -> Concordance:
    if not (first and second):
        return Concordance.ONLY_FIRST if first else Concordance.ONLY_SECOND
    if len(first) != len(second):
        return Concordance.COUNT
    pairs = list(zip(first, second, strict=True))
    if any(max(map(abs, _shifts_s([one], [other]))) > tolerance_s for one, other in pairs):
        return Concordance.EDGES
    return (
        Concordance.AGREED
        if all(_compatible(one.label, other.label) for one, other in pairs)
        else Concordance.TYPE
    )


def _compatible(first: str, second: str) -> bool:
    """``sz_foc`` does not contradict ``sz`` or ``sz_foc_ia``; it contradicts ``sz_gen``."""
    return all(one == other for one, other in zip(first.split("_"), second.split("_"), strict=False))


def _kappa(first: list[Span], second: list[Span], segments: Sequence[Span]) -> float | None:
    one, other, either = (covered_share(spans, segments) for spans in (first, second, first + second))
    by_chance = one * (1 - other) + other * (1 - one)
    return 1 - (2 * either - one - other) / by_chance if by_chance else None
