"""95 % intervals for counts that cluster by person.

One person with a loose electrode can give most of a source's false candidates, so a plain Poisson or binomial
interval is far too narrow. Following Korn and Graubard (1998), the count and its denominator are divided by
the design effect, which is the variance between people over that of independent events, and the exact
interval is taken of what is left. Unlike a bootstrap, that also holds where nothing was counted.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import betaincinv, gammaincinv, ndtri, stdtrit

_TAIL = 0.025


def rate_interval(counts: Sequence[float], days: Sequence[float]) -> tuple[float, float] | None:
    """Of events a day, from each person's count and time. None with fewer than two people."""
    count, whole = sum(counts), sum(days)
    if (effect := _design_effect(counts, days, count)) is None:
        return None
    low = gammaincinv(count / effect, _TAIL) if count else 0.0
    return float(low * effect / whole), float(gammaincinv(count / effect + 1, 1 - _TAIL) * effect / whole)


def share_interval(counts: Sequence[float], wholes: Sequence[float]) -> tuple[float, float] | None:
    """Of a share, from each person's part and whole. None with fewer than two people."""
    count, rest = sum(counts), sum(wholes) - sum(counts)
    if (effect := _design_effect(counts, wholes, count * rest / max(1, count + rest))) is None:
        return None
    low = betaincinv(count / effect, rest / effect + 1, _TAIL) if count else 0.0
    high = betaincinv(count / effect + 1, rest / effect, 1 - _TAIL) if rest else 1.0
    return float(low), float(high)


def _design_effect(counts: Sequence[float], wholes: Sequence[float], independent: float) -> float | None:
    """At least 1, and wider by Student's t where few people show the variance."""
    people = np.count_nonzero(wholes)
    if people < 2:
        return None
    if not independent:
        return 1.0
    residuals = np.asarray(counts) - np.asarray(wholes) * sum(counts) / sum(wholes)
    variance = people / (people - 1) * float(residuals @ residuals)
    widening = (stdtrit(people - 1, 1 - _TAIL) / ndtri(1 - _TAIL)) ** 2
    return max(1.0, float(widening * variance / independent))
