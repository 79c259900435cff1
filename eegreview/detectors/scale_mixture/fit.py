"""Training the scale-mixture detector's classifier."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import torch

from eegreview.detectors.common.calibration import (
    LabelledRows,
    has_both_classes,
    origin_of,
    pooled,
    specific_f1_threshold,
    train_while_gaining,
)
from eegreview.detectors.common.networks import LEAST_DERIVATIONS, descend, save_weights, seeded
from eegreview.detectors.common.options import parse_options
from eegreview.detectors.common.sampling import sample_patients_and_others
from eegreview.detectors.contract import Example, FitOptions, Fitted
from eegreview.detectors.scale_mixture.features import RATE_HZ
from eegreview.detectors.scale_mixture.model import Design, classify, standardise
from eegreview.errors import EegReviewError

_READING_SHARE = 0.8
_LEAST_SEQUENCES = 500
_EPOCHS_A_STEP = 20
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
    epochs: int = field(default=300, metadata={"range": (1, 10_000)})
    batch: int = field(default=32, metadata={"range": (2, 4096)})
    learning_rate: float = field(default=0.001, metadata={"range": (1e-6, 1)})
    prevalence: float = field(default=0.15, metadata={"range": (0.0001, 0.9)})
    specificity: float = field(default=0.97, metadata={"range": (0, 1)})
    hours: float = field(default=12.0, metadata={"range": (0.01, 1000)})


def fit(examples: Sequence[Example], folder: Path, options: FitOptions) -> Fitted:
    recipe = parse_options(ScaleMixtureOptions(), options.settings)
    if len(recipe.band_hz) != 2 or not recipe.band_hz[0] < min(recipe.band_hz[1], _HIGHEST_LOW_EDGE_HZ):
        raise EegReviewError(
            f"band_hz takes a low edge under {_HIGHEST_LOW_EDGE_HZ} and a higher one, as 25,79."
        )
    settings = asdict(recipe)
    design = Design.of(settings)
    parts = _read(examples, design, recipe, options)
    home = {example.subject: example.dataset for example in examples}
    draw = partial(_balanced, home=home, steps=recipe.steps, seed=options.seed)
    _, sequences = draw(parts)
    settings["mean"] = sequences.mean(axis=(0, 1), dtype=float).round(6).tolist()
    settings["deviation"] = (sequences.std(axis=(0, 1), dtype=float) + 1e-6).round(6).tolist()
    predict = partial(classify, settings=settings)
    with seeded(options.seed):
        trained = train_while_gaining(
            parts,
            examples,
            options.seed,
            lambda own: _train(design.network(), *draw(own), settings, recipe),
            predict,
        )
    save_weights(trained.classifier, folder)
    judged = trained.held_out if has_both_classes(trained.held_out) else []
    scores = judged or [replace(part, values=predict(trained.classifier, part.values)) for part in parts]
    notes = (
        f"{recipe.classifier} trained on {len(sequences)} sequences, half of them from seizures, "
        f"for {min(recipe.epochs, _EPOCHS_A_STEP * trained.steps)} epochs.",
        "The threshold comes from each subject's scores by a classifier that was trained without them."
        if judged
        else "Too few subjects to hold any out: the threshold comes from the training data themselves.",
    )
    threshold = specific_f1_threshold(*pooled(scores), recipe.prevalence, recipe.specificity)
    return Fitted(threshold, RATE_HZ, settings, notes, origin_of((part.subject for part in judged), examples))


def _read(
    examples: Sequence[Example], design: Design, recipe: ScaleMixtureOptions, options: FitOptions
) -> list[LabelledRows]:
    """For each subject, the sequences (seconds, steps, 2) of the seconds that have features and a label."""
    pieces = defaultdict(list)
    for piece in sample_patients_and_others(
        examples,
        recipe.hours * 3600,
        margin_s=design.margin_s,
        seed=options.seed,
        progress=lambda share: options.progress(_READING_SHARE * share),
    ):
        if sum(row is not None for row in piece.chunk.eeg.derivations) >= LEAST_DERIVATIONS:
            found, subject = design.sequences(piece.chunk), piece.example.subject
            known = ~np.isnan(piece.labels) & ~np.isnan(found).any(axis=(1, 2))
            pieces[subject].append(LabelledRows(subject, found[known], piece.labels[known]))
    parts = [LabelledRows(subject, *pooled(own)[::-1]) for subject, own in pieces.items()]
    if not has_both_classes(parts):
        raise EegReviewError("scale-mixture needs both seizures and background, on four derivations or more.")
    return parts


def _balanced(
    parts: Sequence[LabelledRows], home: Mapping[str, str], steps: int, seed: int
) -> tuple[np.ndarray, np.ndarray]:
    """Labels and sequences: as many of each class as the seizures give without overlap.

    They are drawn equally from each dataset, or the largest one's amplifier would set the scale for all.
    """
    labels, sequences = pooled(parts)
    numbers = np.unique([home[part.subject] for part in parts], return_inverse=True)[1]
    datasets = np.repeat(numbers, [len(part.labels) for part in parts])
    count, rng = max(_LEAST_SEQUENCES, int(labels.sum()) // steps), np.random.default_rng(seed)
    chosen = []
    for label in (0, 1):
        seconds = np.flatnonzero(labels == label)
        weights = 1 / np.bincount(datasets[seconds])[datasets[seconds]]
        chosen += rng.choice(seconds, count, p=weights / weights.sum()).tolist()
    return labels[chosen], sequences[chosen]


def _train(
    network: torch.nn.Module,
    labels: np.ndarray,
    sequences: np.ndarray,
    settings: Mapping[str, Any],
    recipe: ScaleMixtureOptions,
) -> Iterator[torch.nn.Module]:
    inputs, targets = standardise(sequences, settings), torch.from_numpy(labels).long()
    optimiser = torch.optim.SGD(network.parameters(), recipe.learning_rate)
    for done in range(1, recipe.epochs + 1):
        for batch in torch.randperm(len(targets)).split(recipe.batch):
            descend(optimiser, torch.nn.functional.nll_loss(network(inputs[batch]), targets[batch]))
        if done % _EPOCHS_A_STEP == 0 or done == recipe.epochs:
            yield network
