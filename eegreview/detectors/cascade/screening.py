"""The cascade's first two stages: how strange each window is, and the amplitudes behind an artifact.

Nothing here needs weights: each recording is its own reference. ``gated`` makes the decisions.

The default analysis shows these stages too and shares their cache, so they do without pyriemann's import.
"""

from dataclasses import dataclass

import numpy as np

from eegreview.detectors.cascade.contact import HOPS_A_SECOND, ContactRows, hop_amplitudes, mean_of_usable
from eegreview.detectors.cascade.declaration import SCREENING_TRACKS, WINDOW_S
from eegreview.detectors.cascade.outliers import outlier_scores
from eegreview.detectors.common import covariance, riemann_numpy
from eegreview.jobs import Progress
from eegreview.signals.derivation import LONGITUDINAL
from eegreview.signals.stream.chunk import Chunk
from eegreview.signals.stream.input import AnalysisInput
from eegreview.signals.stream.stage import Arrays

SHORTEST_REFERENCE_S = 600
"""A shorter recording may well be mostly seizure, so it cannot say what is usual."""
BAND_HZ = (4.0, 80.0)
CONTACT_BAND_HZ = (0.5, 80.0)
"""The drifts and pops of a loose electrode lie mostly below 4 Hz."""
RATE_HZ = 180
LOADING = 1e-3
"""The 18 bipolar rows have rank 16, so their covariance needs a little of the identity."""
_PIECE_S, _PIECES = 40, 60
_FEWEST_WINDOWS = 5
_NO_SIGNAL_UV = 0.3
_MARGIN_S = 2 * WINDOW_S
_ROWS = len(LONGITUDINAL)


def is_own_reference(eeg: AnalysisInput) -> bool:
    return sum(stop_s - start_s for start_s, stop_s in eeg.runs) >= SHORTEST_REFERENCE_S


@dataclass(frozen=True)
class ScreeningWindows:
    """Equations 1 and 2 for some 5 s windows, and which rows each can use."""

    spatial: np.ndarray
    """(windows, 18, 18)."""
    usable: np.ndarray
    temporal: np.ndarray
    """(windows, 18, 2, 2): the covariance of each row with itself in the next window."""
    usable_pairs: np.ndarray

    def means(self) -> Arrays:
        """Equation 3: the mean spatial matrix, and each row's mean temporal one."""
        temporal = [riemann_numpy.mean(*self._temporal(row)) for row in range(_ROWS)]
        return {
            "spatial": riemann_numpy.mean(self.spatial, self.usable),
            "temporal": np.array(temporal),
            "live": self.usable.sum(axis=0) > 0,
        }

    def vectors(self, means: Arrays) -> np.ndarray:
        """Equation 6: all tangent vectors side by side, (windows, 171 + 18 * 3) with all 18 rows."""
        live = np.flatnonzero(means["live"]).tolist()
        square = np.ix_(live, live)
        spatial = self.spatial[:, square[0], square[1]]
        parts = [riemann_numpy.tangent_vectors(spatial, self.usable[:, live], means["spatial"][square])]
        parts += [riemann_numpy.tangent_vectors(*self._temporal(row), means["temporal"][row]) for row in live]
        return np.hstack(parts)

    def _temporal(self, row: int) -> tuple[np.ndarray, np.ndarray]:
        usable = self.usable_pairs[:, row]
        return covariance.shrink(self.temporal[:, row], LOADING, usable), usable


