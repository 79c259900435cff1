"""What a stretch of EEG looks like, from the signal alone: where it is, its rhythm, and how that changes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from eegreview.review.likeness.field import Field, field_of
from eegreview.review.likeness.rhythm import Course, course_of
from eegreview.review.likeness.stretch import SHORTEST_S, Stretch
from eegreview.signals.derivation import LONGITUDINAL
from eegreview.signals.stream.chunk import Chunk
from eegreview.signals.stream.input import AnalysisInput

_RATE_HZ = 128
_BAND_HZ = (1.0, 40.0)
_WINDOW_S = 2
_EDGES_HZ = np.array([1, 2, 3, 4.5, 6.5, 9, 13, 19, 28, 40])
_WEIGHTS = np.array([1, 1.4, 1.7, 2.1, 2.5, 2.5, 2, 0.7, 0.5])
"""Of each band in finding the field. Slow waves and muscle are the largest in any EEG, and count for less."""
BACKGROUND_PIECES = 24
_MOST_LEADING = 4
_FLOOR_UV2 = 0.05
_ROWS, _BANDS = len(LONGITUDINAL), len(_EDGES_HZ) - 1


@dataclass(frozen=True, eq=False)
class Description:
    """One stretch of EEG, in words and as numbers."""

    leading: tuple[str, ...]
    """The derivations in which it stands out most, strongest first. Empty where there is no EEG."""
    rows: tuple[int, ...]
    """Their places in ``AnalysisInput.derivations``."""
    place: Field
    course: Course
    rise: np.ndarray
    """ln(power / the recording's usual power), of shape (18 rows, 9 bands). NaN where a row is unusable."""

    @property
    def frequency_hz(self) -> float | None:
        """None where there is no rhythm."""
        return self.course.frequency_hz

    @property
    def field(self) -> str:
        return self.place.words

    @property
    def rhythm(self) -> str:
        return self.course.rhythm

    @property
    def evolution(self) -> str:
        return self.course.evolution

    @property
    def words(self) -> str:
        """Such as ``T7 only, 6 Hz, steady``."""
        return ", ".join(filter(None, (self.field, self.rhythm, self.evolution)))


NO_EEG = Description(
    (), (), Field("No EEG to describe"), Course(), np.full((_ROWS, _BANDS), np.nan, np.float32)
)


class Describer:
    """Describes stretches of one recording. It may be handed to a worker thread."""

    def __init__(self, eeg: AnalysisInput, usual: np.ndarray | None = None) -> None:
        """``usual`` is a ``usual_power``: by default that of pieces spread over the recording."""
        self.eeg, self._usual = eeg, usual

    def __call__(self, stretch: Stretch) -> Description:
        """The leading derivations are those with most power above the recording's usual.

        So an electrode that is noisy all day does not lead every event.
        """
        signal, power = band_powers(self.eeg, stretch)
        usable = np.isfinite(power[:, 0])
        if not usable.any():
            return NO_EEG
        if self._usual is None:
            eeg = self.eeg.without_bad_spans()
            pieces = eeg.spread(SHORTEST_S, BACKGROUND_PIECES)
            self._usual = usual_power([band_powers(eeg, piece)[1] for piece in pieces])
        excess = np.fmax(power - self._usual, 0)
        if excess.sum() < 0.25 * np.nansum(power):
            excess = np.nan_to_num(power)
        strength = np.sqrt(excess @ _WEIGHTS)
        strength[~usable] = np.nan
        ranked = np.argsort(-strength)[: min(_MOST_LEADING, usable.sum())]
        rows = [int(row) for row in ranked if strength[row] >= 0.5 * strength[ranked[0]]]
        labels = self.eeg.labels
        return Description(
            tuple(labels[row] for row in rows),
            tuple(rows),
            field_of(labels, strength),
            course_of(signal[rows], _RATE_HZ),
            np.log((power + _FLOOR_UV2) / (self._usual + _FLOOR_UV2)).astype(np.float32),
        )


def usual_power(powers: Sequence[np.ndarray]) -> np.ndarray:
    """The median of some ``band_powers``, of shape (rows, bands). A row without any takes the others'."""
    usual = np.ma.median(np.ma.masked_invalid([NO_EEG.rise, *powers]), axis=0)
    return np.where(np.ma.getmaskarray(usual), np.ma.median(usual, axis=0).filled(0), usual.data)


def band_powers(eeg: AnalysisInput, stretch: Stretch) -> tuple[np.ndarray, np.ndarray]:
    """The signal (rows, samples), zero where unusable, and its power (rows, bands) by Welch's method.

    A row that is usable for less than half of the time has NaN.
    """
    if stretch[1] - stretch[0] < _WINDOW_S:
        return np.zeros((_ROWS, 0)), NO_EEG.rise
    chunk = Chunk(eeg, *stretch)
    usable = chunk.usable()
    signal = chunk.band(*_BAND_HZ, _RATE_HZ) * np.repeat(usable, _RATE_HZ, axis=1)
    size = _WINDOW_S * _RATE_HZ
    taper = np.hanning(size).astype(np.float32)
    windows = sliding_window_view(signal, size, axis=1)[:, ::_RATE_HZ]
    whole = sliding_window_view(usable, _WINDOW_S, axis=1).all(axis=2)
    spectra = np.abs(np.fft.rfft(windows * taper)).astype(float) ** 2 * (2 / (size * (taper**2).sum()))
    edges = (_EDGES_HZ * _WINDOW_S).astype(int)
    bands = np.add.reduceat(spectra, edges, axis=2)[..., :-1]
    power = (bands * whole[..., None]).sum(axis=1) / np.maximum(whole.sum(axis=1), 1)[:, None]
    power[whole.mean(axis=1) < 0.5] = np.nan
    return signal, power
