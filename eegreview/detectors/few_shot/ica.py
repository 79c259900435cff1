"""Seizure components: their choice from labelled EEG, and spatially constrained ICA (section III-A)."""

import warnings

import numpy as np

from eegreview.detectors.few_shot.options import COMPONENTS

CONE_RAD = np.radians(1.0)
_RANK_FLOOR = 1e-4
"""Of the median eigenvalue. Bipolar chains that share their ends are linearly dependent."""


def whitening(samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """V = Λ^-½ Eᵀ of equation 2, as (directions that hold signal, channels), and its inverse E Λ^½."""
    values, vectors = np.linalg.eigh((samples @ samples.T).astype(float) / samples.shape[1])
    kept = values > max(_RANK_FLOOR * np.median(values), 1e-7 * values[-1], 1e-12)
    scale = np.sqrt(values[kept])
    return (vectors[:, kept] / scale).T, vectors[:, kept] * scale


def _fixed_point(directions: np.ndarray, white: np.ndarray) -> np.ndarray:
    """One FastICA step for each column w: mean(z tanh wᵀz) - mean(1 - tanh² wᵀz) w, over the white z."""
    bent = np.tanh(directions.T.astype(white.dtype) @ white)
    slope = 1 - np.einsum("ij,ij->i", bent, bent) / white.shape[1]
    return white @ bent.T / white.shape[1] - directions * slope


def fast_ica(
    samples: np.ndarray, rng: np.random.Generator, steps: int = 100
) -> tuple[np.ndarray, np.ndarray]:
    """Equation 1, x = A s: the mixing matrix (channels, sources), and the sources, of unit variance.

    The whitening is ours, because it must leave out the directions that a bipolar montage lacks.
    """
    from sklearn.decomposition import FastICA  # only learning needs it
    from sklearn.exceptions import ConvergenceWarning

    whiten, colour = whitening(samples)
    white = whiten.astype(np.float32) @ samples
    start = rng.standard_normal((len(white), len(white))).T.astype(white.dtype)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # nearly Gaussian sources never settle
        unmixing = FastICA(whiten=False, max_iter=steps, w_init=start).fit(white.T).components_
    return colour @ unmixing.T, unmixing @ white


def choose_components(
    seizure: np.ndarray, background: np.ndarray, rng: np.random.Generator, count: int = COMPONENTS
) -> np.ndarray:
    """The constraint matrix: the topographies of the components that carry the seizure, the best first.

    These are the first ``count`` to enter both the list by Spearman correlation with the channels
    (equation 4) and the list by energy ratio. A component's sign is arbitrary, so correlations count by size.
    Each column is as large as what its component gains in a seizure, which matters to the picture alone.
    """
    mixing, sources = fast_ica(np.concatenate([seizure, background], axis=1), rng)
    during, outside = np.split(sources, [seizure.shape[1]], axis=1)
    correlation = np.abs(_standard_ranks(during) @ _standard_ranks(seizure).T).mean(axis=1)
    energy_ratio = np.mean(during**2, axis=1) / np.maximum(np.mean(outside**2, axis=1), 1e-12)
    by_correlation, by_energy = ((-values).argsort().argsort() for values in (correlation, energy_ratio))
    order = np.lexsort((by_energy, np.maximum(by_correlation, by_energy)))
    gained = np.sqrt(np.mean(during**2, axis=1) * np.maximum(1 - 1 / np.maximum(energy_ratio, 1), 0.01))
    return (mixing * gained)[:, order[: max(1, min(count, len(sources) // 2))]]


def _standard_ranks(rows: np.ndarray) -> np.ndarray:
    ranks = rows.argsort(axis=1).argsort(axis=1) - (rows.shape[1] - 1) / 2
    return ranks / np.linalg.norm(ranks, axis=1, keepdims=True)


def constrained_ica(
    samples: np.ndarray, constraint: np.ndarray, cone_rad: float = CONE_RAD, steps: int = 4
) -> tuple[np.ndarray, np.ndarray]:
    """The constrained columns of the mixing matrix (equation 3), and the rows that unmix their sources.

    Each column follows FastICA, held in a cone around its constraint. The free columns are kept orthogonal
    to these in the whitened space, so they cannot alter the constrained sources and are not estimated.
    No library has this constraint. ``constraint`` is (channels, components), and so is the first result.
    """
    whiten, colour = whitening(samples)
    white = whiten.astype(np.float32) @ samples
    axes = directions = _unit(whiten @ constraint)
    for _ in range(steps):
        moved = _unit(_fixed_point(directions, white))
        cosine = np.sum(moved * axes, axis=0)
        aside = _unit(moved - cosine * axes) * np.where(cosine < 0, -1, 1)
        angle = np.minimum(np.arccos(np.minimum(np.abs(cosine), 1)), cone_rad)
        directions = np.cos(angle) * axes + np.sin(angle) * aside
    return colour @ directions, np.linalg.pinv(directions, rcond=1e-3) @ whiten


def _unit(columns: np.ndarray) -> np.ndarray:
    return columns / np.maximum(np.linalg.norm(columns, axis=0), 1e-12)
