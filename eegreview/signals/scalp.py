"""Where the electrodes lie on the head, and the voltage between them.

Positions are seen from above with the nose up: x to the patient's right, y to the front, Cz at the origin and
the ring through Fpz, T7 and Oz at radius 1. The radius is proportional to the angle from the vertex.
"""

import math
import re
from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.polynomial import legendre

EARS = frozenset({"A1", "A2", "M1", "M2"})
_ROWS = {"Fp": 4, "AF": 3, "F": 2, "FC": 1, "FT": 1, "C": 0, "T": 0}
_ROWS |= {"CP": -1, "TP": -1, "P": -2, "PO": -3, "O": -4}
_LOW = {"Nz": 0, "T1": -68, "T2": 68, "A1": -92, "A2": 92, "M1": -112, "M2": 112}
_LOW |= {"I1": -162, "I2": 162, "Iz": 180}
"""Azimuths, in degrees from the nose, of the electrodes on the lowest ring whose names follow no row."""
_LOW_RADIUS = 1.25
_NAME = re.compile(r"([A-Za-z]+?)(z|\d+)")
_SPLINE_ORDER = 4
_SPLINE_TERMS = 20


@cache
def position(electrode: str) -> tuple[float, float] | None:
    """The place of a 10-10 electrode, or None for a name that has none."""
    if electrode in _LOW:
        return _polar(_LOW_RADIUS, _LOW[electrode])
    match = _NAME.fullmatch(electrode)
    if not match or match[1] not in _ROWS:
        return None
    row = _ROWS[match[1]]
    if match[2] == "z":
        return 0.0, row / 4
    steps = (int(match[2]) + 1) // 2
    azimuth = side(electrode) * (90 - 18 * row)
    if steps == 5:
        return _polar(_LOW_RADIUS, azimuth)
    if not 1 <= steps <= 4:
        return None
    share = 1.0 if abs(row) == 4 else steps / 4
    x, y = _polar(1.0, azimuth)
    return share * x, share * y + (1 - share) * row / 4


def side(electrode: str | None) -> int:
    """-1 on the left, 1 on the right, 0 on the midline or unknown."""
    if not electrode or not electrode[-1].isdecimal():
        return 0
    return -1 if int(electrode[-1]) % 2 else 1


def _polar(radius: float, azimuth_deg: float) -> tuple[float, float]:
    return radius * math.sin(math.radians(azimuth_deg)), radius * math.cos(math.radians(azimuth_deg))


def spline_weights(electrodes: Sequence[str], points: np.ndarray) -> np.ndarray:
    """The matrix that takes values at ``electrodes`` to values at ``points`` (rows of x and y).

    Spherical splines: Perrin, Pernier, Bertrand and Echallier, Electroenceph Clin Neurophysiol 72, 1989.
    """
    known = _on_sphere(np.array([position(name) for name in electrodes], float))
    count = len(known)
    system = np.ones((count + 1, count + 1))
    system[:count, :count] = _kernel(known @ known.T) + 1e-7 * np.eye(count)
    system[count, count] = 0
    towards = np.column_stack([_kernel(_on_sphere(points) @ known.T), np.ones(len(points))])
    return towards @ np.linalg.pinv(system)[:, :count]


def _on_sphere(points: np.ndarray) -> np.ndarray:
    radius = np.hypot(points[:, 0], points[:, 1])
    flat = points * (np.sinc(radius / 2) * np.pi / 2)[:, None]
    return np.column_stack([flat, np.cos(radius * np.pi / 2)])


def _kernel(cosines: np.ndarray) -> np.ndarray:
    degrees = np.arange(1.0, _SPLINE_TERMS + 1)
    terms = (2 * degrees + 1) / (degrees * (degrees + 1)) ** _SPLINE_ORDER / (4 * np.pi)
    table = np.linspace(-1, 1, 8001)
    return np.interp(cosines, table, legendre.legval(table, [0.0, *terms]))
