"""From raw scores and thresholds to what is shown, through the gates that detectors declare."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from eegreview.detectors.contract import Scores
from eegreview.detectors.declaration import GatedScores
from eegreview.detectors.registry import declared_gates
from eegreview.detectors.thresholds import GENERAL_SETTINGS, Thresholds, ThresholdSetting
from eegreview.timeline.spans import Span


def gated(scores: Scores, thresholds: Thresholds, overruled: Sequence[Span] = ()) -> GatedScores:
    """Apply the thresholds. Within an ``overruled`` span no artifact is declared, and none vetoes."""
    shown = GatedScores(scores.probability)
    for gate in declared_gates():
        if gate.applies(scores):
            shown = gate.apply(shown, scores, thresholds, overruled)
    return shown


def all_settings() -> tuple[ThresholdSetting, ...]:
    return GENERAL_SETTINGS + tuple(setting for gate in declared_gates() for setting in gate.settings)


def tunable(scores: Scores, *, candidates_only: bool = False) -> tuple[ThresholdSetting, ...]:
    """The settings that change what is shown of these scores, or only those that change their candidates."""
    gates = [gate for gate in declared_gates() if gate.applies(scores)]
    gates = [gate for gate in gates if gate.vetoes(scores) or not candidates_only]
    return GENERAL_SETTINGS + tuple(setting for gate in gates for setting in gate.settings)


def stored_thresholds(thresholds: Thresholds) -> dict[str, float]:
    """Every setting by its key, as reviews, presets and exports hold them."""
    return {setting.key: thresholds[setting] for setting in all_settings()}


def parse_thresholds(stored: Mapping[str, Any]) -> Thresholds:
    """A setting that is not named has its default."""
    thresholds = Thresholds()
    for setting in all_settings():
        thresholds = thresholds.with_value(setting, stored.get(setting.key, setting.default))
    return thresholds


def moving_mean(values: np.ndarray, width: int) -> np.ndarray:
    """The centred mean of the known values among ``width`` (odd); NaN stays NaN."""
    if not len(values):
        return values
    known = ~np.isnan(values)
    middle = slice(width // 2, width // 2 + len(values))
    sums = np.convolve(np.where(known, values, 0), np.ones(width))[middle]
    counts = np.convolve(known, np.ones(width))[middle]
    return np.where(known, sums / np.maximum(counts, 1), np.nan).astype(np.float32)
