"""What each derivation looks like in each second: spectrum, rhythmicity, waveform, field and evolution.

No feature depends on polarity, and only the first depends on gain.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from eegreview.signals.stream.chunk import Chunk

RATE_HZ = 96
"""Any file from 100 Hz up can give this rate, so no feature can tell one amplifier's rate from another's."""
REACH_S = 6
"""A second's features depend on this many seconds on either side."""
COUNT = 81
"""Features are only ever appended: a model reads as many as it was trained on."""
FIELD = slice(61, 73)
"""The features that compare a row with another."""
EVOLUTION = slice(73, 81)
"""The first is how far the spectrum's peaks stand out; the rest say where they lie and how they move."""
MIRROR = [4, 5, 6, 7, 0, 1, 2, 3, 12, 13, 14, 15, 8, 9, 10, 11, 16, 17]
"""For each row, the same derivation over the other hemisphere."""
BESIDE = [8, 9, 10, 11, 12, 13, 14, 15, 0, 1, 2, 3, 4, 5, 6, 7, 16, 17]
"""For each row, its neighbour in the other chain of the same hemisphere."""
PARTNERS = np.array(
    [
        [0, 0, 1, 2, 4, 4, 5, 6, 8, 8, 9, 10, 12, 12, 13, 14, 16, 16],
        [1, 2, 3, 3, 5, 6, 7, 7, 9, 10, 11, 11, 13, 14, 15, 15, 17, 17],
        MIRROR,
        BESIDE,
    ]
)
"""The row in front, the row behind, the twin and the row beside; a row's own number where there is none."""
_FIELD_PARTNERS = PARTNERS[[0, 1, 2, 0, 1, 2, 3, 3, 0, 1, 0, 1]]
_WINDOW_S = 4
_BLOCK_S = 900
"""Row-seconds worked on at once, so that their spectra stay in the processor's cache."""
_TINY = np.float32(1e-4)

_HZ = np.arange(42 * _WINDOW_S) / _WINDOW_S
_ENVELOPE_HZ = _HZ[: 12 * _WINDOW_S + 1]


def _triangles(corners_hz: list[float]) -> np.ndarray:
    triples = sliding_window_view(corners_hz, 3)
    return np.array([np.interp(_HZ, triple, (0, 1, 0)) for triple in triples], np.float32)


def _lag_table(hz: np.ndarray, emphasis: np.ndarray, lags_s: np.ndarray) -> np.ndarray:
    """Turns a power spectrum into autocovariances, corrected for the taper; the first lag is zero."""
    lags_s = np.concatenate([[0], lags_s])[:, None]
    taper = np.exp(-((lags_s / 1.53) ** 2))
    return (np.cos(2 * np.pi * hz * lags_s) * emphasis / np.sqrt(taper)).astype(np.float32)


_BANDS = _triangles([0.1, 0.6, 1.2, 1.9, 2.6, 3.4, 4.4, 5.6, 7, 8.6, 10.5, 13, 16, 20, 25, 31, 38, 42])
_OCTAVES = _triangles([0.5, 1.6, 3, 5.5, 9.5, 16, 28])
_WHITENING = (_HZ / (1 + (_HZ / 22) ** 8) * (_HZ > 0.6)).astype(np.float32)
_LOG_HZ = np.log(np.maximum(_HZ, 0.25) / 5).astype(np.float32)
_LAGS_S = np.concatenate([np.geomspace(0.02, 0.3, 30, endpoint=False), np.linspace(0.3, 1.3, 36)])
_LAG_GROUPS = np.searchsorted(_LAGS_S, [0.04, 0.075, 0.135, 0.25, 0.45, 0.8, 2])
_SLOW_LAGS = _lag_table(_HZ, _WHITENING / np.maximum(_HZ, 2.5) * np.minimum(_HZ / 2, 1), _LAGS_S)
_FAST_LAGS = _lag_table(_HZ, _WHITENING * np.minimum(_HZ, 6), _LAGS_S)
_ENVELOPE_LAGS_S = np.linspace(0.05, 1.3, 42)
_ENVELOPE_GROUPS = np.searchsorted(_ENVELOPE_LAGS_S, [0.1, 0.25, 0.45, 0.8, 2])
_ENVELOPE_LAGS = _lag_table(_ENVELOPE_HZ, np.clip(_ENVELOPE_HZ - 0.4, 0, 1), _ENVELOPE_LAGS_S)
_FINE_HZ = np.geomspace(1.3, 32, 48)
_BELLS = np.exp(-(((_HZ - _FINE_HZ[:, None]) / np.maximum(0.06 * _FINE_HZ[:, None], 0.25)) ** 2)) * _HZ**1.5
_FINE = (_BELLS * (_BELLS > 1e-6) * (_FINE_HZ**1.5 / _BELLS.sum(axis=1))[:, None]).astype(np.float32)
"""Turns a power spectrum into a whitened one, in steps of 7 % of frequency."""
_APART = np.subtract.outer(np.arange(len(_FINE_HZ)), np.arange(len(_FINE_HZ)))
_NEARBY = np.exp(-((_APART / 7) ** 2)) * (abs(_APART) < 20)
_MOMENTS = [(_NEARBY * _APART**power).sum(axis=1, keepdims=True) for power in range(3)]
_FLOOR = _NEARBY * (_MOMENTS[2] - _APART * _MOMENTS[1]) / (_MOMENTS[0] * _MOMENTS[2] - _MOMENTS[1] ** 2)
"""Fits a straight line around each step, so that the slope of muscle or of slow waves is no peak."""
_ABOVE_FLOOR = (np.eye(len(_FINE_HZ)) - _FLOOR).astype(np.float32)
_FINE_LOG_HZ = np.log(_FINE_HZ / 6).astype(np.float32)
_GLIDES = {
    reach_s: ((least <= _APART) & (most >= _APART)).astype(np.float32) / (most - least + 1)
    for reach_s, least, most in ((2, 1, 2), (4, 2, 5))
}
"""By the seconds compared on either side: moves a spectrum up by as many steps of 7 % as a seizure glides."""


