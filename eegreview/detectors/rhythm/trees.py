"""Fitting gradient-boosted trees to summaries of the whole head.

Trees are quick enough to meet all of the real background, with its rare hard minutes, besides the episodes.
"""

from collections.abc import Sequence
from typing import NamedTuple

import lightgbm
import numpy as np
from numpy.random import Generator

from eegreview.detectors.rhythm.episodes import Episode
from eegreview.detectors.rhythm.features import without_lost_partners
from eegreview.detectors.rhythm.summary import AMPLITUDES, summarise
from eegreview.detectors.rhythm.training_data import CONTEXT, LabelledEeg
from eegreview.jobs import Progress, no_progress

_LOG_GAIN_SD = 0.35
_PATIENT_WEIGHT = 3
"""Patients' background is scarce, and without it any EEG of a patient would pass for a seizure."""
_PARAMETERS = {
    "objective": "binary",
    "learning_rate": 0.08,
    "num_leaves": 31,
    "feature_fraction": 0.07,
    "extra_trees": True,
    "max_bin": 31,
    "bin_construct_sample_cnt": 5000,
    "min_data_in_leaf": 60,
    "lambda_l2": 10,
    "num_threads": 1,
    "force_col_wise": True,
    "deterministic": True,
    "verbose": -1,
}


class Moments(NamedTuple):
    summaries: np.ndarray
    labels: np.ndarray
    weights: np.ndarray


def of_episode(episode: Episode, rng: Generator) -> Moments:
    """Every third step, with some electrodes lost."""
    features, usable = episode.features.astype(np.float32), episode.thinned(rng)
    without_lost_partners(features, usable, episode.rows)
    kept = slice(rng.integers(3), None, 3)
    labels = episode.labels[kept]
    return _at_other_gains(summarise(features, usable, episode.rows, kept), labels, np.ones(len(labels)), rng)


def of_stretch(stretch: LabelledEeg, of_patient: bool, rng: Generator) -> Moments:
    """Every other step; fewer of a lone derivation, which may last days. Short seizures weigh more."""
    every = 2 if len(stretch.rows) > 1 else 8
    summaries = summarise(*stretch.described(), stretch.rows, slice(CONTEXT, -CONTEXT, every))
    labels = stretch.labels[:: 2 * every]
    weights = np.where(
        labels > 0, np.sqrt(60 / (stretch.labels.sum() + 2)), _PATIENT_WEIGHT if of_patient else 1
    )
    return _at_other_gains(summaries, labels, weights, rng)


def _at_other_gains(
    summaries: np.ndarray, labels: np.ndarray, weights: np.ndarray, rng: Generator
) -> Moments:
    summaries[:, AMPLITUDES] += rng.normal(0, _LOG_GAIN_SD, (len(summaries), 1))
    return Moments(summaries, labels, weights)


def grow(
    moments: Sequence[Moments], count: int, seed: int, progress: Progress = no_progress
) -> lightgbm.Booster:
    summaries, labels, weights = (np.concatenate(column) for column in zip(*moments, strict=True))
    parameters = _PARAMETERS | {"seed": seed}
    table = lightgbm.Dataset(summaries, labels, weight=weights, params=parameters)
    trees = lightgbm.train(
        parameters, table, count, callbacks=[lambda state: progress(state.iteration / count)]
    )
    return trees.free_dataset()
