"""What a stretch of EEG looks like, from the signal alone: where it is, its rhythm, and how that changes."""

from dataclasses import dataclass

import numpy as np

from eegreview.review.likeness.bands import (
    BACKGROUND_PIECES,
    BROAD_EDGES_HZ,
    EDGES_HZ,
    RATE_HZ,
    ROWS,
    BandedStretch,
    UsualEeg,
    in_bands,
)
from eegreview.review.likeness.field import Field, field_of
from eegreview.review.likeness.rhythm import Course, course_of
from eegreview.review.likeness.stretch import SHORTEST_S, Stretch
from eegreview.signals.stream.input import AnalysisInput

_WEIGHTS = np.array([1, 1.4, 1.7, 2.1, 2.5, 2.5, 2, 0.7, 0.5])
"""Of each band in finding the field. Slow waves and muscle are the largest in any EEG, and count for less."""
_STANDS_OUT = 3
"""Times the usual power. Where no row has as much, the field is that of all there is."""
_MOST_LEADING = 4
_FEATURES = (len(BROAD_EDGES_HZ) - 1) * ROWS * (ROWS + 1) // 2


@dataclass(frozen=True, eq=False)
class Description:
    """One stretch of EEG, in words and as numbers."""

    leading: tuple[str, ...]
    """The derivations in which it stands out most, strongest first. Empty where there is no EEG."""
    rows: tuple[int, ...]
    """Their places in ``AnalysisInput.derivations``."""
    place: Field
    course: Course
    tangent: np.ndarray
    """How its covariances differ from the recording's usual: see ``UsualEeg.tangent_vector``."""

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


NO_EEG = Description((), (), Field("No EEG to describe"), Course(), np.full(_FEATURES, np.nan, np.float32))


class Describer:
    """Describes stretches of one recording. It may be handed to a worker thread."""

    def __init__(self, eeg: AnalysisInput, usual: UsualEeg | None = None) -> None:
        """``usual`` is by default that of pieces spread over the recording."""
        self.eeg, self._usual = eeg, usual

    def __call__(self, stretch: Stretch) -> Description:
        """The leading derivations are those with most power above the recording's usual.

        So an electrode that is noisy all day does not lead every event. Where they have a rhythm, the field
        is that rhythm's, and not that of the muscle or the blinks that go with it.
        """
        if (own := in_bands(self.eeg, stretch)) is None:
            return NO_EEG
        if self._usual is None:
            eeg = self.eeg.without_bad_spans()
            pieces = (in_bands(eeg, piece) for piece in eeg.spread(SHORTEST_S, BACKGROUND_PIECES))
            self._usual = UsualEeg.of([*filter(None, pieces)] or [own])
        strength = _lasting_strength(own, self._usual)
        course = course_of(own.signal[_leading(strength)], RATE_HZ)
        if course.track_hz:
            strength = _rhythm_strength(own, self._usual, np.array(course.track_hz))
            clearer = course_of(own.signal[_leading(strength)], RATE_HZ)
            course = clearer if clearer.track_hz else course
        overall = (own.power.mean(axis=1) - self._usual.power) @ _WEIGHTS
        rows, labels = _leading(strength), self.eeg.labels
        return Description(
            tuple(labels[row] for row in rows),
            tuple(rows),
            field_of(labels, strength, _amplitudes(overall, own.usable)),
            course,
            self._usual.tangent_vector(own),
        )


def _lasting_strength(own: BandedStretch, usual: UsualEeg) -> np.ndarray:
    """An amplitude for each row: of what lasts, so that a few blinks do not lead. Failing that, of all."""
    power, usual_power = own.power @ _WEIGHTS, usual.power @ _WEIGHTS
    for measure in (np.median(power, axis=1), power.mean(axis=1)):
        if (measure > _STANDS_OUT * usual_power).any():
            return _amplitudes(measure - usual_power, own.usable)
    return _amplitudes(measure, own.usable)


def _rhythm_strength(own: BandedStretch, usual: UsualEeg, track_hz: np.ndarray) -> np.ndarray:
    """An amplitude for each row, at the rhythm's frequency and while it lasts."""
    windows = np.flatnonzero(np.isfinite(track_hz))
    bands = np.digitize(track_hz[windows], EDGES_HZ[1:-1])
    power, usual_power = own.power[:, windows, bands], usual.power[:, bands]
    stands_out = (np.median(power - _STANDS_OUT * usual_power, axis=1) > 0).any()
    return _amplitudes(np.median(power - stands_out * usual_power, axis=1), own.usable)


def _amplitudes(power: np.ndarray, usable: np.ndarray) -> np.ndarray:
    return np.where(usable, np.sqrt(np.maximum(power, 0)), np.nan)


def _leading(strength: np.ndarray) -> list[int]:
    return [
        int(row)
        for row in np.argsort(-strength)[:_MOST_LEADING]
        if strength[row] >= 0.5 * np.nanmax(strength)
    ]