def read_signal(chunk: Chunk, margin_s: int = 0) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Which of the 18 rows the recording has, their signal for ``describe``, and when each is usable."""
    rows = np.flatnonzero([row is not None for row in chunk.eeg.derivations])
    derivations = [chunk.eeg.derivations[row] for row in rows]
    return rows, chunk.band(0.5, 40.0, RATE_HZ, margin_s, derivations), chunk.usable(margin_s, derivations)


def describe(signal_uv: np.ndarray, rows: np.ndarray, hop_s: int = 1) -> np.ndarray:
    """From ``(rows, seconds * RATE_HZ)`` to ``(rows, seconds / hop_s, COUNT)``. Feature 0 is ln amplitude.

    ``rows`` says which of the 18 derivations the signal holds. ``hop_s`` is 1 or 2.
    """
    step = max(1, _BLOCK_S * RATE_HZ * hop_s // signal_uv.shape[1])
    own = np.concatenate([_describe(signal_uv[at : at + step], hop_s) for at in range(0, len(rows), step)])
    slope = np.zeros_like(signal_uv)
    slope[:, 1:-1] = signal_uv[:, 2:] - signal_uv[:, :-2]
    partners = places_in(rows, PARTNERS)
    waves, slopes = (_likeness(trace, partners)[:, ::hop_s] for trace in (signal_uv, slope))
    # One failing electrode gives -0.99 where a real focus gives -0.8: this stretches the difference.
    extremes = np.arctanh(0.99 * np.concatenate([waves[..., :2], slopes[..., :2]], axis=2))
    field = [waves[..., :3], slopes[..., :3], waves[..., 3:], slopes[..., 3:], extremes]
    return np.concatenate([own[..., : FIELD.start], *field, own[..., FIELD.start :]], axis=2)


def places_in(rows: np.ndarray, partners: np.ndarray) -> np.ndarray:
    """Where in ``rows`` each one's partners are; its own place where a partner is not among them."""
    places = np.full(len(MIRROR), -1)
    places[rows] = np.arange(len(rows))
    found = places[partners[..., rows]]
    return np.where(found < 0, np.arange(len(rows)), found)


def without_lost_partners(features: np.ndarray, usable: np.ndarray, rows: np.ndarray) -> None:
    """Zero, in place, each row's likeness to a partner that is absent or not usable. Both may be batches."""
    partners = places_in(rows, _FIELD_PARTNERS)
    kept = usable[..., partners, :] & (partners != np.arange(len(rows)))[..., None]
    features[..., FIELD] *= np.moveaxis(kept, -3, -1)


def _likeness(signal_uv: np.ndarray, partners: np.ndarray) -> np.ndarray:
    """Correlations with each partner. A fault of one electrode shows as -1, a blink as 1 with the twin."""
    seconds = signal_uv.reshape(len(signal_uv), -1, RATE_HZ)
    size = np.sqrt(_around(np.vecdot(seconds, seconds))) + _TINY
    found = [
        _around(np.vecdot(seconds, seconds[rows]))
        / (size * size[rows])
        * (rows != np.arange(len(rows)))[:, None]
        for rows in partners
    ]
    return np.stack(found, axis=-1)


