"""Where on the head something is, in the clinic's words."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eegreview.signals.derivation import ELECTRODES
from eegreview.signals.scalp import side

_INVOLVED = 0.5
"""A derivation is part of the field from this share of the strongest one's amplitude."""
_QUIET = 0.3
_FEWEST_FOR_A_HEAD = 10
_MOST = 0.75
_REGIONS = {
    "frontal": {"Fp1", "Fp2", "F3", "F4", "Fz", "F7", "F8"},
    "temporal": {"F7", "F8", "T7", "T8", "P7", "P8"},
    "central": {"C3", "C4", "Cz"},
    "posterior": {"P3", "P4", "Pz", "O1", "O2", "P7", "P8"},
}


@dataclass(frozen=True)
class Field:
    words: str
    side: str = ""
    """``Left``, ``Right``, ``Midline`` or ``Bilateral``. Empty where the derivations are too few to tell."""


def field_of(labels: Sequence[str], strength: np.ndarray, overall: np.ndarray) -> Field:
    """``strength`` is an amplitude for each of ``labels``, NaN where that derivation is unusable.

    "Only" makes a reader think of a loose electrode. So it is said only where all other derivations are
    quiet, both in ``strength`` and in ``overall``, the amplitudes of whatever stands out at any time.
    On less than most of a head, derivations are named and nothing is said of sides or regions.
    """
    rows = [row for row in np.argsort(-strength) if strength[row] >= _INVOLVED * np.nanmax(strength)]
    pairs = [labels[row].split("-") for row in rows]
    known = all(len(pair) == 2 and set(pair) <= set(ELECTRODES) for pair in pairs)
    usable = int(np.isfinite(strength).sum())
    if usable < _FEWEST_FOR_A_HEAD or not known:
        if len(rows) > 3:
            return Field(f"{len(rows)} of {usable} derivations")
        return Field(" and ".join(labels[row] for row in sorted(rows)))
    weights = strength[rows] ** 2 / (strength[rows] ** 2).sum()
    sides = np.array([side(first) or side(second) for first, second in pairs])
    left, right = weights[sides < 0].sum(), weights[sides > 0].sum()
    where = "Left" if left > 4 * right else "Right" if right > 4 * left else "Bilateral"
    where = "Midline" if left + right < 0.5 else where
    electrode, count = Counter(name for pair in pairs for name in pair).most_common(1)[0]
    if count == len(rows):
        spot = electrode if len(rows) > 1 else labels[rows[0]]
        others = [row for row, label in enumerate(labels) if spot not in (label, *label.split("-"))]
        spread = any((one[others] > _QUIET * np.nanmax(one)).any() for one in (strength, overall))
        return Field(f"Largest at {spot}" if spread else f"{spot} only", where)
    shares = {
        name: weights @ [bool(members & set(pair)) for pair in pairs] for name, members in _REGIONS.items()
    }
    inside = {name: weights @ [len(members & set(p)) for p in pairs] for name, members in _REGIONS.items()}
    region = max(_REGIONS, key=lambda name: shares[name] + inside[name] / 10)
    if shares[region] >= _MOST and where != "Midline":
        return Field(f"{where} {region}", where)
    if where == "Bilateral":
        return Field("Widespread" if len(rows) >= usable / 2 else "Bilateral", where)
    return Field(where if where == "Midline" else f"{where} side", where)
