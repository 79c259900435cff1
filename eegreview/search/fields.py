"""What a field says: where a waveform is largest, and whether it is a blink.

A field has one value for each row of the search, and each row is one stored channel.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy import fft

from eegreview.search.blocks import RATE_HZ
from eegreview.search.template import PAD
from eegreview.signals.derivation import Derivation, Wiring
from eegreview.signals.scalp import position, side
from eegreview.signals.stream.input import AnalysisInput

_LEADING_SHARE = 0.65
_MOST_LEADING = 4
_BLINK_UV = 60.0
_BLINK_BELOW_HZ = 7.0
_FOREHEAD = 0.72
"""How far forward an electrode lies that is above the eyes, in head radii."""


def _derived(
    rows: Sequence[Derivation], field: np.ndarray, wanted: Mapping[str, Derivation | None]
) -> dict[str, float]:
    """The field in those of the ``wanted`` derivations that the rows can give."""
    by_channel = {row.terms[0][0]: value / row.terms[0][1] for row, value in zip(rows, field, strict=True)}
    return {
        name: float(sum(weight * by_channel[index] for index, weight in one.terms))
        for name, one in wanted.items()
        if one and all(index in by_channel for index, _ in one.terms)
    }


def _at_electrodes(eeg: AnalysisInput, rows: Sequence[Derivation], field: np.ndarray) -> dict[str, float]:
    """Against the median of the electrodes, in a bipolar file too. Empty where few rows name one."""
    wiring = Wiring(eeg.channels, set(range(len(eeg.channels))) - {row.terms[0][0] for row in rows})
    names = [name for name in wiring.electrodes if position(name)]
    values = _derived(rows, field, {name: wiring.against_mean(name, names) for name in names})
    if len(values) < max(6, len(rows) / 2):
        return {}
    middle = float(np.median(list(values.values())))
    return {name: value - middle for name, value in values.items()}


def leading_channels(eeg: AnalysisInput, rows: Sequence[Derivation], field: np.ndarray) -> tuple[str, ...]:
    """The electrodes at which the field is largest, or where they are too few, the channels."""
    values = _at_electrodes(eeg, rows, field) or {
        row.label: value for row, value in zip(rows, field.tolist(), strict=True)
    }
    names = sorted(values, key=lambda name: -abs(values[name]))[:_MOST_LEADING]
    return tuple(name for name in names if abs(values[name]) >= _LEADING_SHARE * abs(values[names[0]]))


def leading_derivations(eeg: AnalysisInput, rows: Sequence[Derivation], field: np.ndarray) -> tuple[str, ...]:
    """The derivation in which the field is largest, and its larger neighbour, for a phase reversal."""
    values = _derived(rows, field, {one.label: one for one in eeg.derivations if one})
    values = values or _derived(rows, field, {row.label: row for row in rows})
    first, *others = sorted(values, key=lambda name: -abs(values[name]))
    others.sort(key=lambda name: set(name.split("-")).isdisjoint(first.split("-")))
    return first, *others[:1]


def blink_field(
    eeg: AnalysisInput, rows: Sequence[Derivation], wave_uv: np.ndarray, length: int
) -> np.ndarray | None:
    """The unit field of a blink that dominates the slow part of a wave as ``cut`` gives it, if one does.

    A blink is large, positive on both sides of the forehead, and much smaller behind it.
    """
    spectrum = fft.rfft(np.nan_to_num(wave_uv))
    spectrum /= 1 + (fft.rfftfreq(wave_uv.shape[1], 1 / RATE_HZ) / _BLINK_BELOW_HZ) ** 6
    slow = fft.irfft(spectrum, wave_uv.shape[1])
    slow = (slow - np.median(slow, axis=1, keepdims=True))[
        :, PAD - RATE_HZ // 8 : PAD + length + RATE_HZ // 8
    ]
    field = np.linalg.svd(slow, full_matrices=False)[0][:, 0]
    course = field @ slow
    values = _at_electrodes(eeg, rows, field * course[np.abs(course).argmax()])
    front = {name for name in values if (position(name) or (0, 0))[1] > _FOREHEAD}
    sides = [max((values[name] for name in front if side(name) == one), default=0.0) for one in (-1, 1)]
    behind = max((abs(value) for name, value in values.items() if name not in front), default=0.0)
    return field if min(sides) > max(_BLINK_UV, 0.5 * max(sides)) and max(sides) > behind else None
