"""Trends of each hemisphere, a row a second, for reading a day at a glance.

Every track of the EEG but the asymmetry has a column for the left and one for the right. They come from the
bipolar derivations of that side which hold signal in that second.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from eegreview.jobs import Progress
from eegreview.signals import heart, scalp
from eegreview.signals.derivation import LONGITUDINAL, Derivation

if TYPE_CHECKING:
    from eegreview.signals.stream.chunk import Chunk
    from eegreview.signals.stream.input import AnalysisInput
    from eegreview.signals.stream.stage import Arrays

SPECTROGRAM = "trends_spectrogram"
"""Mean power density in dB re 1 µV²/Hz, at ``SPECTROGRAM_HZ``."""
AEEG = "trends_aeeg"
"""Peak-to-peak µV in C3-P3 and C4-P4 after the aEEG filter: 2 to 15 Hz, rising 12 dB a decade, 1 at 10 Hz."""
RHYTHMICITY = "trends_rhythmicity"
"""How nearly the two most rhythmic derivations repeat themselves after 0.2 to 0.7 s: 1 for a pure rhythm."""
ASYMMETRY = "trends_asymmetry"
"""Right minus left over right plus left, of the amplitude from 1 to 20 Hz, in per cent."""
SUPPRESSION = "trends_suppression"
"""The share of the second in stretches of half a second or more that swing by less than 10 µV."""
ALPHA_DELTA = "trends_alpha_delta"
"""The power from 8 to 13 Hz over that from 1 to 4 Hz."""
HEART_RATE = "trends_heart_rate"
"""Beats a minute; NaN where no ECG lead shows clear beats."""
ECG_LEADS = "trends_ecg_leads"
"""How many leads there were to try. It tells a missing ECG and an unclear one from time not analysed."""

SPECTROGRAM_HZ = np.arange(1, 41) / 2
_RATE_HZ = 64
_WINDOW_S = 4
_SUPPRESSED_UV = 10.0
_SIDES = ((0, 1, 2, 3, 8, 9, 10, 11), (4, 5, 6, 7, 12, 13, 14, 15))
"""Rows of ``LONGITUDINAL``; the same place in each is a pair of mirror images."""
_CENTRAL = _SIDES[0].index(LONGITUDINAL.index(("C3", "P3")))


class TrendStage:
    key = "trends-2"
    margin_s = heart.REACH_S

    def prepare(self, eeg: AnalysisInput, progress: Progress) -> Arrays:
        return {}

    def score(self, chunk: Chunk, reference: Arrays) -> Arrays:
        rows = _sided_rows(chunk.eeg)
        usable = chunk.usable(rows=rows).reshape(2, -1, chunk.seconds)
        signal = chunk.band(0.25, 100.0, _RATE_HZ, _WINDOW_S, rows).reshape(*usable.shape[:2], -1)
        density = _density(signal, chunk.seconds)
        in_uv = all(chunk.eeg.channels[index].calibrated for row in rows if row for index, _ in row.terms)
        measurable = usable & in_uv

        sides = _mean(density, usable[..., None])
        half_hertz = (sides[..., 1:80:2] + 2 * sides[..., 2:81:2] + sides[..., 3:82:2]) / 4
        left, right = _mean(np.sqrt(density[..., 4:81].sum(axis=-1)), usable & usable[::-1])
        rhythmic = np.sort(np.where(usable, _rhythmicity(density), -1), axis=1)[:, -2:]
        leads = heart.ecg_leads(chunk.eeg.channels, chunk.eeg.setup.bad)
        tracks = {
            SPECTROGRAM: 10 * np.log10(np.maximum(half_hertz, 1e-6)).transpose(1, 0, 2),
            AEEG: _aeeg(chunk, rows, measurable).T,
            RHYTHMICITY: _mean(rhythmic, rhythmic >= 0).T,
            ASYMMETRY: 100 * (right - left) / np.maximum(right + left, 1e-20),
            SUPPRESSION: _mean(_suppressed(signal, chunk.seconds), measurable).T,
            ALPHA_DELTA: (_power(sides, 8, 13) / np.maximum(_power(sides, 1, 4), 1e-20)).T,
            HEART_RATE: _heart_rate(chunk, leads),
            ECG_LEADS: np.full(chunk.seconds, len(leads)),
        }
        return {name: np.minimum(values, 60_000).astype(np.float16) for name, values in tracks.items()}


def _sided_rows(eeg: AnalysisInput) -> list[Derivation | None]:
    """The left rows, then the right. A stand-in from the midline or the other side does not count."""
    rows = []
    for wanted, places in zip((-1, 1), _SIDES, strict=True):
        for place in places:
            row = eeg.derivations[place]
            if row and not eeg.standard[place]:
                channels = [eeg.channels[index] for index, _ in row.terms]
                names = {name for one in channels for name in (one.electrode, one.reference) if name}
                sides = {scalp.side(name) for name in names - scalp.EARS if not name.islower()}
                row = row if sides - {0} == {wanted} else None
            rows.append(row)
    return rows


def _mean(values: np.ndarray, counted: np.ndarray) -> np.ndarray:
    """Over each side's derivations; NaN where none counts."""
    count = counted.sum(axis=1).astype(np.float32)
    return (values * counted).sum(axis=1) / np.where(count > 0, count, np.nan)


