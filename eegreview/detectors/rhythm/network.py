"""The network, written once for NumPy (analysis) and torch (training).

Every derivation passes through the same layers, which follow it through time and compare it with its
neighbours, its twin over the other hemisphere and the whole head. The usable ones are then pooled, and
further layers follow the pooled state. Left and right are alike to it by construction.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from eegreview.detectors.rhythm.features import COUNT, PARTNERS, places_in

REGIONS = np.array([0, 1, 2, 3, 0, 1, 2, 3, 4, 5, 6, 7, 4, 5, 6, 7, 8, 9])
STRIDE_S = 2
"""The network compares seconds a multiple of this apart, so training needs only every other second."""
_ROW_STEPS_S = {1: (2, 4), 2: (2, 6)}
"""By the model's format. Format 1 also reads fewer features, and compares no row with its neighbours."""
_FIRST_FEATURES = 67
_HEAD_STEPS_S = (2, 4, 8, 14)
REACH_S = sum(_ROW_STEPS_S[2]) + sum(_HEAD_STEPS_S)
_WIDTH = 32

Tensor = Any
"""A NumPy array or a torch tensor."""


def weight_shapes(version: int = 2) -> dict[str, tuple[int, ...]]:
    inputs_and_outputs = {
        "look": (COUNT if version > 1 else _FIRST_FEATURES, 2 * _WIDTH),
        "narrow": (2 * _WIDTH, _WIDTH),
        **{f"row{step}": (3 * _WIDTH, _WIDTH) for step in _ROW_STEPS_S[version]},
        **({"near": (_WIDTH, _WIDTH)} if version > 1 else {}),
        "twin": (2 * _WIDTH, _WIDTH),
        "whole": (_WIDTH, _WIDTH),
        "evidence": (_WIDTH, 1),
        "pool": (2 * _WIDTH, _WIDTH),
        **{f"head{step}": (3 * _WIDTH, _WIDTH) for step in _HEAD_STEPS_S},
        "seizure": (_WIDTH, 1),
    }
    shapes: dict[str, tuple[int, ...]] = {"region": (int(REGIONS.max()) + 1, 2 * _WIDTH)}
    for name, (inputs, outputs) in inputs_and_outputs.items():
        shapes |= {f"{name}.weight": (outputs, inputs), f"{name}.bias": (outputs,)}
    return shapes


def _relu(values: np.ndarray) -> np.ndarray:
    return np.maximum(values, 0, out=values)


def _affine(values: np.ndarray, weight: np.ndarray, bias: np.ndarray) -> np.ndarray:
    product = values.reshape(-1, values.shape[-1]) @ weight.T
    product += bias
    return product.reshape(*values.shape[:-1], -1)


def forward(
    weights: Mapping[str, Tensor],
    features: Tensor,
    usable: Tensor,
    rows: np.ndarray,
    *,
    hop_s: int = 1,
    xp: Any = np,
    affine: Callable[[Tensor, Tensor, Tensor], Tensor] = _affine,
    relu: Callable[[Tensor], Tensor] = _relu,
    drop: Callable[[Tensor], Tensor] = lambda values: values,
) -> tuple[Tensor, Tensor, Tensor]:
    """Log-odds of a seizure for each second, for each row and second, and for the rows' pooled evidence.

    ``features`` is standardised, by batch, row, second and feature; ``usable`` is 0 or 1, with one feature.
    ``rows`` says which of the 18 these are. Time wraps round, so ``REACH_S`` at either end is only context.
    """

    def layer(name: str, values: Tensor) -> Tensor:
        return affine(values, weights[f"{name}.weight"], weights[f"{name}.bias"])

    def across(table: np.ndarray, values: Tensor) -> Tensor:
        return (xp.asarray(table) @ values.reshape(*values.shape[:2], -1)).reshape(values.shape)

    def follow(name: str, state: Tensor, step: int) -> Tensor:
        around = xp.concatenate(
            [xp.roll(state, step // hop_s, -2), state, xp.roll(state, -step // hop_s, -2)], -1
        )
        return state + drop(relu(layer(f"{name}{step}", around)))

    version = 2 if "near.weight" in weights else 1
    features = features[..., : weights["look.weight"].shape[1]]
    state = relu(layer("look", features) + weights["region"][REGIONS[rows]][:, None])
    state = relu(layer("narrow", state)) * usable
    for step in _ROW_STEPS_S[version]:
        state = follow("row", state, step) * usable
    whole = state.sum(1) / (usable.sum(1) + 1e-6)
    itself = np.eye(len(rows), dtype=np.float32)
    front, behind, twins, beside = itself[places_in(rows, PARTNERS)]

    # A row whose twin is missing is compared with itself, so that a lost electrode is no asymmetry.
    twin = across(twins, state) + state * (1 - across(twins, usable))
    compared = layer("twin", xp.concatenate([state, twin], -1)) + layer("whole", whole)[:, None]
    if version > 1:
        near = (front + behind + beside) * (1 - itself)
        compared = compared + layer("near", across(near, state) / (across(near, usable) + 1e-6))
    state = (state + relu(compared)) * usable

    evidence = layer("evidence", state)
    attention = xp.exp(4 * xp.tanh(evidence / 4)) * usable
    attention = attention / (attention.sum(1)[:, None] + 1e-6)
    pooled = xp.concatenate([(state * attention).sum(1), state.sum(1) / (usable.sum(1) + 1e-6)], -1)
    head = relu(layer("pool", drop(pooled)))
    for step in _HEAD_STEPS_S:
        head = follow("head", head, step)
    return layer("seizure", head)[..., 0], evidence[..., 0], (evidence * attention).sum(1)[..., 0]
