"""How much each derivation has grown since before an event: an account that needs no detector."""

import math

import numpy as np

from eegreview.signals.stream.input import AnalysisInput
from eegreview.timeline.spans import Span

_BEFORE_S = (40, 10)
"""The background is taken between these many seconds before the onset."""
_LEAST_BACKGROUND_S = 5
_STEPS = 32
"""Changes over this part of a second follow EEG rhythms, and little of drift or muscle."""
_PIECE_S = 60
_MIDDLE_S = 10


def amplitude_rises(eeg: AnalysisInput, onset_s: int, start_s: int, stop_s: int) -> np.ndarray:
    """Line length over its median before ``onset_s``, shape ``(stop_s - start_s, 18)``.

    NaN where a derivation is absent, bad, flat or not recorded, and throughout one without a background.
    """
    before = _line_lengths(eeg, onset_s - _BEFORE_S[0], onset_s - _BEFORE_S[1])
    columns = (column[~np.isnan(column)] for column in before.T)
    usual = [np.median(known) if len(known) >= _LEAST_BACKGROUND_S else np.nan for known in columns]
    pieces = [
        _line_lengths(eeg, at_s, min(at_s + _PIECE_S, stop_s)) for at_s in range(start_s, stop_s, _PIECE_S)
    ]
    return np.concatenate(pieces) / np.array(usual, np.float32)


def middle_rises(eeg: AnalysisInput, span: Span) -> dict[str, float]:
    """By label, the mean of ``amplitude_rises`` over the middle 10 s of a span, where that is known."""
    onset_s, from_s = math.floor(span[0]), math.floor(max(span[0], (sum(span) - _MIDDLE_S) / 2))
    stop_s = min(max(math.ceil(span[1]), from_s + 1), from_s + _MIDDLE_S)
    means = amplitude_rises(eeg, onset_s, from_s, stop_s).mean(axis=0).tolist()
    return {label: mean for label, mean in zip(eeg.labels, means, strict=True) if not math.isnan(mean)}


def _line_lengths(eeg: AnalysisInput, start_s: int, stop_s: int) -> np.ndarray:
    """The mean absolute change from step to step, for each second and derivation."""
    found = np.full((stop_s - start_s, len(eeg.derivations)), np.nan, np.float32)
    indices = sorted({index for row in eeg.derivations if row for index, _ in row.terms})
    means = {}
    for index, samples in zip(indices, eeg.read(indices, start_s, stop_s) if indices else (), strict=True):
        edges = np.arange(len(found) * _STEPS + 1) * len(samples) // (len(found) * _STEPS)
        sums = np.add.reduceat(samples, edges[:-1]) if len(samples) else np.nan
        means[index] = (sums / np.maximum(np.diff(edges), 1)).reshape(-1, _STEPS)
    for column, row in enumerate(eeg.derivations):
        if row:
            mixed = np.sum([weight * means[index] for index, weight in row.terms], axis=0)
            lengths = np.abs(np.diff(mixed)).mean(axis=1)
            found[:, column] = np.where(lengths > 0, lengths, np.nan)
    return found
