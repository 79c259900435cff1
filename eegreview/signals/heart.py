"""Heart rate from an ECG lead, and NaN wherever the beats are not clear.

Beats are peaks of the envelope of the band in which the QRS complex is strong and P and T waves are weak,
after Pan and Tompkins (1985). Every level is taken from the seconds around a beat, so that a rate does not
depend on where a chunk begins. MNE's finder has one threshold for a whole recording, and always answers.
"""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from eegreview.recording.model import Channel, Kind
from eegreview.signals.derivation import Derivation

RATE_HZ = 128
BAND_HZ = (9.0, 30.0)
REACH_S = 13
"""The rate of a second depends on the lead for this long on either side."""
_LEAST_RATE_HZ = 60
_COUNTED_S = 4
_REFRACTORY_S = 0.2
_LONGEST_INTERVAL_S = 2.4
_T_WAVE_S = 0.42
_BEAT, _T_WAVE, _DOUBTFUL = 0.5, 0.7, 0.3
"""Shares of the usual beat's height."""
_LEAST_CONTRAST = 3.0
_LEAST_LIKENESS = 0.85


def ecg_leads(channels: Sequence[Channel], bad: frozenset[int]) -> list[Derivation]:
    """The good ECG channels in the order to try them. Two may be the ends of one lead, so that is first."""
    found = [
        index
        for index, channel in enumerate(channels)
        if channel.kind is Kind.ECG and index not in bad and channel.rate_hz >= _LEAST_RATE_HZ
    ][:3]
    leads = [Derivation(channels[index].label, ((index, 1.0),)) for index in found]
    if len(found) > 1:
        leads.insert(0, Derivation("ECG", ((found[0], 1.0), (found[1], -1.0))))
    return leads


def heart_rate(signal: np.ndarray, usable: np.ndarray) -> np.ndarray:
    """Beats a minute for each second, shape ``(seconds,)``. ``REACH_S`` at either end is only context.

    ``signal`` is a lead in ``BAND_HZ`` at ``RATE_HZ``, in any unit and either way up, and ``usable`` says
    which seconds hold it. With N(t) the count of beats, rising linearly from each to the next, the rate at t
    is 60 (N(t + 2) − N(t − 2)) / 4. It is known only if every interval that it counts is sound: at most
    2.4 s long, between two clear beats, and without a peak that might be another.
    """
    middles_s = np.arange(len(usable)) + 0.5
    beats, clear, doubtful = _find_beats(signal)
    if len(beats) < 2:
        return np.full(len(usable), np.nan)
    beats_s = beats / RATE_HZ
    lost_before = np.concatenate([[0], np.cumsum(~usable)])
    seconds = beats // RATE_HZ
    sound = (
        clear[:-1]
        & clear[1:]
        & (np.diff(beats_s) <= _LONGEST_INTERVAL_S)
        & (np.diff(np.searchsorted(doubtful, beats)) == 0)
        & (lost_before[seconds[1:] + 1] == lost_before[seconds[:-1]])
    )

    def gain(totals: np.ndarray) -> np.ndarray:
        first, last = (
            np.interp(middles_s + by_s, beats_s, totals, np.nan, np.nan)
            for by_s in (-_COUNTED_S / 2, _COUNTED_S / 2)
        )
        return last - first

    unsound = gain(np.concatenate([[0], np.cumsum(~sound)]))
    return np.where(unsound == 0, gain(np.arange(len(beats))) * 60 / _COUNTED_S, np.nan)


def _find_beats(signal: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The samples of the beats, which of them are clear, and the samples of peaks that might be beats."""
    window = np.hanning(15).astype(np.float32)
    envelope = np.sqrt(np.convolve(signal**2, window / window.sum(), "same"))
    by_second = envelope.reshape(-1, RATE_HZ)
    highest = by_second.max(axis=1)
    # Any three seconds hold a beat, and the median passes over an artifact.
    usual = np.median(_around(_around(highest, 1).max(axis=1), 3), axis=1)
    floor = _around(np.partition(by_second, RATE_HZ // 4)[:, RATE_HZ // 4], 1).mean(axis=1)

    peaks = np.flatnonzero((envelope[1:-1] > envelope[:-2]) & (envelope[1:-1] >= envelope[2:])) + 1
    peaks = peaks[envelope[peaks] > _DOUBTFUL * usual[peaks // RATE_HZ]]
    peaks = peaks[envelope[peaks] >= _around(envelope, round(_REFRACTORY_S * RATE_HZ))[peaks].max(axis=1)]
    heights = envelope[peaks]
    t_wave = np.zeros(len(peaks), bool)
    t_wave[1:] = (np.diff(peaks) < _T_WAVE_S * RATE_HZ) & (heights[1:] < _T_WAVE * heights[:-1])
    # A wave that is as brief as the beat before it is no T wave, but a smaller beat.
    sharpness = np.square(np.diff(_around(signal, 8)[peaks])).sum(axis=1) / heights**2
    t_wave[1:] &= sharpness[1:] < 0.7 * sharpness[:-1]
    tall = heights >= _BEAT * usual[peaks // RATE_HZ]
    beats = peaks[tall & ~t_wave]
    standing_out = envelope[beats] > _LEAST_CONTRAST * floor[beats // RATE_HZ]
    return beats, standing_out & (_likeness(signal, beats) > _LEAST_LIKENESS), peaks[~tall & ~t_wave]


def _likeness(signal: np.ndarray, beats: np.ndarray) -> np.ndarray:
    """Each beat's highest correlation with one of the two before or after it: bigeminy has two shapes."""
    reach, slack = 16, 2
    shapes = sliding_window_view(_around(signal, reach + slack)[beats], 2 * reach + 1, axis=1)
    shapes = shapes / np.maximum(np.linalg.norm(shapes, axis=2, keepdims=True), 1e-30)
    best = np.zeros(len(beats))
    for apart in (1, 2):
        alike = np.einsum("bls,bs->bl", shapes[apart:], shapes[:-apart, slack]).max(axis=1)
        alike *= beats[apart:] - beats[:-apart] <= _LONGEST_INTERVAL_S * RATE_HZ
        best[apart:] = np.maximum(best[apart:], alike)
        best[:-apart] = np.maximum(best[:-apart], alike)
    return best


def _around(values: np.ndarray, reach: int) -> np.ndarray:
    """A view with a row for each value: itself and ``reach`` on either side."""
    return sliding_window_view(np.pad(values, reach, "edge"), 2 * reach + 1)
