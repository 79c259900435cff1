"""Training the tangent-space detector."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np
from safetensors.numpy import save
from sklearn.neural_network import MLPClassifier

from eegreview.detectors.cascade.screening import is_own_reference
from eegreview.detectors.common import riemann
from eegreview.detectors.common.calibration import (
    LabelledRows,
    offset_for_specificity,
    origin_of,
    rows_without_some_electrodes,
    train_while_gaining,
)
from eegreview.detectors.common.covariance import Covariances
from eegreview.detectors.common.options import parse_options
from eegreview.detectors.common.sampling import Piece, sample_patients_and_others
from eegreview.detectors.contract import Example, FitOptions, Fitted
from eegreview.detectors.curve import ThresholdOrigin
from eegreview.detectors.tangent_space import features
from eegreview.detectors.tangent_space.model import WEIGHTS_FILE, log_odds
from eegreview.errors import EegReviewError
from eegreview.jobs import no_progress
from eegreview.signals.stream.stage import Arrays

_EPOCHS_A_STEP = 2
_MIRRORED = np.r_[4:8, 0:4, 12:16, 8:12, 16, 17]
"""The rows with left and right swapped."""
_ALTERED_COPIES = 3


@dataclass(frozen=True)
class TangentSpaceOptions:
    shrinkage: float = field(default=0.1, metadata={"range": (0, 0.99)})
    reference: str = field(default="all", metadata={"choices": ("all", "seizure", "background")})
    features: int = field(default=171, metadata={"range": (1, 171)})
    """How many to keep, of the largest variance."""
    recentre: bool = False
    hidden: int = field(default=100, metadata={"range": (1, 4096)})
    epochs: int = field(default=40, metadata={"range": (1, 1000)})
    specificity: float = field(default=0.99, metadata={"range": (0.5, 1)})
    hours: float = field(default=20.0, metadata={"range": (0.1, 200)})


@dataclass(frozen=True, eq=False)
class _Sample:
    """One piece's labelled windows."""

    example: Example
    windows: Covariances
    labels: np.ndarray
    dropped: list[list[int]]
    """The rows that each altered copy lacks."""


def fit(examples: Sequence[Example], folder: Path, options: FitOptions) -> Fitted:
    chosen = parse_options(TangentSpaceOptions(), options.settings)
    tangent, rng = features.TangentMap(chosen.shrinkage, riemann), np.random.default_rng(options.seed)
    samples, own_means = [], {}
    for piece in sample_patients_and_others(
        examples,
        3600 * chosen.hours,
        margin_s=features.MARGIN_S,
        seed=options.seed,
        progress=lambda share: options.progress(0.6 * share),
    ):
        samples.append(_read(piece, rng))
        if chosen.recentre and is_own_reference(piece.chunk.eeg) and piece.example not in own_means:
            own_means[piece.example] = tangent.recording_mean(piece.chunk.eeg, no_progress)
    samples = [sample for sample in samples if len(sample.labels)]
    if len({label for sample in samples for label in sample.labels.tolist()}) < 2:
        raise EegReviewError(
            "Training tangent-space takes both seizures and background, on scalp electrodes."
        )

    mean = _mean_of(samples, chosen.reference, tangent)
    means = (_background_means(samples, tangent) | own_means) if chosen.recentre else {}
    rows = [_rows(sample, tangent, means.get(sample.example, mean), rng) for sample in samples]

    train = partial(_train, chosen=chosen, seed=options.seed)
    trained = train_while_gaining(
        rows, examples, options.seed, train, lambda weights, values: log_odds(values[0], weights)
    )
    weights = {**trained.classifier, "mean": mean}
    weights["output_bias"] += offset_for_specificity(trained.held_out, 1, chosen.specificity)
    (folder / WEIGHTS_FILE).write_bytes(
        save({name: np.ascontiguousarray(array) for name, array in weights.items()})
    )
    settings = {"shrinkage": chosen.shrinkage, "recentre": chosen.recentre}
    note = f"Trained for {min(chosen.epochs, _EPOCHS_A_STEP * trained.steps)} epochs."
    origin = origin_of((part.subject for part in trained.held_out), examples)
    return Fitted(0.5, features.RATE_HZ, settings, (note,), origin or ThresholdOrigin(hand_set=True))


