"""The cascade's third stage, up to the classifier: seven z-scores and the power feature, in context."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from eegreview.detectors.cascade.contact import HOPS_A_SECOND, hop_amplitudes, mean_of_usable
from eegreview.detectors.cascade.potato import (
    ARTIFACTS,
    EMG_RATE_HZ,
    OWN,
    SIGNALS,
    Band,
    Potato,
)
from eegreview.detectors.common import covariance
from eegreview.detectors.common.covariance import Covariances
from eegreview.detectors.gating import moving_mean
from eegreview.jobs import Progress
from eegreview.signals.stream.chunk import Chunk
from eegreview.signals.stream.input import AnalysisInput
from eegreview.signals.stream.stage import Arrays

MARGIN_S = 3
WINDOW_HOPS = 5
"""Windows are half a second long, and a tenth of a second apart."""
CONTEXT = 21
LAYOUTS = ("summary", "paper")
_PAPER_FEATURES = 8
POWER_BANDS = (
    SIGNALS["seizure"].band,
    Band(1, 3, 20),
    Band(3, 8, 40),
    Band(8, 14, 60),
    Band(14, 30, 100),
    SIGNALS["general"].band,
)
"""The paper's power feature, and the same in narrower bands."""
REFERENCE_SIGNALS = (*OWN, "seizure")
_PIECE_S, _PIECES = 8, 48


@dataclass(frozen=True, eq=False)
class PotatoWindows:
    """Half-second windows: covariances of each of ``SIGNALS``, and amplitudes in each of ``POWER_BANDS``."""

    covariances: Mapping[str, Covariances]
    amplitudes_uv: np.ndarray
    """(windows, bands): the mean absolute value over the usable rows."""

    def __len__(self) -> int:
        return len(self.amplitudes_uv)

    def scaled(self, gain: float) -> "PotatoWindows":
        covariances = {
            name: Covariances(own.matrices * gain**2, own.usable) for name, own in self.covariances.items()
        }
        return PotatoWindows(covariances, self.amplitudes_uv * gain)

    def __getitem__(self, chosen: np.ndarray | slice) -> "PotatoWindows":
        return PotatoWindows(
            {name: own[chosen] for name, own in self.covariances.items()}, self.amplitudes_uv[chosen]
        )

    @classmethod
    def join(cls, parts: Sequence["PotatoWindows"]) -> "PotatoWindows":
        covariances = {
            name: Covariances.join([part.covariances[name] for part in parts])
            for name in parts[0].covariances
        }
        return cls(covariances, np.concatenate([part.amplitudes_uv for part in parts]))


def read_windows(
    chunk: Chunk,
    *,
    overlapping: bool = True,
    names: Collection[str] = tuple(SIGNALS),
    dropped: Collection[int] = (),
) -> PotatoWindows:
    """Every hop of the chunk and its margins, or else two windows a second of the chunk alone."""
    margin_s, hop = (MARGIN_S, 1) if overlapping else (0, WINDOW_HOPS)
    usable_hops = np.repeat(chunk.usable(margin_s), HOPS_A_SECOND, axis=1)
    usable_hops[list(dropped)] = False
    usable = covariance.usable_throughout(usable_hops, WINDOW_HOPS, hop)
    bands = {SIGNALS[name].band for name in names} | set(POWER_BANDS)
    signals = {band: chunk.band(band.low_hz, band.high_hz, band.rate_hz, margin_s) for band in bands}

    covariances = {}
    for name in names:
        band, rows = SIGNALS[name].band, SIGNALS[name].rows
        samples = band.rate_hz // HOPS_A_SECOND
        epochs = covariance.windows(signals[band][rows], WINDOW_HOPS * samples, hop * samples)
        kept = usable[:, rows] & (name != "emg" or chunk.eeg.rate_hz >= EMG_RATE_HZ)
        covariances[name] = Covariances(covariance.oas(epochs, kept), kept)
    hops_uv = [
        mean_of_usable(hop_amplitudes(signals[band], band.rate_hz), usable_hops) for band in POWER_BANDS
    ]
    return PotatoWindows(covariances, covariance.windows(np.array(hops_uv), WINDOW_HOPS, hop).mean(axis=2))


