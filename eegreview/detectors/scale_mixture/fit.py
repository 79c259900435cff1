"""Training the scale-mixture detector's classifier."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

import numpy as np
import torch

from eegreview.detectors.common.calibration import best_f1_threshold
from eegreview.detectors.common.networks import LEAST_DERIVATIONS, descend, save_weights, seeded
from eegreview.detectors.common.options import parse_options
from eegreview.detectors.common.sampling import sample_pieces
from eegreview.detectors.contract import Example, FitOptions, Fitted
from eegreview.detectors.scale_mixture.features import RATE_HZ
from eegreview.detectors.scale_mixture.model import Design, classify, standardise
from eegreview.errors import EegReviewError
from eegreview.jobs import Progress

_READING_SHARE = 0.8
_LEAST_SEQUENCES = 500
_HIGHEST_LOW_EDGE_HZ = 45


@dataclass(frozen=True)
class ScaleMixtureOptions:
    band_hz: tuple[float, ...] = field(default=(14.0, 79.0), metadata={"range": (0.5, 95)})
    window_s: int = field(default=15, metadata={"range": (2, 60)})
    autocorrelation: float = field(default=0.99, metadata={"range": (0, 0.9999)})
    noise: float = field(default=0.01, metadata={"range": (0.0001, 1)})
    scale: str = field(default="mean", metadata={"choices": ("cz", "mean")})
    logarithm: bool = True
    steps: int = field(default=15, metadata={"range": (1, 60)})
    classifier: str = field(default="r-llgmn", metadata={"choices": ("r-llgmn", "lstm")})
    states: int = field(default=2, metadata={"range": (1, 16)})
    components: int = field(default=1, metadata={"range": (1, 16)})
    epochs: int = field(default=100, metadata={"range": (1, 10_000)})
    batch: int = field(default=32, metadata={"range": (2, 4096)})
    learning_rate: float = field(default=0.001, metadata={"range": (1e-6, 1)})
    prevalence: float = field(default=0.15, metadata={"range": (0.0001, 0.9)})
    hours: float = field(default=48.0, metadata={"range": (0.01, 1000)})


def fit(examples: Sequence[Example], folder: Path, options: FitOptions) -> Fitted:
    recipe = parse_options(ScaleMixtureOptions(), options.settings)
    if len(recipe.band_hz) != 2 or not recipe.band_hz[0] < min(recipe.band_hz[1], _HIGHEST_LOW_EDGE_HZ):
        raise EegReviewError(
            f"band_hz takes a low edge under {_HIGHEST_LOW_EDGE_HZ} and a higher one, as 25,79."
        )
    settings = asdict(recipe)
    design = Design.of(settings)
    sequences, labels, datasets = _read(examples, design, recipe, options)
    rng = np.random.default_rng(options.seed)
    chosen = _balanced(labels, datasets, recipe.steps, rng)
    settings["mean"] = sequences[chosen].mean(axis=(0, 1), dtype=float).round(6).tolist()
    settings["deviation"] = (sequences[chosen].std(axis=(0, 1), dtype=float) + 1e-6).round(6).tolist()
    with seeded(options.seed):
        network = design.network()
        _train(
            network,
            standardise(sequences[chosen], settings),
            torch.from_numpy(labels[chosen]).long(),
            recipe,
            lambda share: options.progress(_READING_SHARE + (1 - _READING_SHARE) * share),
        )
    save_weights(network, folder)
    probability = np.concatenate(
        [classify(network, part, settings) for part in np.array_split(sequences, len(sequences) // 4096 + 1)]
    )
    note = f"{recipe.classifier} trained on {len(chosen)} sequences, half of them from seizures."
    return Fitted(best_f1_threshold(labels, probability, recipe.prevalence), RATE_HZ, settings, (note,))


def _read(
    examples: Sequence[Example], design: Design, recipe: ScaleMixtureOptions, options: FitOptions
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The sequence, the label and the dataset's number of every second that has them."""
    names = sorted({example.dataset for example in examples})
    sequences, labels, datasets = [], [], []
    for piece in sample_pieces(
        examples,
        recipe.hours * 3600,
        piece_s=300,
        margin_s=design.margin_s,
        seed=options.seed,
        progress=lambda share: options.progress(_READING_SHARE * share),
    ):
        if sum(row is not None for row in piece.chunk.eeg.derivations) >= LEAST_DERIVATIONS:
            found = design.sequences(piece.chunk)
            known = ~np.isnan(piece.labels) & ~np.isnan(found).any(axis=(1, 2))
            sequences.append(found[known])
            labels.append(piece.labels[known])
            datasets.append(np.full(known.sum(), names.index(piece.example.dataset)))
    if not all(any((part == label).any() for part in labels) for label in (0, 1)):
        raise EegReviewError("scale-mixture needs both seizures and background, on four derivations or more.")
    return np.concatenate(sequences), np.concatenate(labels), np.concatenate(datasets)


def _balanced(labels: np.ndarray, datasets: np.ndarray, steps: int, rng: np.random.Generator) -> np.ndarray:
    """As many sequences of each class as the seizures give without overlap, drawn equally from each dataset.

    Otherwise the largest dataset's amplifier would set the scale for all.
    """
    count = max(_LEAST_SEQUENCES, int(labels.sum()) // steps)
    chosen = []
    for label in (0, 1):
        seconds = np.flatnonzero(labels == label)
        weights = 1 / np.bincount(datasets[seconds])[datasets[seconds]]
        chosen.append(rng.choice(seconds, count, p=weights / weights.sum()))
    return np.concatenate(chosen)


def _train(
    network: torch.nn.Module,
    sequences: torch.Tensor,
    labels: torch.Tensor,
    recipe: ScaleMixtureOptions,
    progress: Progress,
) -> None:
    optimiser = torch.optim.SGD(network.parameters(), recipe.learning_rate)
    for epoch in range(recipe.epochs):
        progress(epoch / recipe.epochs)
        for batch in torch.randperm(len(labels)).split(recipe.batch):
            descend(optimiser, torch.nn.functional.nll_loss(network(sequences[batch]), labels[batch]))