def _read(piece: Piece, rng: np.random.Generator) -> _Sample:
    windows = features.read_covariances(piece.chunk)
    seconds = features.window_middles_s(piece.chunk) - piece.chunk.start_s
    inside = (seconds >= 0) & (seconds < len(piece.labels))
    windows, labels = windows[inside], piece.labels[seconds[inside]]
    kept = ~np.isnan(labels) & windows.usable.any(axis=1)
    dropped = [rows_without_some_electrodes(piece.chunk.eeg, rng) for _ in range(_ALTERED_COPIES)]
    return _Sample(piece.example, windows[kept], labels[kept], dropped)


def _mean_of(samples: Sequence[_Sample], which: str, tangent: features.TangentMap) -> np.ndarray:
    wanted = {"all": (0, 1), "seizure": (1,), "background": (0,)}[which]
    return tangent.mean(
        Covariances.join([sample.windows[np.isin(sample.labels, wanted)] for sample in samples])
    )


def _background_means(samples: Sequence[_Sample], tangent: features.TangentMap) -> dict[Example, np.ndarray]:
    """A clip is too short to have a mean of its own, so it takes that of its subject's background."""
    groups = defaultdict(list)
    for sample in samples:
        groups[sample.example.dataset, sample.example.subject].append(sample)
    means: dict[Example, np.ndarray] = {}
    for group in groups.values():
        if any((sample.labels == 0).any() for sample in group):
            means |= dict.fromkeys(
                (sample.example for sample in group), _mean_of(group, "background", tangent)
            )
    return means


def _rows(
    sample: _Sample, tangent: features.TangentMap, mean: np.ndarray, rng: np.random.Generator
) -> LabelledRows:
    """(copies, windows, 171): as they are, then at other gains, with electrodes lost, some mirrored."""
    copies = [tangent.vectors(sample.windows, mean)]
    for number, dropped in enumerate(sample.dropped):
        usable = sample.windows.usable.copy()
        usable[:, dropped] = False
        gains = np.exp(rng.normal(0, 0.4, (len(usable), 1, 1))).astype(np.float32)
        vectors = tangent.vectors(Covariances(sample.windows.matrices * gains, usable), mean)
        copies.append(vectors if number % 2 else _mirror(vectors))
    return LabelledRows(sample.example.subject, np.array(copies), sample.labels)


def _mirror(vectors: np.ndarray) -> np.ndarray:
    """The same departure from the reference, on the other side of the head."""
    rows, columns = np.triu_indices(len(_MIRRORED))
    places = np.zeros((len(_MIRRORED),) * 2, int)
    places[rows, columns] = places[columns, rows] = np.arange(len(rows))
    return vectors[:, places[_MIRRORED[rows], _MIRRORED[columns]]]


def _train(parts: Sequence[LabelledRows], chosen: TangentSpaceOptions, seed: int) -> Iterator[Arrays]:
    vectors = np.vstack([copy for part in parts for copy in part.values])
    labels = np.concatenate([np.tile(part.labels, len(part.values)) for part in parts]).astype(int)
    selected = np.sort(np.argsort(-vectors.var(axis=0), kind="stable")[: chosen.features])
    vectors = vectors[:, selected]
    network = MLPClassifier(
        (chosen.hidden,),
        alpha=0.1,
        batch_size=min(256, len(labels)),
        random_state=np.random.RandomState(seed),
    )
    names = ("hidden", "output", "hidden_bias", "output_bias")
    for done in range(1, chosen.epochs + 1):
        network.partial_fit(vectors, labels, classes=[0, 1])
        if done % _EPOCHS_A_STEP == 0 or done == chosen.epochs:
            layers = dict(zip(names, (*network.coefs_, *network.intercepts_), strict=True))
            yield layers | {"selected": selected}
