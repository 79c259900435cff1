"""The eight regions of the paper's figure 3, and how a model's derivations are found in a file."""

from collections.abc import Mapping, Sequence

import numpy as np

from eegreview.signals.derivation import LONGITUDINAL, Derivation
from eegreview.signals.stream.input import AnalysisInput

REGIONS = {
    "left frontal": ("Fp1-F7", "Fp1-F3", "F3-C3"),
    "right frontal": ("Fp2-F8", "Fp2-F4", "F4-C4"),
    "left temporal": ("Fp1-F7", "F7-T7", "T7-P7", "P7-O1"),
    "right temporal": ("Fp2-F8", "F8-T8", "T8-P8", "P8-O2"),
    "left paramedian": ("F3-C3", "C3-P3", "P3-O1"),
    "right paramedian": ("F4-C4", "C4-P4", "P4-O2"),
    "midline": ("Fz-Cz", "Cz-Pz"),
    "occipital": ("P7-O1", "P3-O1", "P4-O2", "P8-O2"),
}
MEMBERS = np.array([["-".join(pair) in labels for pair in LONGITUDINAL] for labels in REGIONS.values()])
"""Whether each region (row) holds each of the 18 derivations (column)."""
_LEAST_DERIVATIONS = 0.8
_LEAST_POWER = 0.6


def find_rows(eeg: AnalysisInput, labels: Sequence[str]) -> list[Derivation | None]:
    """The file's derivation for each of a model's labels; None where either has none."""
    own = {found.label: found for found in (*eeg.wiring.as_recorded(), *eeg.derivations) if found}
    return [
        own.get(label) or eeg.wiring.between(*label.split("-", 1)) if "-" in label else own.get(label)
        for label in labels
    ]


def misfit(eeg: AnalysisInput, sizes: Mapping[str, float]) -> str:
    """Why a model cannot run on a file, given its components' size in each derivation; empty if it can."""
    missing = [label for label, row in zip(sizes, find_rows(eeg, list(sizes)), strict=True) if row is None]
    power = 1 - sum(sizes[label] ** 2 for label in missing) / sum(size**2 for size in sizes.values())
    if len(sizes) - len(missing) < _LEAST_DERIVATIONS * len(sizes):
        cause = f"{len(missing)} of its {len(sizes)} derivations are missing or marked bad"
    elif power < _LEAST_POWER:
        cause = "the derivations that carry its seizures are missing or marked bad"
    else:
        return ""
    return f"the patient's model does not fit these channels: {cause} ({', '.join(missing)})"


def regional_mean(values: np.ndarray, usable: np.ndarray) -> np.ndarray:
    """From (derivations, seconds, n) to (seconds, n, regions), over the usable derivations (equation 11).

    A region with none takes the mean of the whole head. A second with none is NaN.
    """
    weights = MEMBERS.T[np.newaxis] & usable.T[:, :, np.newaxis]
    weights = np.where(weights.any(axis=1, keepdims=True), weights, usable.T[:, :, np.newaxis])
    counts = weights.sum(axis=1, keepdims=True, dtype=np.float32)
    return values.transpose(1, 2, 0) @ (weights / np.where(counts > 0, counts, np.nan))