def _describe(signal_uv: np.ndarray, hop_s: int) -> np.ndarray:
    edge = (_WINDOW_S - 1) * RATE_HZ // 2
    padded = np.pad(signal_uv.astype(np.float32), ((0, 0), (edge + 4, edge + 4)), mode="reflect")
    smooth = padded[:, :-2] + padded[:, 2:] + 2 * padded[:, 1:-1]
    smooth = (smooth[:, :-2] + smooth[:, 2:] + 2 * smooth[:, 1:-1]) / 16
    wave, raw = smooth[:, 2:-2], padded[:, 4:-4]
    slope = smooth[:, 3:-1] - smooth[:, 1:-3]
    sharpness = smooth[:, 4:] + smooth[:, :-4] - 2 * wave
    muscle = raw - wave

    power = _power(raw, RATE_HZ, hop_s)[: len(_HZ)]
    level = np.log(_WHITENING @ power) / 2
    columns = [level[None], np.log(_BANDS @ power) / 2 - level, *_peaks(power)]
    columns += [_periodicity(table @ power, _LAG_GROUPS) for table in (_SLOW_LAGS, _FAST_LAGS)]
    for fast in (sharpness, muscle):
        envelope = np.abs(fast).reshape(len(fast), -1, 4) @ np.ones(4, np.float32)
        covariance = _ENVELOPE_LAGS @ _power(envelope, RATE_HZ // 4, hop_s, centred=True)
        columns.append(_periodicity(covariance, _ENVELOPE_GROUPS))
    for trace in (wave, slope, sharpness, muscle):
        columns.append(_shape(trace[:, edge:-edge], level, hop_s))
    columns.append(_evolution(power, len(signal_uv), hop_s))
    return np.concatenate(columns).T.reshape(len(signal_uv), len(level) // len(signal_uv), -1)


def _power(padded: np.ndarray, rate_hz: int, hop_s: int, centred: bool = False) -> np.ndarray:
    """Spectra of windows ``hop_s`` apart: a row for each frequency, a column for each row and second."""
    size = _WINDOW_S * rate_hz
    windows = sliding_window_view(padded, size, axis=1)[:, :: rate_hz * hop_s]
    if centred:
        windows = windows - windows.mean(axis=2, keepdims=True)
    taper = (np.hanning(size + 1)[:-1] * 2 / size).astype(np.float32)
    magnitude = np.abs(fft.rfft((windows * taper).reshape(-1, size), overwrite_x=True))
    return np.ascontiguousarray(magnitude.T) ** 2 + _TINY**2


def _peaks(power: np.ndarray) -> list[np.ndarray]:
    """How narrow the spectrum is, in each octave and overall, and where its peak lies."""
    share = power * _WHITENING[:, None] + _TINY**2
    share /= share.sum(axis=0)
    squared = share**2
    narrowness = np.log((_OCTAVES**2 @ squared + _TINY**4) / (_OCTAVES @ share + _TINY**2) ** 2)
    overall = squared.sum(axis=0)
    peak = _LOG_HZ @ squared / overall
    spread = np.sqrt(np.maximum(_LOG_HZ**2 @ squared / overall - peak**2, 1e-3))
    return [narrowness, np.stack([np.log(overall), peak, spread])]


def _periodicity(covariance: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """For each range of lags, how far the autocorrelation climbs back from its lowest value so far."""
    correlation = covariance[1:] / covariance[0]
    lowest = correlation[0].copy()
    for at_lag in correlation:
        np.minimum(lowest, at_lag, out=lowest)
        at_lag -= lowest
    return np.stack([correlation[first:last].max(axis=0) for first, last in sliding_window_view(groups, 2)])


def _shape(trace: np.ndarray, level: np.ndarray, hop_s: int) -> np.ndarray:
    """One second's amplitude, and the peakedness and lopsidedness of the three seconds around it."""
    seconds = trace.reshape(len(trace), -1, RATE_HZ)
    size = np.abs(seconds)
    mean = size @ np.full(RATE_HZ, 1 / RATE_HZ, np.float32) + _TINY
    square = np.vecdot(size, size) / RATE_HZ + _TINY**2
    signed = np.vecdot(size, seconds) / RATE_HZ
    peakedness = np.log(square / mean**2)
    lopsidedness = np.abs(_around(signed / square))
    found = np.array([np.log(mean), peakedness, _around(peakedness), lopsidedness])[..., ::hop_s]
    found = found.reshape(len(found), -1)
    found[0] -= level
    return found


def _evolution(power: np.ndarray, rows: int, hop_s: int) -> np.ndarray:
    """Whether the spectrum's peaks stay, sink or rise, from some seconds before to as many after.

    A peak is measured against its own surroundings, so low-voltage fast activity counts beside slow waves.
    """
    peaks = np.maximum(_ABOVE_FLOOR @ np.log(_FINE @ power) - np.float32(0.3), 0) ** 2
    total = peaks.sum(axis=0) + 1
    found = [np.log(total), _FINE_LOG_HZ @ peaks / total]
    seconds = np.arange(peaks.shape[1]).reshape(rows, -1)
    for reach_s, glide in _GLIDES.items():
        steps = reach_s // hop_s
        around = np.pad(seconds, ((0, 0), (steps, steps)), "edge")
        before, after = (
            peaks.take(at.ravel(), axis=1) for at in (around[:, : -2 * steps], around[:, 2 * steps :])
        )
        stays, sinks, rises = ((before * one).sum(axis=0) for one in (after, glide @ after, glide.T @ after))
        overlap = stays + sinks + rises + 3
        found += [np.log1p(stays), (sinks - rises) / overlap, (sinks + rises - stays) / overlap]
    return np.array(found)


def _around(values: np.ndarray) -> np.ndarray:
    padded = np.concatenate([values[:, :1], values, values[:, -1:]], axis=1)
    return (padded[:, :-2] + padded[:, 1:-1] + padded[:, 2:]) / 3
