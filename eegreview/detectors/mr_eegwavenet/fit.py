"""Training MR-EEGWaveNet or one of its baselines."""

import copy
import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import torch

from eegreview.detectors.common.calibration import average_precision, origin_of, specific_f1_threshold
from eegreview.detectors.common.networks import descend, save_weights, seeded
from eegreview.detectors.common.options import parse_options
from eegreview.detectors.common.sampling import sample_pieces, subject_folds
from eegreview.detectors.contract import Example, FitOptions, Fitted
from eegreview.detectors.gating import moving_mean
from eegreview.detectors.mr_eegwavenet.model import build_network, predict, read_signal, standardise
from eegreview.detectors.mr_eegwavenet.networks import RATE_HZ, STRIDE
from eegreview.detectors.mr_eegwavenet.windows import SPEEDS, StoredStretch, WindowSampler
from eegreview.errors import EegReviewError
from eegreview.jobs import Progress, part_of

_CLASS_WEIGHTS = (0.75, 1.5)
_SEIZURE_SHARE = 1 / 3
_SEIZURE_OVERLAP = 0.8
_LEAST_BATCHES = 8
_LEAST_TO_VALIDATE = 5
"""With fewer subjects who have seizures, none can be spared for validation."""
_READING_SHARE = 0.1
_GREATEST_UV = 5000
_AVERAGED_SHARE = 0.15
"""The running average of the weights spans about this share of the steps so far."""
_LOG = logging.getLogger(__name__)


@dataclass(frozen=True)
class NetworkOptions:
    network: str = field(
        default="mr-eegwavenet", metadata={"choices": ("mr-eegwavenet", "eegwavenet", "eegnet")}
    )
    resolutions: tuple[float, ...] = field(default=(10.0, 2.0), metadata={"range": (1.75, 60)})
    epochs: int = field(default=40, metadata={"range": (1, 10_000)})
    patience: int = field(default=6, metadata={"range": (1, 10_000)})
    batch: int = field(default=32, metadata={"range": (4, 1024)})
    learning_rate: float = field(default=0.003, metadata={"range": (1e-6, 1)})
    schedule: str = field(default="average", metadata={"choices": ("average", "cosine", "restart")})
    augment: bool = True
    smoothing_s: int = field(default=5, metadata={"range": (1, 61)})
    prevalence: float = field(default=0.1, metadata={"range": (0.0001, 0.9)})
    specificity: float = field(default=0.99, metadata={"range": (0, 1)})
    hours: float = field(default=20.0, metadata={"range": (0.01, 1000)})


def fit(examples: Sequence[Example], folder: Path, options: FitOptions) -> Fitted:
    recipe = parse_options(NetworkOptions(), options.settings)
    resolutions = _resolutions(recipe, "resolutions" in options.settings)
    margin_s = math.ceil(max(resolutions) * SPEEDS[1] / 2) + 1
    train, validation = _read(examples, recipe, margin_s, options)
    scale_uv = round(_usual_deviation_uv(train), 2)
    settings = {
        "network": recipe.network,
        "resolutions": resolutions,
        "scale_uv": scale_uv,
        "smoothing_s": recipe.smoothing_s | 1,
    }
    with seeded(options.seed):
        network = build_network(settings)
        windows = WindowSampler(train, network.window, margin_s, np.random.default_rng(options.seed))
        trainer = _Trainer(network, recipe, margin_s, scale_uv, validation or train)
        kept, epochs = trainer.run(windows, part_of(options.progress, _READING_SHARE, 1))
    save_weights(network, folder)
    held = len({stretch.subject for stretch in validation})
    notes = (
        f"{recipe.network} with {sum(values.numel() for values in network.parameters()):,} parameters, "
        f"trained for {epochs} epochs. The weights are those after epoch {kept}.",
        f"The threshold comes from {held} of the subjects, who were kept out of the gradient steps."
        if held
        else "Too few subjects for validation: the threshold comes from the training windows themselves.",
    )
    labels, probability = trainer.validate(network, recipe.smoothing_s | 1)
    threshold = specific_f1_threshold(labels, probability, recipe.prevalence, recipe.specificity)
    return Fitted(
        threshold, RATE_HZ, settings, notes, origin_of((one.subject for one in validation), examples)
    )


def _resolutions(recipe: NetworkOptions, given: bool) -> list[float]:
    resolutions = sorted(set(recipe.resolutions), reverse=True)
    if recipe.network != "mr-eegwavenet":
        resolutions = resolutions if given else [5.0]
        if len(resolutions) > 1:
            raise EegReviewError(f"{recipe.network} takes one resolution, the length of its window.")
    if resolutions[0] % 1 or any(seconds * RATE_HZ % STRIDE for seconds in resolutions):
        raise EegReviewError("The longest resolution must be whole seconds, and the others quarter seconds.")
    return resolutions


