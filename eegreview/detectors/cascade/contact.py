"""The amplitudes that the rejection rules compare (equations 10, 12 and 13)."""

from itertools import pairwise

import numpy as np

from eegreview.detectors.cascade.declaration import WINDOW_S
from eegreview.signals.derivation import CHAINS, ELECTRODES, Derivation
from eegreview.signals.stream.input import AnalysisInput

HOPS_A_SECOND = 10
_BILATERAL = ("Fp1-Fp2", "F7-F8", "T7-T8", "P7-P8", "F3-F4", "C3-C4", "P3-P4", "Fz-Cz", "Cz-Pz", "O1-O2")
_FEWEST_BILATERAL = 4
_FEWEST_ELECTRODES = 6
_MIRROR_WEIGHT = 1 / 3
_MIRRORS = {
    ELECTRODES.index(name): ELECTRODES.index(other)
    for left, right in (CHAINS[:2], CHAINS[2:4])
    for name, other in zip(left + right, right + left, strict=True)
}


def _steps_apart() -> np.ndarray:
    """How many derivations lie between two electrodes; other chains count as far away."""
    steps = np.where(np.eye(len(ELECTRODES)), 0, len(ELECTRODES))
    for chain in CHAINS:
        for first, second in pairwise(map(ELECTRODES.index, chain)):
            steps[first, second] = steps[second, first] = 1
    for middle in range(len(ELECTRODES)):
        steps = np.minimum(steps, steps[:, [middle]] + steps[middle])
    return steps


_NEAREST_FIRST = np.argsort(_steps_apart(), axis=1, kind="stable")[:, 1:]


class ContactRows:
    """The rows that screening reads: the 18 bipolar ones first, then what the rules need besides."""

    def __init__(self, eeg: AnalysisInput) -> None:
        self.rows: list[Derivation | None] = list(eeg.derivations)
        found = [row for label in _BILATERAL if (row := eeg.wiring.between(*label.split("-")))]
        # A file recorded in longitudinal bipolar cannot be subtracted across the midline.
        enough = len(found) >= _FEWEST_BILATERAL
        self.bilateral = [self._place(row) for row in found] if enough else list(range(len(self.rows)))
        self.neighbours: dict[int, list[int]] = {}
        """For each electrode, its rows against its two nearest neighbours."""
        for electrode, others in enumerate(_NEAREST_FIRST):
            joined = [
                row
                for other in others
                if (row := eeg.wiring.between(ELECTRODES[electrode], ELECTRODES[other]))
            ]
            if len(joined) >= 2:
                self.neighbours[electrode] = [self._place(row) for row in joined[:2]]

    def _place(self, row: Derivation) -> int:
        for place, held in enumerate(self.rows):
            if held and set(held.label.split("-")) == set(row.label.split("-")):
                return place
        self.rows.append(row)
        return len(self.rows) - 1

    def largest_share(self, hops_uv: np.ndarray, usable: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each second the largest R among the windows of 5, 1 and 0.5 s that cover it, and whose it is.

        ``hops_uv`` is each row's mean absolute value in every tenth of a second, over whole 5 s windows.
        """
        seconds = usable.shape[1]
        if len(self.neighbours) < _FEWEST_ELECTRODES:
            return np.full(seconds, np.nan), np.full(seconds, np.nan)
        hops_uv = np.where(np.repeat(usable, HOPS_A_SECOND, axis=1), hops_uv, np.nan)
        largest, whose = np.full(hops_uv.shape[1], -1.0), np.zeros(hops_uv.shape[1], int)
        whole = WINDOW_S * HOPS_A_SECOND
        for length, hop in ((whole, whole), (HOPS_A_SECOND, 2), (HOPS_A_SECOND // 2, 1)):
            count = (hops_uv.shape[1] - length) // hop + 1
            sums = np.sum([hops_uv[:, offset::hop][:, :count] for offset in range(length)], axis=0)
            shares, electrodes = self._shares(sums)
            for offset in range(length):
                held, holder = largest[offset::hop][:count], whose[offset::hop][:count]
                larger = shares > held
                held[larger], holder[larger] = shares[larger], electrodes[larger]
        best = largest.reshape(seconds, -1).argmax(axis=1) + np.arange(seconds) * HOPS_A_SECOND
        known = largest[best] >= 0
        return np.where(known, largest[best], np.nan), np.where(known, whose[best], np.nan)

    def _shares(self, amplitudes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Equation 13 for ``amplitudes`` (rows, windows): R, the loudest electrode's over the sum of all.

        It is scaled as if all 19 electrodes were there, and -1 where too few are.

        A poor contact shows against both neighbours, so an electrode's amplitude is the smaller of the two.
        That needs no reference, and keeps one electrode's noise out of the others' amplitudes. The eyes and
        the jaw reach both sides, so an electrode must also stand well above its mirror image.
        """
        own = amplitudes[list(self.neighbours.values())].min(axis=1)
        count = (~np.isnan(own)).sum(axis=0)
        own = np.nan_to_num(own)
        by_electrode = dict(zip(self.neighbours, own, strict=True))
        mirrors = np.array([by_electrode.get(_MIRRORS.get(name, -1), 0 * own[0]) for name in by_electrode])
        chosen = own.argmax(axis=0), np.arange(own.shape[1])
        top = own[chosen]
        others = (own.sum(axis=0) - top) / np.maximum(count - 1, 1)
        rest = np.maximum(others, _MIRROR_WEIGHT * mirrors[chosen]) * (len(ELECTRODES) - 1)
        shares = np.where(count >= _FEWEST_ELECTRODES, top / np.maximum(top + rest, 1e-9), -1)
        return shares, np.array(list(self.neighbours))[chosen[0]]


def hop_amplitudes(signal: np.ndarray, rate_hz: int) -> np.ndarray:
    """Each row's mean absolute value in every tenth of a second."""
    samples = rate_hz // HOPS_A_SECOND
    return np.abs(signal).reshape(len(signal), -1, samples) @ np.full(samples, 1 / samples, np.float32)


def mean_of_usable(amplitudes: np.ndarray, usable: np.ndarray) -> np.ndarray:
    """Equations 10 and 12: the mean over the usable rows, NaN without any."""
    counts = usable.sum(axis=0)
    return np.where(counts, (amplitudes * usable).sum(axis=0) / np.maximum(counts, 1), np.nan)
