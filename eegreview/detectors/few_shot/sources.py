"""What the seizure components give: local variance, its ratio, and change points (sections III and V)."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from eegreview.detectors.few_shot.change_points import PIECE, bootstrap_thresholds, find_change_points
from eegreview.detectors.few_shot.dictionary import RATE_HZ
from eegreview.detectors.few_shot.ica import choose_components, constrained_ica
from eegreview.detectors.few_shot.options import FewShotOptions
from eegreview.detectors.few_shot.regions import find_rows
from eegreview.detectors.few_shot.variance import local_variance, plug_in_bandwidth, smooth
from eegreview.detectors.few_shot.waveforms import BAND_HZ
from eegreview.jobs import Progress
from eegreview.signals.stream.chunk import Chunk
from eegreview.signals.stream.input import AnalysisInput
from eegreview.signals.stream.stage import Arrays

BLOCK_S = 128
_CONTEXT_S = 64
"""Each block is the middle of a window of 256 s."""
_HALF = RATE_HZ // 2
_THINNING = 4
"""ICA looks at single instants, and neighbouring samples add little to them."""
_BANDWIDTH_PIECE = 8 * RATE_HZ
VARIANCE_TRACK = "few_shot_variance"
"""(seconds, half seconds, 2): the local variance of the enhanced signal in µV², and its ratio to the raw."""
CHANGE_TRACK = "few_shot_changes"
"""(seconds, half seconds): how far into the second a change point lies, or NaN."""


@dataclass(frozen=True, eq=False)
class SourceStage:
    labels: tuple[str, ...]
    constraint: np.ndarray
    """A topography for each component, with a row for each label."""
    change_thresholds: np.ndarray
    bandwidths: np.ndarray
    """h and b of equation 5, in samples."""
    of_average: bool
    """The variance of the channels' average, as in the paper, and not the average of their variances."""
    margin_s = BLOCK_S + _CONTEXT_S

    @cached_property
    def key(self) -> str:
        return f"few-shot-sources-1-{hashlib.sha256(self.stored().encode()).hexdigest()[:20]}"

    def stored(self) -> str:
        arrays = {
            name: getattr(self, name).tolist() for name in ("constraint", "change_thresholds", "bandwidths")
        }
        return json.dumps({"labels": self.labels, "of_average": self.of_average, **arrays})

    @classmethod
    def parse(cls, text: bytes) -> Self:
        stored = json.loads(text)
        arrays = (np.array(stored[name], float) for name in ("constraint", "change_thresholds", "bandwidths"))
        constraint, thresholds, bandwidths = arrays
        count = constraint.shape[-1]
        if constraint.shape != (len(stored["labels"]), count) or thresholds.shape[1:] != (
            count * (count + 1) // 2,
        ):
            raise ValueError("the components do not match their labels and thresholds")
        return cls(tuple(stored["labels"]), constraint, thresholds, bandwidths, bool(stored["of_average"]))

    def prepare(self, eeg: AnalysisInput, progress: Progress) -> Arrays:
        return {}

    def score(self, chunk: Chunk, reference: Arrays) -> Arrays:
        windows = _windows(chunk.eeg, chunk.start_s, chunk.stop_s)
        margin_s = least_margin_s(chunk.eeg, chunk.start_s, chunk.stop_s)
        rows, origin_s = find_rows(chunk.eeg, self.labels), chunk.start_s - margin_s
        signal, usable = chunk.band(*BAND_HZ, RATE_HZ, margin_s, rows), chunk.usable(margin_s, rows)
        variance = np.full((usable.shape[1], 2, 2), np.nan, np.float32)
        changes = np.full((usable.shape[1], 2), np.nan, np.float16)
        for block_s, start_s, stop_s in np.array(windows) - origin_s:
            counts = usable[:, start_s:stop_s].sum(axis=1)
            if (good := counts > counts.max() / 2).any():
                block = slice(max(block_s, start_s), min(block_s + BLOCK_S, stop_s))
                within = slice(block.start - start_s, block.stop - start_s)
                window = signal[good, start_s * RATE_HZ : stop_s * RATE_HZ]
                found = self._analyse(window, self.constraint[good])
                variance[block], changes[block] = (values[within] for values in found)
        kept = slice(margin_s, margin_s + chunk.seconds)
        return {VARIANCE_TRACK: variance[kept], CHANGE_TRACK: changes[kept]}

    def _analyse(self, signal: np.ndarray, constraint: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        sources, enhanced, raw = _enhance(signal, constraint, self.of_average)
        enhanced, raw = (local_variance(rows, *self.bandwidths) for rows in (enhanced, raw))
        series = np.stack([enhanced, enhanced / np.maximum(raw, 1e-3)])
        variance = series.reshape(2, -1, 2, _HALF).mean(axis=3).transpose(1, 2, 0)
        changes = np.full(2 * len(variance), np.nan)
        points = find_change_points(sources, self.change_thresholds)
        changes[points // _HALF] = points % RATE_HZ / RATE_HZ
        return variance, changes.reshape(-1, 2)


def least_margin_s(eeg: AnalysisInput, start_s: int, stop_s: int) -> int:
    """The context that the stage really uses for these seconds."""
    windows = _windows(eeg, start_s, stop_s)
    return max(start_s - windows[0][1], windows[-1][2] - stop_s)


def _windows(eeg: AnalysisInput, start_s: int, stop_s: int) -> list[tuple[int, int, int]]:
    """The start of each block that these seconds touch, with the ends of its window."""
    first_s, last_s = next(run for run in eeg.runs if start_s < run[1])
    return [
        (block_s, max(first_s, block_s - _CONTEXT_S), min(last_s, block_s + BLOCK_S + _CONTEXT_S))
        for block_s in range(start_s - start_s % BLOCK_S, stop_s, BLOCK_S)
    ]


def _enhance(signal: np.ndarray, constraint: np.ndarray, of_average: bool) -> tuple[np.ndarray, ...]:
    """The constrained sources, and the rows whose variance counts, of the enhanced and of the raw signal."""
    mixing, unmixing = constrained_ica(np.ascontiguousarray(signal[:, ::_THINNING]), constraint)
    sources = unmixing.astype(np.float32) @ signal
    if of_average:
        weights, raw = mixing.mean(axis=0, keepdims=True), signal.mean(axis=0, keepdims=True)
    else:  # a few rows with the mean square of all the enhanced channels
        weights, raw = np.linalg.qr(mixing, mode="r"), signal
        weights = weights * np.sqrt(len(weights) / len(signal))
    return sources, weights.astype(np.float32) @ sources, raw


def learn_sources(
    labels: tuple[str, ...], seizure: np.ndarray, background: np.ndarray, options: FewShotOptions, seed: int
) -> SourceStage:
    """From band-passed EEG with a row for each label. Rows without a label are left out."""
    rng, rows = np.random.default_rng(seed), np.array([bool(label) for label in labels])
    seizure, background = seizure[rows], background[rows]
    chosen = choose_components(seizure[:, ::2], background[:, ::2], rng, options.components)
    constraint = np.zeros((len(labels), chosen.shape[1]))
    constraint[rows] = chosen
    sources, enhanced, _ = _enhance(np.concatenate([background, seizure], axis=1), chosen, of_average=True)
    quiet = sources[:, : background.shape[1] // PIECE * PIECE].reshape(len(sources), -1, PIECE)
    pieces = enhanced[0, : enhanced.shape[1] // _BANDWIDTH_PIECE * _BANDWIDTH_PIECE].reshape(
        -1, _BANDWIDTH_PIECE
    )
    for_mean = float(np.median([plug_in_bandwidth(piece) for piece in pieces]))
    for_variance = np.median([plug_in_bandwidth(piece) for piece in (pieces - smooth(pieces, for_mean)) ** 2])
    thresholds = bootstrap_thresholds(quiet.swapaxes(0, 1), rng)
    return SourceStage(
        labels, constraint, thresholds, np.array([for_mean, for_variance]), options.variance == "average"
    )
