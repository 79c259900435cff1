"""What the samples say where two files meet or overlap."""

from collections.abc import Sequence

import numpy as np

from eegreview.errors import EegReviewError
from eegreview.recording.study.document import Member
from eegreview.recording.study.matching import feeds
from eegreview.recording.study.members import FileShelf
from eegreview.recording.study.resampling import read_at_rate
from eegreview.timeline.spans import Span


def _rows(shelf: FileShelf, first: Member, second: Member, spans: Sequence[Span]) -> list[np.ndarray]:
    """Of each file, the channels that both have, over its own span and at one rate."""
    files = shelf(first), shelf(second)
    pairs = [
        (index, terms[0][0])
        for index, terms in enumerate(feeds(files[0].channels, files[1].channels))
        if terms and len(terms) == 1 and terms[0][1] > 0
    ][:24]
    rate_hz = max((files[0].channels[index].rate_hz for index, _ in pairs), default=1.0)
    found = []
    for side, (file, (start_s, stop_s)) in enumerate(zip(files, spans, strict=True)):
        low = round(start_s * rate_hz)
        wanted = range(low, low + max(2, round(round(stop_s - start_s, 6) * rate_hz)))
        rows = [read_at_rate(file, [pair[side]], (0, file.duration_s), wanted, rate_hz)[0] for pair in pairs]
        found.append(np.nan_to_num(np.array(rows, float).reshape(len(pairs), len(wanted))))
    return found


def same_eeg(shelf: FileShelf, first: Member, second: Member, span: Span) -> bool:
    """Whether both hold the same signal in ``span``, within the second that a clock leaves open."""
    low_s = max(span[0], sum(span) / 2 - 5)
    high_s = min(span[1], low_s + 10)
    try:
        rows = _rows(shelf, first, second, [(low_s - m.at_s, high_s - m.at_s) for m in (first, second)])
    except EegReviewError:
        return False
    if not rows[0].size or np.array_equal(rows[0], rows[1]):
        return bool(rows[0].size)
    one, other = (np.diff(each) for each in rows)
    count, power = one.shape[1], np.sqrt((one**2).sum(axis=1) * (other**2).sum(axis=1))
    if not power.any():
        return False
    products = np.fft.irfft(np.fft.rfft(one, 2 * count) * np.fft.rfft(other, 2 * count).conj())
    lags = np.arange(-(most := round(count / (high_s - low_s))), most + 1)
    likeness = products[power > 0][:, lags] / power[power > 0, np.newaxis] * count / (count - abs(lags))
    best = int(lags[np.median(likeness, axis=0).argmax()])
    # The slopes give the lag. Mains hum makes any two alike, so the waves themselves must agree.
    a, b = rows[0][:, max(best, 0) : count + min(best, 0)], rows[1][:, max(-best, 0) : count - max(best, 0)]
    a, b = (each[power > 0] - each[power > 0].mean(axis=1, keepdims=True) for each in (a, b))
    return bool(np.median(((a - b) ** 2).sum(axis=1) / ((a**2 + b**2).sum(axis=1) + 1e-12)) < 0.02)


def step_uv(shelf: FileShelf, before: Member, after: Member) -> float:
    """How sharply the signal bends where the end of one file meets the start of the other."""
    try:
        end, start = _rows(shelf, before, after, [(before.length_s - 1, before.length_s), (0, 1)])
    except EegReviewError:
        return np.inf
    return float(np.abs(np.diff(np.hstack([end[:, -3:], start[:, :3]]), 3)).mean()) if end.size else np.inf