def _density(signal: np.ndarray, seconds: int) -> np.ndarray:
    """In µV²/Hz at steps of 0.25 Hz to just past 20 Hz, in a Hann window centred on each second."""
    length = _WINDOW_S * _RATE_HZ
    first = _WINDOW_S * _RATE_HZ + (_RATE_HZ - length) // 2
    windows = sliding_window_view(signal[..., first:], length, axis=-1)[
        ..., : seconds * _RATE_HZ : _RATE_HZ, :
    ]
    taper = np.hanning(length + 1)[:-1]
    taper *= np.sqrt(2 / (_RATE_HZ * np.mean(taper**2)))
    spectrum = np.fft.rfft(windows * taper.astype(np.float32), norm="ortho")[..., :82]
    return spectrum.real**2 + spectrum.imag**2


def _power(density: np.ndarray, low_hz: int, high_hz: int) -> np.ndarray:
    """In µV², by the trapezoid rule."""
    band = density[..., low_hz * _WINDOW_S : high_hz * _WINDOW_S + 1]
    return (band.sum(axis=-1) - (band[..., 0] + band[..., -1]) / 2) / _WINDOW_S


def _heart_rate(chunk: Chunk, leads: list[Derivation]) -> np.ndarray:
    """Each second from the first lead that is clear there."""
    margin_s, rate = heart.REACH_S, np.full(chunk.seconds, np.nan)
    middles_s = np.arange(chunk.start_s - margin_s, chunk.stop_s + margin_s) + 0.5
    recorded = (middles_s >= chunk.segment[0]) & (middles_s <= chunk.segment[1])  # the rest is mirrored
    for lead in leads:
        if (unknown := np.isnan(rate)).any():
            signal = chunk.band(*heart.BAND_HZ, heart.RATE_HZ, margin_s, [lead], order=2)[0]
            found = heart.heart_rate(signal, chunk.usable(margin_s, [lead])[0] & recorded)
            rate[unknown] = found[margin_s:-margin_s][unknown]
    return rate


def _rhythmicity(density: np.ndarray) -> np.ndarray:
    """The highest autocorrelation, with the 1/f slope of the background and the window's own taken out."""
    hz = np.arange(density.shape[-1]) / _WINDOW_S
    lags_s = np.arange(0.2, 0.7, 1 / 80)
    turn = 2 * np.pi * lags_s / _WINDOW_S
    window = (1 - turn / (2 * np.pi)) * (2 + np.cos(turn)) / 3 + np.sin(turn) / (2 * np.pi)
    weights = np.where(hz >= 1, hz, 0)
    waves = (weights * np.cos(2 * np.pi * np.outer(lags_s, hz)) / window[:, None]).astype(np.float32)
    flat = density.reshape(-1, len(hz))
    peak = (waves @ flat.T).max(axis=0) / np.maximum(flat @ weights.astype(np.float32), 1e-20)
    return np.clip(peak, 0, 1).reshape(density.shape[:-1])


def _aeeg(chunk: Chunk, rows: list[Derivation | None], measurable: np.ndarray) -> np.ndarray:
    rate_hz, margin_s, places = 2 * _RATE_HZ, _WINDOW_S, len(_SIDES[0])
    sides = rows[:places], rows[places:]
    order = sorted(range(places), key=lambda at: (-sum(bool(one[at]) for one in sides), abs(at - _CENTRAL)))
    chosen = [next((at for at in order if one[at]), 0) for one in sides]
    signal = chunk.band(1.7, 17.0, rate_hz, margin_s, [sides[0][chosen[0]], sides[1][chosen[1]]], order=8)
    slope = (np.fft.rfftfreq(signal.shape[1], 1 / rate_hz) / 10) ** 0.6
    signal = np.fft.irfft(np.fft.rfft(signal, norm="ortho") * slope.astype(np.float32), norm="ortho")
    # Rectified and smoothed, then scaled so that a sine wave reads its height from peak to peak.
    swings = np.pi * np.abs(signal).reshape(2, -1, rate_hz)[:, margin_s:-margin_s].mean(axis=-1)
    return np.where(measurable[(0, 1), chosen], swings, np.nan)


def _suppressed(signal: np.ndarray, seconds: int) -> np.ndarray:
    parts = 8
    blocks = np.ascontiguousarray(
        np.moveaxis(signal.reshape(*signal.shape[:2], -1, _RATE_HZ // parts), -1, 0)
    )

    def over_half_a_second(values: np.ndarray, combine: np.ufunc) -> np.ndarray:
        pairs = combine(values[..., 1:], values[..., :-1])
        return combine(pairs[..., 2:], pairs[..., :-2])

    high = over_half_a_second(blocks.max(axis=0), np.maximum)
    low = over_half_a_second(blocks.min(axis=0), np.minimum)
    covered = over_half_a_second(high - low < _SUPPRESSED_UV, np.logical_or)
    first = _WINDOW_S * parts - 3  # the first block that four windows cover is the fourth
    kept = covered[..., first : first + seconds * parts]
    return kept.reshape(*signal.shape[:2], seconds, parts).mean(axis=-1, dtype=np.float32)
