"""The ECOD gate: a seizure must be more unusual than its recording's mean window (equations 1 and 2)."""

from dataclasses import dataclass

import numpy as np

from eegreview.detectors.common.ecod import Ecod
from eegreview.jobs import Progress
from eegreview.signals.stream.chunk import Chunk
from eegreview.signals.stream.input import AnalysisInput
from eegreview.signals.stream.stage import Arrays

BAND_HZ = (1.0, 60.0)
_RATE_HZ = 128
_STEP_UV = 0.125
"""Samples are rounded to this, so that a window of the sample ties with itself in any chunk."""
_PIECES = 32
_WINDOWS_A_PIECE = 8


@dataclass(frozen=True)
class EcodStage:
    """Scores flattened windows that do not overlap. The distributions come from up to 256 of them."""

    window_s: int

    @property
    def key(self) -> str:
        return f"ecod-1-{self.window_s}"

    @property
    def margin_s(self) -> int:
        return self.window_s

    def prepare(self, eeg: AnalysisInput, progress: Progress) -> Arrays:
        pieces = eeg.spread(_WINDOWS_A_PIECE * self.window_s, _PIECES)
        sample = []
        for done, piece in enumerate(pieces):
            progress(done / len(pieces))
            windows, usable = self._windows(Chunk(eeg, *piece, self.margin_s))
            sample.append(windows[usable.any(axis=1)])
        if not any(map(len, sample)):
            return {}
        fitted = Ecod.fit(np.concatenate(sample))
        return {"columns": fitted.columns, "symmetric": fitted.symmetric}

    def score(self, chunk: Chunk, reference: Arrays) -> Arrays:
        if not reference:
            return {"ecod_score": np.full(chunk.seconds, np.nan, np.float32)}
        windows, usable = self._windows(chunk)
        scores = Ecod(reference["columns"], reference["symmetric"]).scores(windows) / windows.shape[1]
        seconds = np.where(usable, scores[:, None], np.nan).astype(np.float32).ravel()
        return {"ecod_score": seconds[chunk.start_s % self.window_s :][: chunk.seconds]}

    def _windows(self, chunk: Chunk) -> tuple[np.ndarray, np.ndarray]:
        """The windows of the recording's grid that touch the chunk, and which seconds hold signal."""
        before_s = chunk.start_s % self.window_s
        count = -(-(before_s + chunk.seconds) // self.window_s)
        first_s = self.margin_s - before_s
        last_s = first_s + count * self.window_s
        rows = [row for row in chunk.eeg.derivations if row]
        signal = chunk.band(*BAND_HZ, _RATE_HZ, self.margin_s, rows)[
            :, first_s * _RATE_HZ : last_s * _RATE_HZ
        ]
        usable = chunk.usable(self.margin_s)[:, first_s:last_s].any(axis=0)
        steps = np.rint(np.clip(signal / _STEP_UV, -32767, 32767)).astype(np.int16)
        windows = steps.reshape(len(rows), count, self.window_s * _RATE_HZ).swapaxes(0, 1)
        return windows.reshape(count, -1), usable.reshape(count, -1)


def passes(scores: np.ndarray) -> np.ndarray:
    """1 above the mean of the scores so far, else 0; NaN stays NaN."""
    known = ~np.isnan(scores)
    mean = scores[known].mean(dtype=float) if known.any() else 0.0
    return np.where(known, scores > mean, np.nan).astype(np.float16)