def make_reference(sample: PotatoWindows, potatoes: Arrays) -> Arrays:
    """What is usual in ``sample``: two potatoes, the distances to each seizure potato, and the amplitudes."""
    reference: dict[str, np.ndarray] = {}
    for name in OWN:
        reference |= Potato.fit(sample.covariances[name]).arrays(name)
    for number, centre in enumerate(potatoes["seizure_centres"]):
        reference |= Potato.around(centre, sample.covariances["seizure"]).arrays(f"seizure{number}")
    known_uv = sample.amplitudes_uv[~np.isnan(sample.amplitudes_uv[:, 0])]
    reference["usual_uv"] = np.median(known_uv, axis=0) if len(known_uv) else np.ones(len(POWER_BANDS))
    return reference


def own_reference(eeg: AnalysisInput, potatoes: Arrays, progress: Progress) -> Arrays:
    spans = eeg.spread(_PIECE_S, _PIECES)
    parts = []
    for done, span in enumerate(spans):
        progress(done / len(spans))
        parts.append(read_windows(Chunk(eeg, *span), overlapping=False, names=REFERENCE_SIGNALS))
    return make_reference(PotatoWindows.join(parts), potatoes)


def artifact_scores(windows: PotatoWindows, potatoes: Arrays) -> np.ndarray:
    """(windows, 4): a z-score for each of ``ARTIFACTS``."""
    return np.column_stack(
        [Potato.stored(potatoes, name).z_scores(windows.covariances[name]) for name in ARTIFACTS]
    )


def relative_scores(windows: PotatoWindows, potatoes: Arrays, reference: Arrays) -> np.ndarray:
    """(windows, 9): what depends on the ``reference``.

    These are a z-score for each of ``OWN``, the mean |z| over the seizure potatoes, and ln(amplitude / usual)
    in each of ``POWER_BANDS``.
    """
    own = [Potato.stored(reference, name).z_scores(windows.covariances[name]) for name in OWN]
    # Algorithm 2. Its moving average spans five whole windows, so the hops between them add nothing.
    apart = windows.covariances["seizure"][::WINDOW_HOPS]
    smoothed = [
        moving_mean(Potato.stored(reference, f"seizure{number}").z_scores(apart), 5)
        for number in range(len(potatoes["seizure_centres"]))
    ]
    nearest = (np.arange(len(own[0])) + WINDOW_HOPS // 2) // WINDOW_HOPS
    seizure = np.abs(smoothed).mean(axis=0)[nearest]
    power = np.log((windows.amplitudes_uv + 1e-3) / (reference["usual_uv"] + 1e-3))
    return np.column_stack([*own, seizure, power])


def in_context(artifact: np.ndarray, relative: np.ndarray, layout: str) -> np.ndarray:
    """The classifier's input (hops of the chunk, features), from the scores of the 2.5 s around each hop.

    The ``paper`` layout is its eight features side by side at all 21 hops: 168. ``summary`` has the mean and
    the deviation of all 13 scores, and each of the five narrow bands against the wide one: 31.
    """
    lead = MARGIN_S * HOPS_A_SECOND - CONTEXT // 2 - WINDOW_HOPS // 2
    scores = np.hstack([artifact, relative]).astype(np.float32)
    context = covariance.windows(scores[lead : len(scores) - lead].T, CONTEXT, 1)
    if layout == "paper":
        return context[:, :_PAPER_FEATURES].reshape(len(context), -1)
    means = context.mean(axis=2)
    shares = means[:, _PAPER_FEATURES:] - means[:, [_PAPER_FEATURES - 1]]
    return np.hstack([means, context.std(axis=2), shares])