class _WindowedChunk:
    """A chunk's signal over the whole windows that touch it, with one more on either side."""

    def __init__(self, chunk: Chunk, contact: ContactRows) -> None:
        lead_s = chunk.start_s % WINDOW_S + WINDOW_S
        length_s = -(-(lead_s + chunk.seconds) // WINDOW_S) * WINDOW_S + WINDOW_S
        first_s = _MARGIN_S - lead_s
        self.samples = slice(first_s * RATE_HZ, (first_s + length_s) * RATE_HZ)
        self.signal = chunk.band(*BAND_HZ, RATE_HZ, _MARGIN_S, contact.rows)[:, self.samples]
        self.usable = chunk.usable(_MARGIN_S, contact.rows)[:, first_s : first_s + length_s]
        self.seconds = slice(lead_s, lead_s + chunk.seconds)
        self.window_of_second = np.arange(length_s)[self.seconds] // WINDOW_S - 1

        seconds_uv = (
            hop_amplitudes(self.signal, RATE_HZ).reshape(len(self.signal), -1, HOPS_A_SECOND).mean(axis=2)
        )
        self.amplitude_uv = mean_of_usable(seconds_uv[:_ROWS], self.usable[:_ROWS])[self.seconds]
        bilateral_uv = mean_of_usable(seconds_uv[contact.bilateral], self.usable[contact.bilateral])
        by_window = bilateral_uv.reshape(-1, WINDOW_S).T
        self.bilateral_uv = mean_of_usable(np.nan_to_num(by_window), ~np.isnan(by_window))[1:-1]

    def windows(self) -> ScreeningWindows:
        length = WINDOW_S * RATE_HZ
        epochs = covariance.windows(self.signal[:_ROWS], length, length)[1:]
        usable = covariance.usable_throughout(self.usable[:_ROWS], WINDOW_S, WINDOW_S)[1:]
        return ScreeningWindows(
            covariance.shrink(covariance.sample_covariances(epochs[:-1]), LOADING, usable[:-1]),
            usable[:-1],
            covariance.sample_covariances(np.stack([epochs[:-1], epochs[1:]], axis=2)),
            np.stack([usable[:-1], usable[1:]], axis=2),
        )


@dataclass(frozen=True)
class ScreeningStage:
    """Gives ``SCREENING_TRACKS`` for any recording, NaN where it cannot tell."""

    method: str = "ocsvm"
    margin_s: int = _MARGIN_S
    as_overlay: bool = True
    """Another detector's overlay is spared PyOD's import. The scores are the same."""

    @property
    def key(self) -> str:
        return f"screening-3-{self.method}"

    def prepare(self, eeg: AnalysisInput, progress: Progress) -> Arrays:
        contact = ContactRows(eeg)
        spans = eeg.spread(_PIECE_S, _PIECES)
        parts = []
        amplitudes_uv: list[float] = []
        bilateral_uv: list[float] = []
        for done, span in enumerate(spans):
            progress(done / len(spans))
            reading = _WindowedChunk(Chunk(eeg, *span, _MARGIN_S), contact)
            parts.append(vars(reading.windows()).values())
            amplitudes_uv.extend(reading.amplitude_uv)
            bilateral_uv.extend(reading.bilateral_uv)
        usual_uv = [
            _usual(found) if is_own_reference(eeg) else np.nan for found in (amplitudes_uv, bilateral_uv)
        ]
        reference = {"usual_uv": np.array(usual_uv)}
        if not parts:
            return reference
        columns = [np.concatenate(column) for column in zip(*parts, strict=True)]
        some = ScreeningWindows(*columns).usable.any(axis=1)
        if some.sum() < _FEWEST_WINDOWS:
            return reference
        sample = ScreeningWindows(*(column[some] for column in columns))
        means = sample.means()
        vectors = sample.vectors(means)
        scores = outlier_scores(self.method, vectors, vectors, self.as_overlay)
        moments = np.array([scores.mean(), scores.std() + 1e-9])
        return {**reference, **means, "sample": vectors, "moments": moments}

    def score(self, chunk: Chunk, reference: Arrays) -> Arrays:
        contact = ContactRows(chunk.eeg)
        reading = _WindowedChunk(chunk, contact)
        anomaly = np.full(len(reading.bilateral_uv), np.nan)
        if "moments" in reference:
            windows = reading.windows()
            scores = outlier_scores(
                self.method, reference["sample"], windows.vectors(reference), self.as_overlay
            )
            mean, deviation = reference["moments"]
            anomaly = np.where(windows.usable.any(axis=1), (scores - mean) / deviation, np.nan)
        amplitude_uv, bilateral_uv = reference["usual_uv"]
        bilateral = (reading.bilateral_uv / bilateral_uv)[reading.window_of_second]
        if any(chunk.eeg.derivations):
            bilateral[~(reading.amplitude_uv > _NO_SIGNAL_UV)] = 0
        wide = chunk.band(*CONTACT_BAND_HZ, RATE_HZ, _MARGIN_S, contact.rows)[:, reading.samples]
        share, electrode = contact.largest_share(hop_amplitudes(wide, RATE_HZ), reading.usable)
        tracks = (
            anomaly[reading.window_of_second],
            bilateral,
            reading.amplitude_uv / amplitude_uv,
            share[reading.seconds],
            electrode[reading.seconds],
        )
        return {
            name: np.clip(track, -1e4, 1e4).astype(np.float16)
            for name, track in zip(SCREENING_TRACKS, tracks, strict=True)
        }


def _usual(amplitudes_uv: list[float]) -> float:
    """The median where there is signal. The paper's mean would follow a few minutes of huge artifact."""
    live = [value for value in amplitudes_uv if value > _NO_SIGNAL_UV]
    return float(np.median(live)) if live else np.nan
