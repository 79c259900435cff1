"""The order "likely": each decision is a vote on its look-alikes."""

import numpy as np

from eegreview.review.likeness.distance import distances

_REACH = 0.75
"""The distance at which a decision counts for 1/e of a vote."""
_DETECTOR_VOTES = 0.3


def votes(candidates: np.ndarray, decided: np.ndarray) -> np.ndarray:
    """What each decision counts for each candidate, from 0 to 1. Both are given as ``vectors``."""
    return np.exp(-((distances(candidates, decided) / _REACH) ** 2))


def odds(probability: np.ndarray, votes_for: np.ndarray, votes_against: np.ndarray) -> np.ndarray:
    """(c p + votes for) / (c (1 - p) + votes against), where the detector has c votes.

    It is only a rank. It rises with every vote for and falls with every vote against, in whatever sequence
    they came, and without any it keeps the order of the probabilities p.
    """
    share = np.asarray(probability, float) * (1 - 1e-3)
    return (_DETECTOR_VOTES * share + votes_for) / (_DETECTOR_VOTES * (1 - share) + votes_against)
