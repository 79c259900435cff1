"""Fitting one network to episodes."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import torch
from numpy.random import Generator
from torch.nn import functional

from eegreview.detectors.rhythm.episodes import Episode
from eegreview.detectors.rhythm.features import COUNT, FIELD, MIRROR, without_lost_partners
from eegreview.detectors.rhythm.network import STRIDE_S, forward, weight_shapes
from eegreview.detectors.rhythm.training_data import FEW_ROWS
from eegreview.jobs import Progress, no_progress

_LEARNING_RATE = 4e-3
_WARM_UP_STEPS = 40
_DECAY = 0.3
_DROP = 0.2
_SHIFT_SD = np.where(np.arange(COUNT) < FIELD.start, 0.39, 0.156).astype(np.float32)
"""Each feature is shifted for a whole episode, so that a patient cannot be known by their usual values."""
_LOG_GAIN_SD = 0.35
_EVIDENCE_WEIGHT = 0.5
_EVENT_WEIGHT = 0.15
_PAIRS_EVERY = 6
"""Each such step trains on one or two derivations, of four times as many episodes."""

torch_forward = partial(forward, hop_s=STRIDE_S, xp=torch, affine=functional.linear, relu=torch.relu_)


class _Pool:
    """Draws a set share of episodes with a seizure. Of the others, the misjudged come more often."""

    def __init__(self, batch: int, ictal_share: float) -> None:
        self.episodes: list[Episode] = []
        self._batch, self._ictal_share = batch, ictal_share
        self._ictal, self._weights = np.zeros(0, bool), np.zeros(0)

    def add(self, episodes: Sequence[Episode]) -> None:
        self.episodes += episodes
        self._ictal = np.array([episode.labels.any() for episode in self.episodes], bool)
        self._weights = np.r_[self._weights, np.ones(len(episodes))]

    def draw(self, rng: Generator) -> np.ndarray:
        totals = np.bincount(self._ictal, self._weights, 2)[self._ictal.astype(int)]
        chances = self._weights / totals * np.where(self._ictal, self._ictal_share, 1 - self._ictal_share)
        return rng.choice(len(chances), self._batch, p=chances / chances.sum())

    def note(self, drawn: np.ndarray, false_peaks: np.ndarray) -> None:
        self._weights[drawn] = np.where(self._ictal[drawn], 1, 1.5 * (0.05 + false_peaks) ** 0.35)


class Learner:
    """A network in training. It can be read, and given more episodes, on its way through ``steps``."""

    def __init__(self, episodes: Sequence[Episode], steps: int, rng: Generator) -> None:
        sample = episodes[:: 1 + len(episodes) // 200]
        values = np.concatenate([episode.features[episode.usable] for episode in sample]).astype(np.float32)
        self._centre, self._scale = values.mean(axis=0), values.std(axis=0) + np.float32(1e-2)
        self._weights = {
            name: torch.tensor(values, requires_grad=True) for name, values in initial_weights(rng).items()
        }
        self._optimiser = torch.optim.AdamW(
            self._weights.values(), betas=(0.9, 0.98), weight_decay=_DECAY, fused=True
        )
        self._steps, self._step, self._rng = steps, 0, rng
        self._heads, self._pairs = _Pool(8, 0.45), _Pool(32, 0.35)
        self.add(episodes)

    def add(self, episodes: Sequence[Episode]) -> None:
        heads = [episode for episode in episodes if len(episode.rows) > FEW_ROWS]
        self._heads.add(heads)
        self._pairs.add([episode for episode in episodes if len(episode.rows) <= FEW_ROWS])
        self._pairs.add([one for at, one in enumerate(heads) if at % (2 if one.labels.any() else 6) == 0])

    @property
    def weights(self) -> dict[str, np.ndarray]:
        """For ``forward``, with the standardisation of the features folded into the first layer."""
        learned = {name: values.detach().numpy().copy() for name, values in self._weights.items()}
        learned["look.weight"] /= self._scale
        learned["look.bias"] -= learned["look.weight"] @ self._centre
        return learned

    def advance(self, share: float, progress: Progress = no_progress) -> None:
        """Train until this share of all steps is done."""
        steps = range(self._step, round(share * self._steps))
        for done, step in enumerate(steps):
            progress(done / len(steps))
            rate = _LEARNING_RATE * min((step + 1) / _WARM_UP_STEPS, 1 - step / self._steps)
            self._optimiser.param_groups[0]["lr"] = rate
            in_pairs = step % _PAIRS_EVERY == _PAIRS_EVERY - 1 or not self._heads.episodes
            pool = self._pairs if in_pairs else self._heads
            drawn = pool.draw(self._rng)
            pool.note(drawn, self._descend([pool.episodes[at] for at in drawn], in_pairs))
            self._step = step + 1

    def _descend(self, episodes: Sequence[Episode], in_pairs: bool) -> np.ndarray:
        """One step. Gives each episode's highest probability away from seizures."""
        features, usable, rows = (_pair_batch if in_pairs else _head_batch)(episodes, self._rng)
        without_lost_partners(features, usable, rows)
        shift = self._rng.standard_normal((len(episodes), 1, 1, COUNT), np.float32) * _SHIFT_SD * self._scale
        shift[:, 0, 0, 0] += self._rng.normal(0, _LOG_GAIN_SD, len(episodes))
        features += shift - self._centre
        features /= self._scale
        present = torch.from_numpy(usable).float()
        odds, _, pooled = torch_forward(
            self._weights, torch.from_numpy(features), present[..., None], rows, drop=self._drop
        )
        labels = torch.from_numpy(np.stack([episode.labels for episode in episodes]))
        loss, false_peaks = _loss(odds, pooled, labels, present.amax(1))
        self._optimiser.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(self._weights.values(), 1.0, foreach=True)
        self._optimiser.step()
        return torch.sigmoid(false_peaks).detach().numpy()

    def _drop(self, values: torch.Tensor) -> torch.Tensor:
        kept = self._rng.random((len(values), *[1] * (values.ndim - 2), values.shape[-1])) > _DROP
        return values * torch.from_numpy(kept.astype(np.float32) / (1 - _DROP))


