"""Training the cascade's third stage. The first two have nothing to learn."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import lightgbm
import numpy as np
from safetensors.numpy import save

from eegreview.detectors.cascade import features
from eegreview.detectors.cascade.contact import HOPS_A_SECOND
from eegreview.detectors.cascade.model import POPULATION_FILE, POTATOES_FILE, REFERENCES, SMOOTHING_S
from eegreview.detectors.cascade.outliers import METHODS
from eegreview.detectors.cascade.potato import OWN
from eegreview.detectors.cascade.screening import is_own_reference
from eegreview.detectors.cascade.training_data import GatheredWindows, group_of
from eegreview.detectors.common.calibration import (
    LabelledRows,
    has_both_classes,
    offset_for_specificity,
    origin_of,
    rows_without_some_electrodes,
    train_while_gaining,
)
from eegreview.detectors.common.options import parse_options
from eegreview.detectors.common.sampling import Piece, sample_patients_and_others
from eegreview.detectors.contract import Example, FitOptions, Fitted
from eegreview.detectors.curve import ThresholdOrigin
from eegreview.errors import EegReviewError
from eegreview.jobs import no_progress, part_of
from eegreview.signals.stream.chunk import RATE_HZ
from eegreview.signals.stream.stage import Arrays

_LENIENCY = {"own": 3, "population": 1}
"""How many times the allowed share of background a classifier may pass. The gate vetoes most of ``own``'s."""
_ROUNDS_A_STEP = 10
_MOST_SEIZURE_IN_REFERENCE = 0.25


@dataclass(frozen=True)
class CascadeOptions:
    outliers: str = field(default="ocsvm", metadata={"choices": METHODS})
    features: str = field(default="summary", metadata={"choices": features.LAYOUTS})
    seizure_potatoes: int = field(default=4, metadata={"range": (1, 64)})
    leaves: int = field(default=31, metadata={"range": (2, 1024)})
    rounds: int = field(default=150, metadata={"range": (1, 10_000)})
    specificity: float = field(default=0.99, metadata={"range": (0.7, 1)})
    hours: float = field(default=13.0, metadata={"range": (0.1, 100)})


def fit(examples: Sequence[Example], folder: Path, options: FitOptions) -> Fitted:
    chosen = parse_options(CascadeOptions(), options.settings)

    def pieces(first: float, last: float) -> Iterator[Piece]:
        return sample_patients_and_others(
            examples,
            3600 * chosen.hours,
            margin_s=features.MARGIN_S,
            seed=options.seed,
            progress=part_of(options.progress, first, last),
        )

    data = GatheredWindows(pieces(0, 0.35))
    potatoes, notes = data.potatoes(chosen.seizure_potatoes, options.seed)
    population = data.population(potatoes)
    rows: dict[str, list[LabelledRows]] = {kind: [] for kind in REFERENCES}
    rng = np.random.default_rng(options.seed)
    for piece, own in _with_own_reference(pieces(0.35, 0.95), data, potatoes):
        references = {"population": population} | ({"own": own} if own else {})
        for kind, inputs in _inputs(piece, potatoes, references, chosen.features, rng).items():
            labels = np.where(piece.chunk.usable().any(axis=0), piece.labels, np.nan)
            rows[kind].append(LabelledRows(piece.example.subject, inputs, labels))

    offsets, train = {}, partial(_train, chosen=chosen, seed=options.seed)
    for kind, parts in rows.items():
        if not has_both_classes(parts):
            raise EegReviewError(
                "Training the cascade takes a subject with a seizure and 20 s of background."
            )
        trained = train_while_gaining(parts, examples, options.seed, train, _predict)
        (folder / f"{kind}.txt").write_bytes(trained.classifier.model_to_string().encode())
        specificity = 1 - _LENIENCY[kind] * (1 - chosen.specificity)
        offsets[kind] = offset_for_specificity(trained.held_out, SMOOTHING_S, specificity)
        notes.append(f"The {kind} classifier has {trained.classifier.num_trees()} trees.")
    for name, arrays in ((POTATOES_FILE, potatoes), (POPULATION_FILE, population)):
        (folder / name).write_bytes(save({key: np.ascontiguousarray(value) for key, value in arrays.items()}))
    settings = {"outliers": chosen.outliers, "features": chosen.features, "offsets": offsets}
    origin = origin_of((part.subject for part in trained.held_out), examples)
    return Fitted(0.5, RATE_HZ, settings, tuple(notes), origin or ThresholdOrigin(hand_set=True))


def _with_own_reference(
    pieces: Iterator[Piece], data: GatheredWindows, potatoes: Arrays
) -> Iterator[tuple[Piece, Arrays | None]]:
    """A long recording is its own reference, as in use. A clip takes its subject's background."""
    known: dict[object, Arrays | None] = {}
    for piece in pieces:
        example, eeg = piece.example, piece.chunk.eeg
        ictal_s = sum(stop_s - start_s for start_s, stop_s in example.seizures)
        alone = is_own_reference(eeg) and ictal_s < _MOST_SEIZURE_IN_REFERENCE * example.duration_s
        key = example if alone else group_of(piece)
        if key not in known:
            known[key] = (
                features.own_reference(eeg, potatoes, no_progress)
                if alone
                else data.subject(group_of(piece), potatoes)
            )
        yield piece, known[key]


def _inputs(
    piece: Piece, potatoes: Arrays, references: dict[str, Arrays], layout: str, rng: np.random.Generator
) -> dict[str, np.ndarray]:
    """One row a second, at another gain and often without some electrodes or the muscle band.

    Otherwise the classifier would learn which database a clip is from.
    """
    windows = features.read_windows(piece.chunk, dropped=rows_without_some_electrodes(piece.chunk.eeg, rng))
    windows = windows.scaled(float(np.exp(rng.normal(0, 0.2))))
    artifact = features.artifact_scores(windows, potatoes)
    without_muscle = rng.random() < 0.5
    found = {}
    for kind, reference in references.items():
        relative = features.relative_scores(windows, potatoes, reference)
        if without_muscle:
            relative[:, OWN.index("emg")] = np.nan
        found[kind] = features.in_context(artifact, relative, layout)[
            HOPS_A_SECOND // 2 :: HOPS_A_SECOND
        ].copy()
    return found


def _train(parts: Sequence[LabelledRows], chosen: CascadeOptions, seed: int) -> Iterator[lightgbm.Booster]:
    labels = np.concatenate([part.labels for part in parts])
    known = ~np.isnan(labels)
    parameters = {
        "objective": "binary",
        "num_leaves": chosen.leaves,
        "feature_fraction": 0.6,
        "max_bin": 63,
        "seed": seed,
        "deterministic": True,
        "force_col_wise": True,
        "num_threads": 1,
        "verbose": -1,
    }
    inputs = np.vstack([part.values for part in parts])
    booster = lightgbm.Booster(parameters, lightgbm.Dataset(inputs[known], labels[known], params=parameters))
    for done in range(1, chosen.rounds + 1):
        booster.update()
        if done % _ROUNDS_A_STEP == 0 or done == chosen.rounds:
            yield booster


def _predict(booster: lightgbm.Booster, inputs: np.ndarray) -> np.ndarray:
    return np.asarray(booster.predict(inputs, raw_score=True, num_threads=1))