def _read(
    examples: Sequence[Example], recipe: NetworkOptions, margin_s: int, options: FitOptions
) -> tuple[list[StoredStretch], list[StoredStretch]]:
    """Stretches for training, and those of a fixed sixth of the subjects for validation."""
    stretches = []
    for piece in sample_pieces(
        examples,
        recipe.hours * 3600,
        margin_s=margin_s,
        seed=options.seed,
        progress=lambda share: options.progress(_READING_SHARE * share),
    ):
        signal_uv, enough = read_signal(piece.chunk, margin_s)
        if not np.isnan(labels := np.where(enough, piece.labels, np.nan)).all():
            stored = np.clip(signal_uv, -_GREATEST_UV, _GREATEST_UV).astype(np.float16)
            stretches.append(StoredStretch(piece.example.subject, stored, labels))
    patients, calm = ({one.subject for one in stretches if (one.labels == label).any()} for label in (1, 0))
    if not (patients and calm):
        raise EegReviewError("mr-eegwavenet needs both seizures and background, on four derivations or more.")
    folds = subject_folds([one for one in examples if one.subject in patients | calm], 6, options.seed)
    held = {subject for subject, fold in folds.items() if fold == 3}
    if len(patients) < _LEAST_TO_VALIDATE or not all(
        side & held and side - held for side in (patients, calm)
    ):
        held = set()
    return [one for one in stretches if one.subject not in held], [
        one for one in stretches if one.subject in held
    ]


def _usual_deviation_uv(stretches: Sequence[StoredStretch]) -> float:
    """The median over stretches, which a few artifacts do not move."""
    samples = (stretch.signal_uv[::16].astype(np.float32) for stretch in stretches)
    deviations_uv = [math.sqrt(np.sum(one**2) / max(1, int(np.count_nonzero(one)))) for one in samples]
    return max(0.01, float(np.median(deviations_uv)))


@dataclass(frozen=True)
class _Trainer:
    network: torch.nn.Module
    recipe: NetworkOptions
    margin_s: int
    scale_uv: float
    validation: Sequence[StoredStretch]

    def run(self, windows: WindowSampler, progress: Progress) -> tuple[int, int]:
        """Leave the network at its best. Returns the epoch that is kept, and the number that were run.

        ``restart`` is the paper's schedule: a new optimiser every epoch. ``average`` keeps one optimiser and
        validates a running average of the weights, which differs far less from one epoch to the next. Both
        stop when the validation subjects no longer gain. ``cosine`` lets the learning rate fall to nothing
        and keeps the last epoch.
        """
        recipe, network = self.recipe, self.network
        hop_s = network.window / RATE_HZ * (1 - _SEIZURE_OVERLAP)
        batches = max(_LEAST_BATCHES, round(windows.seizure_s / hop_s / _SEIZURE_SHARE / recipe.batch))
        judged = copy.deepcopy(network) if recipe.schedule == "average" else network
        best_merit, best_epoch, best_state = -math.inf, 0, None
        for epoch in range(1, recipe.epochs + 1):
            if recipe.schedule == "restart" or epoch == 1:
                optimiser = torch.optim.Adam(network.parameters(), recipe.learning_rate, fused=True)
            for step in range((epoch - 1) * batches, epoch * batches):
                progress(share := step / batches / recipe.epochs)
                if recipe.schedule == "cosine":
                    rise, fall = min(1, 0.1 + 20 * share), (1 + math.cos(math.pi * share)) / 2
                    optimiser.param_groups[0]["lr"] = recipe.learning_rate * rise * fall
                self._step(windows, optimiser)
                if judged is not network:
                    _move_towards(judged, network, 1 / (1 + _AVERAGED_SHARE * step))
            if recipe.schedule == "cosine":
                best_epoch = epoch
            elif (merit := self._merit(judged)) > best_merit:
                best_merit, best_epoch, best_state = merit, epoch, copy.deepcopy(judged.state_dict())
            elif epoch - best_epoch >= recipe.patience:
                break
        if best_state:
            network.load_state_dict(best_state)
        return best_epoch, epoch

    def _step(self, windows: WindowSampler, optimiser: torch.optim.Optimizer) -> None:
        labels = (torch.randperm(self.recipe.batch) < round(self.recipe.batch * _SEIZURE_SHARE)).long()
        signals = standardise(windows.draw(labels.numpy(), self.recipe.augment), self.scale_uv)
        outputs = self.network.train()(signals)[:, 0]
        descend(optimiser, torch.nn.functional.nll_loss(outputs, labels, torch.tensor(_CLASS_WEIGHTS)))

    def validate(self, network: torch.nn.Module, smoothing_s: int) -> tuple[np.ndarray, np.ndarray]:
        """The labels and probabilities of the validation seconds."""
        network.eval()
        found = [predict(network, one.signal_uv, self.margin_s, self.scale_uv) for one in self.validation]
        return (
            np.concatenate([stretch.labels for stretch in self.validation]),
            np.concatenate([moving_mean(probability, smoothing_s) for probability in found]),
        )

    def _merit(self, network: torch.nn.Module) -> float:
        """Higher is better: average precision, or for the paper's schedule the negative loss."""
        labels, probability = self.validate(network, 1)
        if self.recipe.schedule == "restart":
            right = (1 - probability[labels == 0], probability[labels == 1])
            merit = float(np.mean([np.log(np.maximum(side, 1e-7)).mean() for side in right]))
        else:
            merit = average_precision(labels, probability)
        _LOG.info("validation: %.4f", merit)
        return merit


def _move_towards(average: torch.nn.Module, network: torch.nn.Module, share: float) -> None:
    for held, latest in zip(average.state_dict().values(), network.state_dict().values(), strict=True):
        if held.is_floating_point():
            held.lerp_(latest, share)