def initial_weights(rng: Generator) -> dict[str, np.ndarray]:
    weights = {
        name: rng.normal(0, 0.7 / np.sqrt(shape[-1]) * name.endswith(".weight"), shape).astype(np.float32)
        for name, shape in weight_shapes().items()
    }
    return weights | {name: weights[name] - 1 for name in ("seizure.bias", "evidence.bias")}


def _loss(
    odds: torch.Tensor, pooled: torch.Tensor, labels: torch.Tensor, seen: torch.Tensor
) -> tuple[torch.Tensor, torch.Tensor]:
    """The loss, and each episode's highest log-odds away from seizures. All inputs are by episode and step.

    A clinician counts seizures and false candidates, not seconds. So each second of a short seizure weighs
    more, and an episode also answers for its best moment inside the seizure and its worst outside.
    """
    counted = seen * torch.where(labels > 0, torch.sqrt(0.5 / (labels.mean(1, keepdim=True) + 0.02)), 1)
    loss = functional.binary_cross_entropy_with_logits(odds, labels, counted)
    loss += _EVIDENCE_WEIGHT * functional.binary_cross_entropy_with_logits(pooled, labels, counted)
    held = (odds + odds.roll(1, 1) + odds.roll(-1, 1)) / 3
    near = torch.stack([labels.roll(shift, 1) for shift in range(-4, 5)]).amax(0)
    worst, best = ((held - 50 * (1 - among * seen)).amax(1) for among in (1 - near, labels))
    missed = functional.softplus(-best) * ((labels * seen).sum(1) >= 4)
    return loss + _EVENT_WEIGHT * (functional.softplus(worst) + missed).mean(), worst


def _blank(episodes: Sequence[Episode], rows: np.ndarray) -> tuple[torch.Tensor, np.ndarray]:
    shape = (len(episodes), len(rows), len(episodes[0].labels))
    return torch.zeros((*shape, COUNT)), np.zeros(shape, bool)  # torch widens half floats far faster


def _head_batch(episodes: Sequence[Episode], rng: Generator) -> tuple[np.ndarray, ...]:
    """Features, usable steps and the rows that they are of: all 18, with some electrodes lost."""
    features, usable = _blank(episodes, rows := np.arange(len(MIRROR)))
    for at, episode in enumerate(episodes):
        features[at, episode.rows] = torch.from_numpy(episode.features).float()
        usable[at, episode.rows] = episode.thinned(rng)
    return features.numpy(), usable, rows


def _pair_batch(episodes: Sequence[Episode], rng: Generator) -> tuple[np.ndarray, ...]:
    """The same for a random row and its twin. An episode with few rows lends its own, wherever they lay."""
    row = rng.integers(len(MIRROR))
    rows = np.unique([row, MIRROR[row]]) if MIRROR[row] != row else np.array([16, 17])
    features, usable = _blank(episodes, rows)
    for at, episode in enumerate(episodes):
        taken = np.flatnonzero(np.isin(episode.rows, rows) | (len(episode.rows) <= FEW_ROWS))
        taken = rng.permutation(taken)[: rng.integers(1, 3)]
        features[at, : len(taken)] = torch.from_numpy(episode.features[taken])
        usable[at, : len(taken)] = episode.usable[taken]
    return features.numpy(), usable, rows
