"""Fitting one network to episodes."""

from collections.abc import Sequence

import numpy as np
import torch
from torch.nn import functional

from eegreview.detectors.rhythm.episodes import Episodes
from eegreview.detectors.rhythm.features import without_lost_partners
from eegreview.detectors.rhythm.network import REGIONS, forward, weight_shapes
from eegreview.recording.model import Progress, no_progress
from eegreview.signals.derivation import ELECTRODES, LONGITUDINAL

_BATCH = 8
_LEARNING_RATE = 4e-3
_DECAY = 0.1
_DROP = 0.15
_NOISE = 0.3
_GAIN = 0.4
_AUX = 0.5
_TOUCHES = np.array([[name in pair for pair in LONGITUDINAL] for name in ELECTRODES])
_OCCIPITAL = np.isin(ELECTRODES, ("O1", "O2"))


def learn(
    banks: Sequence[Episodes], steps: int, rng: np.random.Generator, progress: Progress = no_progress
) -> dict[str, np.ndarray]:
    """The weights for ``forward``, with the standardisation of the features folded into the first layer."""
    sample = np.concatenate([bank.features[:40][bank.usable[:40]] for bank in banks]).astype(np.float32)
    centre, scale = sample.mean(axis=0), sample.std(axis=0) + np.float32(1e-3)
    weights = {
        name: torch.tensor(values, requires_grad=True) for name, values in initial(len(centre), rng).items()
    }
    optimiser = torch.optim.AdamW(weights.values(), weight_decay=_DECAY, fused=True)
    index = [(bank, at) for bank in banks for at in range(len(bank.labels))]
    order = np.concatenate([rng.permutation(len(index)) for _ in range(steps * _BATCH // len(index) + 1)])

    def drop(values: torch.Tensor) -> torch.Tensor:
        kept = rng.random((len(values), *[1] * (values.ndim - 2), values.shape[-1])) > _DROP
        return values * torch.from_numpy(kept.astype(np.float32) / (1 - _DROP))

    for step in range(steps):
        progress(step / steps)
        optimiser.param_groups[0]["lr"] = _LEARNING_RATE * min((step + 1) / 40, 1 - step / steps)
        batch = [index[at] for at in order[step * _BATCH : (step + 1) * _BATCH]]
        features = np.stack([bank.features[at] for bank, at in batch])
        kept = np.stack([_thinned(bank.usable[at], rng) for bank, at in batch])
        features = torch.from_numpy(features).float()
        for episode, rows in zip(features.numpy(), kept, strict=True):
            without_lost_partners(episode, rows)
        shift = rng.normal(0, _NOISE, (_BATCH, 1, 1, len(centre))) * scale
        shift[:, 0, 0, 0] += rng.normal(0, _GAIN, _BATCH)
        features.add_(torch.from_numpy((shift - centre).astype(np.float32))).div_(torch.from_numpy(scale))
        usable = torch.from_numpy(kept).float()
        labels = torch.from_numpy(np.stack([bank.labels[at] for bank, at in batch]))
        seizure, _, pooled = forward(
            weights,
            features,
            usable[..., None],
            xp=torch,
            affine=functional.linear,
            relu=torch.relu_,
            drop=drop,
        )
        counted = usable.amax(1)
        loss = functional.binary_cross_entropy_with_logits(seizure, labels, counted)
        loss += _AUX * functional.binary_cross_entropy_with_logits(pooled, labels, counted)
        optimiser.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(weights.values(), 1.0, foreach=True)
        optimiser.step()

    learned = {name: values.detach().numpy() for name, values in weights.items()}
    learned["look.weight"] = learned["look.weight"] / scale
    learned["look.bias"] = learned["look.bias"] - learned["look.weight"] @ centre
    return learned


def initial(features: int, rng: np.random.Generator) -> dict[str, np.ndarray]:
    return {
        name: rng.normal(0, 0.7 / np.sqrt(shape[-1]) * name.endswith(".weight"), shape).astype(np.float32)
        for name, shape in weight_shapes(features).items()
    }


def _thinned(usable: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """With electrodes lost, or as one of the small montages that clinics use."""
    lost = rng.random(len(ELECTRODES)) < rng.choice((0, 0.08, 0.25), p=(0.55, 0.3, 0.15))
    if rng.random() < 0.25:
        lost |= _OCCIPITAL
    kept = ~_TOUCHES[lost].any(axis=0)
    if rng.random() < 0.08:
        kept = np.isin(REGIONS, rng.choice(8, rng.integers(1, 4)))
    thinned = usable & kept[:, None]
    return thinned if thinned.any() else usable
