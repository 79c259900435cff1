"""How strange a window's tangent vector is among those of a sample of its recording (equation 7)."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from eegreview.detectors.common.ecod import Ecod

METHODS = ("ocsvm", "iforest", "ecod")


def outlier_scores(
    method: str, sample: np.ndarray, vectors: np.ndarray, unwrapped: bool = False
) -> np.ndarray:
    """A score for each of ``vectors`` (windows, features); higher is stranger. ``sample`` is shaped alike.

    A fitted model could be cached only as a pickle. So the cache holds the sample, and each process fits
    on it once, which takes a fraction of a second.

    ``unwrapped`` calls the scikit-learn SVM that PyOD wraps, for the very same scores. The default analysis
    does: importing PyOD loads numba, which costs 60 MB and delays the first scores by a fifth.
    """
    return _fitted(method, sample.astype(np.float32).tobytes(), sample.shape[1], unwrapped)(vectors)


@lru_cache(maxsize=2)
def _fitted(method: str, sample: bytes, width: int, unwrapped: bool) -> Callable[[np.ndarray], np.ndarray]:
    rows = np.frombuffer(sample, np.float32).reshape(-1, width)
    # Imported here, in an analysis thread, while the other stages already read the recording.
    if method == "ocsvm" and unwrapped:
        from sklearn.svm import OneClassSVM

        machine = OneClassSVM(gamma="auto").fit(rows)
        return lambda vectors: -machine.decision_function(vectors)
    if method == "ocsvm":
        from pyod.models.ocsvm import OCSVM

        return OCSVM().fit(rows).decision_function
    if method == "iforest":
        from pyod.models.iforest import IForest

        return IForest(random_state=0).fit(rows).decision_function
    return Ecod.fit(rows).scores
