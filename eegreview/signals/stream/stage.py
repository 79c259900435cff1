"""The unit of analysis: something that turns chunks into rows, one a second."""

from collections.abc import Mapping
from typing import Protocol

import numpy as np

from eegreview.jobs import Progress, no_progress
from eegreview.signals.stream.chunk import Chunk
from eegreview.signals.stream.input import CHUNK_S, AnalysisInput

Arrays = Mapping[str, np.ndarray]


class Stage(Protocol):
    """Detectors and trends are made of stages. Stages with one key run once and share one cache entry."""

    @property
    def key(self) -> str:
        """Names the computation. It must change with the code's results, the weights and the options."""

    @property
    def margin_s(self) -> int:
        """The context that ``score`` needs on either side of a chunk."""

    def prepare(self, eeg: AnalysisInput, progress: Progress) -> Arrays:
        """Whatever must be known of the whole recording, from a bounded sample (``AnalysisInput.spread``)."""

    def score(self, chunk: Chunk, reference: Arrays) -> Arrays:
        """Tracks: float arrays with ``chunk.seconds`` rows, NaN where unknown.

        Chunks come in any order and from several threads, and their size must not change a row.
        """


def store_rows(tracks: dict[str, np.ndarray], seconds: int, start_s: int, rows: Arrays) -> None:
    """Put one chunk's rows into whole-recording tracks, which begin as NaN."""
    for name, values in rows.items():
        if name not in tracks:
            tracks[name] = np.full((seconds, *values.shape[1:]), np.nan, values.dtype)
        tracks[name][start_s : start_s + len(values)] = values


def run_stage(
    stage: Stage, eeg: AnalysisInput, chunk_s: int = CHUNK_S, progress: Progress = no_progress
) -> dict[str, np.ndarray]:
    """One stage over a whole recording, in this thread and without the cache."""
    reference = stage.prepare(eeg.without_bad_spans(), lambda share: progress(0.0))
    tracks: dict[str, np.ndarray] = {}
    for start_s, stop_s in eeg.spans(chunk_s):
        rows = stage.score(Chunk(eeg, start_s, stop_s, stage.margin_s), reference)
        store_rows(tracks, eeg.seconds, start_s, rows)
        progress(stop_s / eeg.seconds)
    return tracks
