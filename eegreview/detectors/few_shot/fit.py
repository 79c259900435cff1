"""Learning a patient's model from a few seizures and some background."""

import hashlib
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

import numpy as np

from eegreview.detectors import explanation
from eegreview.detectors.cache import Cache
from eegreview.detectors.common.options import parse_options
from eegreview.detectors.contract import Example, FitOptions, Fitted
from eegreview.detectors.few_shot.dictionary import RATE_HZ
from eegreview.detectors.few_shot.forest import SegmentTable, paper_threshold, quiet_threshold
from eegreview.detectors.few_shot.importances import explain
from eegreview.detectors.few_shot.model import FOREST_NAME, MODEL_VERSION, SOURCES_NAME
from eegreview.detectors.few_shot.options import FewShotOptions
from eegreview.detectors.few_shot.regions import find_rows
from eegreview.detectors.few_shot.segments import SMOOTHING_S
from eegreview.detectors.few_shot.sources import SourceStage, learn_sources, least_margin_s
from eegreview.detectors.few_shot.training_data import (
    LabelledSpan,
    PatientData,
    choose_patient_data,
    seconds_of,
    spread,
)
from eegreview.detectors.few_shot.waveforms import BAND_HZ, TRACK, WaveformStage
from eegreview.detectors.patient import Presumed, check_enough
from eegreview.detectors.reuse import Reuse
from eegreview.jobs import Progress, part_of
from eegreview.signals.stream.chunk import Chunk
from eegreview.signals.stream.input import CHUNK_S, AnalysisInput
from eegreview.signals.stream.stage import Arrays, store_rows

_ICA_BUDGET_S = 240
_LOOKALIKES = 12
"""This many unread stretches of a whole recording may be seizures; a sample may hold its share of them."""


def fit(examples: Sequence[Example], folder: Path, options: FitOptions) -> Fitted:
    """Where a recording was scored by an earlier model, rows and components come from the cache."""
    chosen = parse_options(FewShotOptions(), options.settings)
    patient_data = choose_patient_data(examples)
    (seizure, ictal_usable), (background, quiet_usable) = (
        _signal(patient_data, spread(pieces, _ICA_BUDGET_S))
        for pieces in (patient_data.seizure, patient_data.background)
    )
    check_enough(ictal_usable.max(), quiet_usable.max())
    alive = ictal_usable > ictal_usable.max() / 2
    labels = tuple(label if good else "" for label, good in zip(patient_data.labels, alive, strict=True))
    options.progress(0.1)
    stage = _sources(patient_data, labels, seizure, background, chosen, options.seed)
    tracks, truth, presumed = _tracks(patient_data, stage, part_of(options.progress, 0.15, 0.85))
    check_enough((truth == 1).sum(), (truth == 0).sum())

    table = SegmentTable(tracks, chosen, options.seed)
    unread_s = sum(
        s for s, one in zip(patient_data.background_s, examples, strict=True) if isinstance(one, Presumed)
    )
    allowed = int(_LOOKALIKES * presumed.sum() / max(unread_s, 1))
    truth[table.lookalikes(truth, presumed, allowed)] = np.nan
    held_out = table.held_out(truth)
    if chosen.threshold == "paper":
        threshold = paper_threshold(truth, held_out)
    else:
        threshold = quiet_threshold(truth, held_out, presumed, allowed)
    options.progress(0.92)
    forest = table.grow(truth, chosen.trees)
    seizures = sum(len(example.seizures) for example in examples)
    told = explain(forest.feature_importance("gain"), stage, tracks, truth, seizure, seizures)
    texts = {
        FOREST_NAME: forest.model_to_string(),
        SOURCES_NAME: stage.stored(),
        explanation.FILE_NAME: told.stored(),
    }
    for name, text in texts.items():
        (folder / name).write_bytes(text.encode())
    options.progress(1.0)
    settings = {
        "version": MODEL_VERSION,
        "segments": chosen.segments,
        "blend": chosen.blend,
        "centre": threshold,
        "learned_rate_hz": patient_data.rate_hz,
    }
    notes = ["It is one patient's model, and says nothing of anyone else."]
    if (subjects := len({example.subject for example in examples})) > 1:
        notes.append(f"The recordings name {subjects} subjects, and were learned as one patient.")
    return Fitted(threshold, RATE_HZ, settings, tuple(notes))


