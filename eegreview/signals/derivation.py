"""Derivations: weighted sums of stored channels, found by electrode name and never by position."""

from collections import Counter, deque
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise

from eegreview.recording.model import Channel, Kind

CHAINS = (
    ("Fp1", "F7", "T7", "P7", "O1"),
    ("Fp2", "F8", "T8", "P8", "O2"),
    ("Fp1", "F3", "C3", "P3", "O1"),
    ("Fp2", "F4", "C4", "P4", "O2"),
    ("Fz", "Cz", "Pz"),
)
LONGITUDINAL = tuple(pair for chain in CHAINS for pair in pairwise(chain))
"""The 18 derivations on which detectors work, in the order of their rows."""
ELECTRODES = tuple(dict.fromkeys(name for chain in CHAINS for name in chain))


@dataclass(frozen=True)
class Derivation:
    label: str
    terms: tuple[tuple[int, float], ...]
    """Channel index and weight, which includes any correction of the channel's scale."""


class Wiring:
    """Which potential differences a file can give.

    Each channel joins its electrode to its reference. Two electrodes can be subtracted when a path of
    channels joins them, so referential, bipolar and reversed channels all work, and channels with
    different references are never mixed.
    """

    def __init__(self, channels: Sequence[Channel], bad: Collection[int] = ()) -> None:
        self._links: dict[str, list[tuple[str, int, float]]] = {}
        self._usable: dict[int, Channel] = {}
        for index, channel in enumerate(channels):
            if channel.kind is Kind.EEG and channel.electrode and index not in bad:
                self._usable[index], weight = channel, channel.correction
                self._links.setdefault(channel.electrode, []).append((channel.reference, index, weight))
                self._links.setdefault(channel.reference, []).append((channel.electrode, index, -weight))

    def between(self, positive: str, negative: str) -> Derivation | None:
        """``positive`` minus ``negative`` over the fewest channels, or None where no path joins them."""
        paths: dict[str, tuple[tuple[int, float], ...]] = {positive: ()}
        waiting = deque([positive])
        while waiting and negative not in paths:
            node = waiting.popleft()
            for neighbour, index, sign in self._links.get(node, ()):
                if neighbour not in paths:
                    paths[neighbour] = (*paths[node], (index, sign))
                    waiting.append(neighbour)
        terms = paths.get(negative)
        return Derivation(f"{positive}-{negative}", terms) if terms else None

    def against_mean(self, electrode: str, others: Collection[str], name: str = "Avg") -> Derivation | None:
        """``electrode`` minus the mean of those ``others`` that it is joined to, itself included if named."""
        joined = [found for other in others if (found := self.between(electrode, other))]
        if not joined:
            return None
        count = len(joined) + (electrode in others)
        weights: dict[int, float] = {}
        for derivation in joined:
            for index, sign in derivation.terms:
                weights[index] = weights.get(index, 0.0) + sign / count
        return Derivation(f"{electrode}-{name}", tuple(sorted(weights.items())))

    @property
    def electrodes(self) -> tuple[str, ...]:
        """Every electrode that some good channel touches, in file order."""
        return tuple(name for name in self._links if not name.islower())

    @property
    def referential(self) -> bool:
        """Whether most channels share one reference."""
        counts = Counter(channel.reference for channel in self._usable.values())
        return bool(counts) and max(counts.values()) >= max(3, len(self._usable) / 2)

    def as_recorded(self) -> list[Derivation]:
        """The good channels whose electrode is known, unchanged."""
        return [Derivation(one.label, ((index, one.correction),)) for index, one in self._usable.items()]

    def electrode_of(self, index: int) -> str:
        return self._usable[index].electrode or ""
