"""PyOD's three outlier scores, fitted once on a sample and kept as plain arrays.

Arrays can be cached without pickle, and each window is then scored alone, whatever shares its chunk. A higher
score is stranger; offsets are left out, since the scores are standardised.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from eegreview.signals.stream.stage import Arrays


@dataclass(frozen=True)
class Method:
    fit: Callable[[np.ndarray], Arrays]
    score: Callable[[np.ndarray, Arrays], np.ndarray]


def _fit_ocsvm(vectors: np.ndarray) -> Arrays:
    from sklearn.svm import OneClassSVM  # what PyOD wraps, without the seconds that importing PyOD takes

    machine = OneClassSVM(kernel="rbf", gamma="auto", nu=0.5).fit(vectors)
    return {"support": machine.support_vectors_, "weights": machine.dual_coef_[0]}


def _score_ocsvm(vectors: np.ndarray, fitted: Arrays) -> np.ndarray:
    vectors, support = vectors.astype(float), fitted["support"]
    squares = (vectors**2).sum(axis=1)[:, None] - 2 * vectors @ support.T + (support**2).sum(axis=1)
    return -np.exp(-squares / vectors.shape[1]) @ fitted["weights"]


def _fit_iforest(vectors: np.ndarray) -> Arrays:
    from pyod.models.iforest import IForest

    forest = IForest(random_state=0).fit(vectors)
    trees = [estimator.tree_ for estimator in forest.estimators_]
    roots = np.cumsum([0] + [tree.node_count for tree in trees[:-1]])
    children = [
        root + np.where(tree.children_left < 0, np.arange(tree.node_count), sides)
        for tree, root in zip(trees, roots, strict=True)
        for sides in [np.stack([tree.children_left, tree.children_right])]
    ]
    depths = [tree.compute_node_depths() - 1 + _search_depth(tree.n_node_samples) for tree in trees]
    return {
        "roots": roots,
        "children": np.hstack(children),
        "features": np.maximum(np.hstack([tree.feature for tree in trees]), 0),
        "limits": np.hstack([tree.threshold for tree in trees]),
        "depths": np.hstack(depths) / _search_depth(np.array(forest.max_samples_)),
    }


def _search_depth(count: np.ndarray) -> np.ndarray:
    """The mean depth at which a tree grown on ``count`` points would isolate one."""
    harmonic = np.log(np.maximum(count - 1, 1)) + np.euler_gamma
    return np.where(count > 2, 2 * harmonic - 2 * (count - 1) / count, count - 1.0)


def _score_iforest(vectors: np.ndarray, fitted: Arrays) -> np.ndarray:
    nodes = np.tile(fitted["roots"], (len(vectors), 1))
    while True:
        right = np.take_along_axis(vectors, fitted["features"][nodes], axis=1) > fitted["limits"][nodes]
        below = fitted["children"][right.astype(int), nodes]
        if (below == nodes).all():  # a leaf is its own child
            return 2 ** -fitted["depths"][nodes].mean(axis=1)
        nodes = below


def _fit_ecod(vectors: np.ndarray) -> Arrays:
    skewness = ((vectors - vectors.mean(axis=0, dtype=float)) ** 3).sum(axis=0)
    return {"columns": np.sort(vectors.T), "skews": np.sign(skewness)}


def _score_ecod(vectors: np.ndarray, fitted: Arrays) -> np.ndarray:
    total = np.zeros(len(vectors))
    for values, column, skew in zip(vectors.T, fitted["columns"], fitted["skews"], strict=True):
        counts = [np.searchsorted(column, values, "right"), len(column) - np.searchsorted(column, values)]
        tails = -np.log(np.maximum(counts, 1) / len(column))
        total += tails.max(axis=0) if skew else tails.sum(axis=0)
    return total


METHODS = {
    "ocsvm": Method(_fit_ocsvm, _score_ocsvm),
    "iforest": Method(_fit_iforest, _score_iforest),
    "ecod": Method(_fit_ecod, _score_ecod),
}
