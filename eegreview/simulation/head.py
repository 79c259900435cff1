"""How a source spreads over the scalp. A field has one weight for each of ``ELECTRODES``."""

import numpy as np

# Degrees down from the vertex, and clockwise from the nose as seen from above.
_ANGLES = {
    "Fp1": (92, -18), "Fp2": (92, 18), "F3": (60, -39), "F4": (60, 39), "C3": (46, -90), "C4": (46, 90),
    "P3": (60, -141), "P4": (60, 141), "O1": (92, -162), "O2": (92, 162), "F7": (92, -54), "F8": (92, 54),
    "T7": (92, -90), "T8": (92, 90), "P7": (92, -126), "P8": (92, 126), "Fz": (46, 0), "Cz": (0, 0),
    "Pz": (46, 180), "A1": (125, -92), "A2": (125, 92),
}  # fmt: skip
ELECTRODES = tuple(_ANGLES)


def direction(down_deg: float, around_deg: float) -> np.ndarray:
    """A unit vector: x to the right ear, y to the nose, z to the vertex."""
    down, around = np.radians(down_deg), np.radians(around_deg)
    return np.array([np.sin(down) * np.sin(around), np.sin(down) * np.cos(around), np.cos(down)])


_POSITIONS = np.array([direction(*angles) for angles in _ANGLES.values()])


def _dipole(position: np.ndarray, moment: np.ndarray) -> np.ndarray:
    """The surface potential of a current dipole in a uniform unit sphere, scaled to a peak of 1."""
    offsets = _POSITIONS - position
    distances = np.linalg.norm(offsets, axis=1, keepdims=True)
    along = (offsets * _POSITIONS).sum(axis=1, keepdims=True)
    field = (2 * offsets / distances**3 + (_POSITIONS + offsets / distances) / (distances + along)) @ moment
    return field / np.abs(field).max()


def cortex(
    down_deg: float, around_deg: float, radius: float = 0.55, tilt: np.ndarray | float = 0.0
) -> np.ndarray:
    """A patch of cortex. A smaller ``radius`` stands for a wider patch, blurred by the skull."""
    outward = direction(down_deg, around_deg)
    return _dipole(radius * outward, outward + tilt)


def at(**weights: float) -> np.ndarray:
    """A source outside the skull, which reaches the named electrodes alone."""
    return np.array([weights.get(name, 0.0) for name in ELECTRODES])


HEART = 0.7 * _POSITIONS[:, 0] * (1.2 - _POSITIONS[:, 2]) / 1.2 - 0.2 * _POSITIONS[:, 1]
