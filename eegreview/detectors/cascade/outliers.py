"""How strange a window's tangent vector is among those of a sample of its recording (equation 7)."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from eegreview.detectors.common.ecod import Ecod

METHODS = ("ocsvm", "iforest", "ecod")


def outlier_scores(method: str, sample: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """A score for each of ``vectors`` (windows, features); higher is stranger. ``sample`` is shaped alike.

    A fitted model could be cached only as a pickle. So the cache holds the sample, and each process fits
    on it once, which takes a fraction of a second.
    """
    return _fitted(method, sample.astype(np.float32).tobytes(), sample.shape[1])(vectors)


@lru_cache(maxsize=2)
def _fitted(method: str, sample: bytes, width: int) -> Callable[[np.ndarray], np.ndarray]:
    rows = np.frombuffer(sample, np.float32).reshape(-1, width)
    # Imported here, in an analysis thread, while the other stages already read the recording.
    if method == "ocsvm":
        from pyod.models.ocsvm import OCSVM

        return OCSVM().fit(rows).decision_function
    if method == "iforest":
        from pyod.models.iforest import IForest

        return IForest(random_state=0).fit(rows).decision_function
    return Ecod.fit(rows).scores
