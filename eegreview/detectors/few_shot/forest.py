"""The weighted random forest and the choice of its threshold (section VI)."""

import lightgbm
import numpy as np

from eegreview.detectors.few_shot.options import FewShotOptions
from eegreview.detectors.few_shot.segments import SMOOTHING_S, cut_segments
from eegreview.signals.stream.stage import Arrays

_CANDIDATES = np.arange(1, 100) / 100
_WORTH_OF_A_HIT = 30
_QUIET_RANGE = (0.5, 0.9)
_QUIET_HEADROOM = 0.05
_FOLDS = 4
_FOLD_BLOCK_S = 32
_TRIAL_TREES = 80
_ALIKE = 0.5
_FLANK = 0.4


class SegmentTable:
    """The segments of the training EEG, from which forests are grown."""

    def __init__(self, tracks: Arrays, options: FewShotOptions, seed: int) -> None:
        self._scored = cut_segments(tracks, options.segments == "adaptive")
        # One seizure has few segments, so the forest is also shown the same EEG cut in the other way.
        self._cuts = [self._scored, *[cut_segments(tracks, False)] * (options.segments == "adaptive")]
        self._options, self._seed = options, seed

    def grow(self, labels: np.ndarray, trees: int, **changes: float) -> lightgbm.Booster:
        """A forest from the segments that lie mostly in seconds of one label (1 or 0; NaN is left out)."""
        ictal, quiet = (
            np.concatenate([cut.mean_of(labels == value) for cut in self._cuts]) for value in (1, 0)
        )
        used = (ictal >= 0.5) | (quiet > 0.5)
        features = np.concatenate([cut.features for cut in self._cuts])[used]
        lengths = np.concatenate([cut.lengths for cut in self._cuts])[used]
        target = (ictal >= 0.5)[used].astype(int)
        weights = lengths / np.bincount(target, lengths)[target] * len(target) / 2
        settings = {
            "boosting": "rf",
            "objective": "l2",  # on labels of 0 and 1, its gain is Gini's and a leaf is a probability
            "bagging_fraction": 0.632,
            "bagging_freq": 1,
            "feature_fraction_bynode": 1 / 3,
            "extra_trees": self._options.splits == "random",
            "num_leaves": 128,
            "min_data_in_leaf": 2,
            "min_data_in_bin": 1,
            "min_gain_to_split": 1e-6,
            "feature_pre_filter": False,
            "max_bin": 63,
            "seed": self._seed,
            "num_threads": 1,
            "force_col_wise": True,
            "verbose": -1,
        }
        return lightgbm.train(settings | changes, lightgbm.Dataset(features, target, weight=weights), trees)

    def score(self, forest: lightgbm.Booster, seconds: int) -> np.ndarray:
        return self._scored.by_second(predict(forest, self._scored.features), seconds)

    def held_out(self, labels: np.ndarray) -> np.ndarray:
        """Each second's probability from a forest that was grown without its block of time."""
        folds = np.full(len(labels), -1)
        for value in (0, 1):
            own = np.flatnonzero(labels == value)
            folds[own] = np.arange(len(own)) // min(_FOLD_BLOCK_S, max(1, len(own) // _FOLDS)) % _FOLDS
        probability = np.full(len(labels), np.nan, np.float32)
        for fold in range(_FOLDS):
            forest = self.grow(np.where(folds == fold, np.nan, labels), _TRIAL_TREES)
            probability[folds == fold] = self.score(forest, len(labels))[folds == fold]
        return probability

    def lookalikes(self, labels: np.ndarray, presumed: np.ndarray, most: int) -> np.ndarray:
        """The seconds of up to ``most`` stretches of presumed background that resemble the seizures.

        Nobody has read that background, and a seizure in it would teach the forest to miss its like. Trees of
        one split cannot learn single stretches by heart, so such a one still scores high.
        """
        found = np.zeros(len(labels), bool)
        if not most or not presumed.any():
            return found
        stumps = self.grow(labels, _TRIAL_TREES, max_depth=1, feature_fraction_bynode=0.5, extra_trees=False)
        probability = np.where(presumed, self.score(stumps, len(labels)), 0)
        for start, stop in _episodes(probability)[:most]:
            if probability[start:stop].max() > _ALIKE and found.sum() + stop - start <= presumed.sum() / 2:
                found[max(0, start - SMOOTHING_S // 2) : stop + SMOOTHING_S // 2] = True
        return found & presumed


def _episodes(probability: np.ndarray) -> list[list[int]]:
    """The start and stop of each stretch of raised probability, the highest first."""
    edges = np.flatnonzero(np.diff(probability > _FLANK, prepend=False, append=False)).reshape(-1, 2)
    return sorted(edges.tolist(), key=lambda span: -probability[span[0] : span[1]].max())


def predict(forest: lightgbm.Booster, features: np.ndarray) -> np.ndarray:
    return np.clip(forest.predict(features, num_threads=1), 0, 1) if len(features) else np.zeros(0)


def paper_threshold(labels: np.ndarray, probability: np.ndarray) -> float:
    """The threshold that maximises 30 TPR - FPR; of equals, the middle one."""
    true, false = ((probability[labels == value, np.newaxis] >= _CANDIDATES).mean(axis=0) for value in (1, 0))
    worth = _WORTH_OF_A_HIT * true - false
    best = _CANDIDATES[worth >= worth.max() - 1e-9]
    return float(best[len(best) // 2])


def quiet_threshold(labels: np.ndarray, probability: np.ndarray, presumed: np.ndarray, most: int) -> float:
    """The paper's threshold, raised above the held-out background, but for ``most`` unread stretches."""
    blurred = np.convolve(labels == 1, np.ones(SMOOTHING_S + 2), "same") > 0
    background = np.where((labels == 0) & ~blurred, probability, 0)
    for start, stop in _episodes(background * presumed)[:most]:
        background[start:stop] = 0
    wanted = max(paper_threshold(labels, probability), background.max() + _QUIET_HEADROOM)
    return round(float(np.clip(wanted, *_QUIET_RANGE)), 2)
