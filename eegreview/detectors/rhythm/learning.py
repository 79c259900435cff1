"""Fitting one network to episodes."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import torch
from numpy.random import Generator
from torch.nn import functional

from eegreview.detectors.rhythm.episodes import Episodes
from eegreview.detectors.rhythm.features import COUNT, without_lost_partners
from eegreview.detectors.rhythm.network import REGIONS, STRIDE_S, forward, weight_shapes
from eegreview.jobs import Progress, no_progress
from eegreview.signals.derivation import ELECTRODES, LONGITUDINAL

_BATCH = 8
_LEARNING_RATE = 4e-3
_WARM_UP_STEPS = 40
_DECAY = 0.1
_DROP = 0.2
_SHIFT_SD = 0.4
"""Each feature is shifted for a whole episode, so that a patient cannot be known by their usual values."""
_LOG_GAIN_SD = 0.4
_EVIDENCE_WEIGHT = 0.7
_TOUCHES = np.array([[name in pair for pair in LONGITUDINAL] for name in ELECTRODES])
_OCCIPITAL = np.isin(ELECTRODES, ("O1", "O2"))

torch_forward = partial(forward, hop_s=STRIDE_S, xp=torch, affine=functional.linear, relu=torch.relu_)


def learn(
    banks: Sequence[Episodes], steps: int, rng: Generator, progress: Progress = no_progress
) -> dict[str, np.ndarray]:
    """The weights for ``forward``, with the standardisation of the features folded into the first layer."""
    sample = np.concatenate([bank.features[:40][bank.usable[:40]] for bank in banks]).astype(np.float32)
    centre, scale = sample.mean(axis=0), sample.std(axis=0) + np.float32(1e-3)
    weights = {
        name: torch.tensor(values, requires_grad=True) for name, values in initial_weights(rng).items()
    }
    optimiser = torch.optim.AdamW(weights.values(), weight_decay=_DECAY, fused=True)
    index = [(bank, at) for bank in banks for at in range(len(bank.labels))]
    order = np.concatenate([rng.permutation(len(index)) for _ in range(steps * _BATCH // len(index) + 1)])

    def drop(values: torch.Tensor) -> torch.Tensor:
        kept = rng.random((len(values), *[1] * (values.ndim - 2), values.shape[-1])) > _DROP
        return values * torch.from_numpy(kept.astype(np.float32) / (1 - _DROP))

    for step in range(steps):
        progress(step / steps)
        optimiser.param_groups[0]["lr"] = _LEARNING_RATE * min((step + 1) / _WARM_UP_STEPS, 1 - step / steps)
        chosen = [index[at] for at in order[step * _BATCH : (step + 1) * _BATCH]]
        features, usable, labels = _batch(chosen, centre, scale, rng)
        seizure, _, pooled = torch_forward(weights, features, usable[..., None], drop=drop)
        # A clinician counts seizures, not seconds, so each second of a short one weighs more.
        brevity = torch.sqrt(0.5 / (labels.mean(1, keepdim=True) + 0.02))
        counted = usable.amax(1) * torch.where(labels > 0, brevity, 1)
        loss = functional.binary_cross_entropy_with_logits(seizure, labels, counted)
        loss += _EVIDENCE_WEIGHT * functional.binary_cross_entropy_with_logits(pooled, labels, counted)
        optimiser.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(weights.values(), 1.0, foreach=True)
        optimiser.step()

    learned = {name: values.detach().numpy() for name, values in weights.items()}
    learned["look.weight"] = learned["look.weight"] / scale
    learned["look.bias"] = learned["look.bias"] - learned["look.weight"] @ centre
    return learned


def initial_weights(rng: Generator) -> dict[str, np.ndarray]:
    return {
        name: rng.normal(0, 0.7 / np.sqrt(shape[-1]) * name.endswith(".weight"), shape).astype(np.float32)
        for name, shape in weight_shapes(COUNT).items()
    }


def _batch(
    chosen: Sequence[tuple[Episodes, int]], centre: np.ndarray, scale: np.ndarray, rng: Generator
) -> tuple[torch.Tensor, torch.Tensor, torch.Tensor]:
    """Standardised features, usable rows and labels, at another gain and with some electrodes lost."""
    seconds = slice(rng.integers(STRIDE_S), None, STRIDE_S)
    features = torch.from_numpy(np.stack([bank.features[at, :, seconds] for bank, at in chosen])).float()
    usable = np.stack([_thinned(bank.usable[at, :, seconds], rng) for bank, at in chosen])
    for episode, rows in zip(features.numpy(), usable, strict=True):
        without_lost_partners(episode, rows)
    shift = rng.normal(0, _SHIFT_SD, (len(chosen), 1, 1, COUNT)) * scale
    shift[:, 0, 0, 0] += rng.normal(0, _LOG_GAIN_SD, len(chosen))
    features.add_(torch.from_numpy((shift - centre).astype(np.float32))).div_(torch.from_numpy(scale))
    labels = np.stack([bank.labels[at, seconds] for bank, at in chosen])
    return features, torch.from_numpy(usable).float(), torch.from_numpy(labels)


def _thinned(usable: np.ndarray, rng: Generator) -> np.ndarray:
    """With electrodes lost, or as one of the small montages that clinics use."""
    lost = rng.random(len(ELECTRODES)) < rng.choice((0, 0.08, 0.25), p=(0.55, 0.3, 0.15))
    if rng.random() < 0.25:
        lost |= _OCCIPITAL
    kept = ~_TOUCHES[lost].any(axis=0)
    if rng.random() < 0.08:
        kept = np.isin(REGIONS, rng.choice(8, rng.integers(1, 4)))
    thinned = usable & kept[:, None]
    return thinned if thinned.any() else usable