def _signal(patient_data: PatientData, pieces: Sequence[LabelledSpan]) -> tuple[np.ndarray, np.ndarray]:
    """The band-passed seconds that hold signal, end to end, and how many of them each row has."""
    parts, counts = [], np.zeros(len(patient_data.labels), int)
    for eeg, group in patient_data.opened(pieces):
        chunk, rows = Chunk(eeg, group[0].start_s, group[-1].stop_s), find_rows(eeg, patient_data.labels)
        usable = chunk.usable(rows=rows)
        parts.append(chunk.band(*BAND_HZ, RATE_HZ, rows=rows)[:, np.repeat(usable.any(axis=0), RATE_HZ)])
        counts += usable.sum(axis=1)
    return np.concatenate(parts, axis=1), counts


def _under_review(patient_data: PatientData) -> bool:
    """Only a recording under review is learned from again and again, and worth the cache."""
    return any(isinstance(example, Presumed) for example in patient_data.examples)


def _sources(
    patient_data: PatientData,
    labels: tuple[str, ...],
    seizure: np.ndarray,
    background: np.ndarray,
    options: FewShotOptions,
    seed: int,
) -> SourceStage:
    """The components stay while the seizures do, so that more rejections leave every cached row valid."""
    with patient_data.examples[patient_data.seizure[0].example].open() as eeg:
        cache = Cache(eeg.recording, eeg.setup) if _under_review(patient_data) else None
    facts = repr((labels, options.components, options.variance, seed)).encode()
    key = f"few-shot-components-1-{hashlib.sha256(facts + seizure.tobytes()).hexdigest()}"
    if cache and (held := cache.load(key, "components")):
        return SourceStage.parse(held["text"].tobytes())
    stage = learn_sources(labels, seizure, background, options, seed)
    if cache:
        cache.save(key, "components", {"text": np.frombuffer(stage.stored().encode(), np.uint8)})
    return stage


def _tracks(
    patient_data: PatientData, stage: SourceStage, progress: Progress
) -> tuple[Arrays, np.ndarray, np.ndarray]:
    """The stages' rows of all pieces with unknown time between, their labels, and which are only presumed."""
    pieces = [*patient_data.seizure, *patient_data.background]
    seconds = seconds_of(pieces) + SMOOTHING_S * len(pieces)
    tracks: dict[str, np.ndarray] = {}
    truth, presumed = np.full(seconds, np.nan, np.float32), np.zeros(seconds, bool)
    at = done = 0
    cache_of = lru_cache(maxsize=1)(lambda eeg: Reuse(eeg, Cache(eeg.recording, eeg.setup)))
    for eeg, group in patient_data.opened(pieces):
        progress(done / len(pieces))
        cache = cache_of(eeg) if _under_review(patient_data) else None
        store_rows(tracks, seconds, at, _rows(stage, eeg, group[0].start_s, group[-1].stop_s, cache))
        for piece in group:
            truth[at : at + piece.seconds] = piece.ictal
            presumed[at : at + piece.seconds] = isinstance(patient_data.examples[piece.example], Presumed)
            at += piece.seconds
        at, done = at + SMOOTHING_S, done + len(group)
    truth[np.isnan(tracks[TRACK][:, 0, 0, 0])] = np.nan
    return tracks, truth, presumed & (truth == 0)


def _rows(stage: SourceStage, eeg: AnalysisInput, start_s: int, stop_s: int, cache: Reuse | None) -> Arrays:
    """Both stages over seconds that lie in one of the engine's chunks."""
    first_s, last_s = next(span for span in eeg.spans(CHUNK_S) if start_s < span[1])
    rows: dict[str, np.ndarray] = {}
    chunk = Chunk(eeg, start_s, stop_s, max(WaveformStage.margin_s, least_margin_s(eeg, start_s, stop_s)))
    for one in (WaveformStage(stage.labels), stage):
        if cache and (held := cache.kept_rows(one, (first_s, last_s))):
            rows |= {name: values[start_s - first_s : stop_s - first_s] for name, values in held.items()}
        else:
            rows |= one.score(chunk, {})
    return rows
