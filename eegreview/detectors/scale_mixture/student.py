"""The scale mixture of Gaussians that is a multivariate Student-t, fitted by EM (equations 1 to 13).

Two known accelerations reach the same maximum in a few rounds: the scale matrix is divided by the sum of the
weights, which is the number of samples at the maximum, and ν climbs the likelihood itself, not its bound.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack
from scipy.special import digamma, zeta

_LEAST_NU, _GREATEST_NU = 0.2, 1000.0
_FIRST_NU = 10.0
_MOST_ROUNDS = 200


@dataclass(frozen=True, eq=False)
class StudentT:
    nu: float
    whitener: np.ndarray
    """The lower triangular matrix that turns the scale matrix into the identity."""

    @property
    def scale(self) -> np.ndarray:
        """Ψ."""
        root = lapack.dtrtri(self.whitener, lower=True)[0]
        return root @ root.T


def fit_student_t(samples: np.ndarray, start: StudentT | None = None, tolerance: float = 0.01) -> StudentT:
    """The most likely zero-mean Student-t for ``samples`` (channels, samples), which must have full rank.

    It stops once a round moves the whitened scale matrix and ln ν by less than ``tolerance``. Each round
    gains about a digit, so the result is some ten times closer than that.
    """
    channels, count = samples.shape
    if start is None:
        exact = samples.astype(float)
        start = StudentT(_FIRST_NU, _inverse_root(exact @ exact.T / count))
    nu, whitener = start.nu, start.whitener
    for _ in range(_MOST_ROUNDS):
        white = whitener.astype(samples.dtype) @ samples
        distances = np.einsum("ct,ct->t", white, white).astype(float)
        nu, former = _climb(nu, distances, channels), nu
        weights = (nu + channels) / (nu + distances)
        step = _inverse_root((white * weights.astype(samples.dtype)) @ white.T / weights.sum())
        whitener = step @ whitener
        if max(np.abs(step - np.eye(channels)).max(), abs(math.log(nu / former))) < tolerance:
            break
    return StudentT(nu, whitener)


def _inverse_root(covariance: np.ndarray) -> np.ndarray:
    root, failed = lapack.dpotrf(covariance, lower=True)
    if failed:
        raise np.linalg.LinAlgError("the samples do not have full rank")
    return lapack.dtrtri(root, lower=True)[0]


def _climb(nu: float, distances: np.ndarray, channels: int) -> float:
    """One bounded Newton step in ln ν on twice the mean log-likelihood (equation 5)."""
    count, total = len(distances), nu + channels
    shares = nu / (nu + distances)
    mean, square = shares.sum() / count, shares @ shares / count
    slope = nu * (digamma(total / 2) - digamma(nu / 2) + np.log(shares).sum() / count + 1) - total * mean
    bend = nu**2 / 2 * (zeta(2, total / 2) - zeta(2, nu / 2)) + nu * (1 - 2 * mean) + total * square + slope
    step = min(1.0, max(-1.0, -slope / bend)) if bend < 0 else math.copysign(1.0, slope)
    return min(_GREATEST_NU, max(_LEAST_NU, nu * math.exp(step)))
