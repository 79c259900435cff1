"""Training episodes: real EEG spliced, mixed and altered, so that only the seizure gives the label away."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import fft

from eegreview.detectors.rhythm.discharges import discharge
from eegreview.detectors.rhythm.features import MIRROR, RATE_HZ, describe
from eegreview.detectors.rhythm.mimics import ARTIFACTS, STATES
from eegreview.detectors.rhythm.shapes import between, scatter
from eegreview.detectors.rhythm.training_data import LabelledEeg
from eegreview.jobs import Progress, no_progress
from eegreview.timeline.spans import runs_of

EPISODE_S = 64
_SOURCE_LENGTHS_S = (50, 54, 60, 64, 64, 70, 75, 80)
"""This much real EEG is played in ``EPISODE_S``, which changes its speed."""
_SEIZURE_SHARE = 0.45
_FULL_ROWS = 10
_FADE = np.linspace(0, np.pi / 2, RATE_HZ, dtype=np.float32)
_HZ = fft.rfftfreq(EPISODE_S * RATE_HZ, 1 / RATE_HZ).astype(np.float32)


@dataclass(frozen=True, eq=False)
class Episodes:
    features: np.ndarray
    """By episode, row, second and feature."""
    usable: np.ndarray
    labels: np.ndarray


@dataclass(eq=False)
class _Take:
    """EEG that is being altered."""

    signal_uv: np.ndarray
    usable: np.ndarray
    labels: np.ndarray


class _Shelf:
    """Draws runs of one label, so that no subject, dataset or long run drowns the others."""

    def __init__(self, stretches: Sequence[LabelledEeg], label: int) -> None:
        self.runs = [
            (stretch, start, stop)
            for stretch in stretches
            for start, stop in runs_of(stretch.labels == label)
            if label or stop - start >= 4
        ]
        self._subjects = np.array([stretch.subject for stretch, _, _ in self.runs])
        self._full = np.array([_is_full(stretch.usable) for stretch, _, _ in self.runs], bool)
        weights = np.sqrt([min(stop - start, 100) for _, start, stop in self.runs])
        totals: dict[str, float] = defaultdict(float)
        for subject, weight in zip(self._subjects, weights, strict=True):
            totals[subject] += weight
        ill = {stretch.subject for stretch in stretches if stretch.labels.any()}
        weights *= [(1 if subject in ill else 0.6) / np.sqrt(totals[subject]) for subject in self._subjects]
        self._weights = weights * np.where(self._full, 1, 0.25 if label else 1)

    def draw(self, rng: Generator, subject: str | None = None) -> tuple[LabelledEeg, int, int]:
        weights = self._weights
        if subject is not None and subject in self._subjects:
            weights = weights * (self._subjects == subject)
        return self.runs[rng.choice(len(weights), p=weights / weights.sum())]


def make_episodes(
    stretches: Sequence[LabelledEeg],
    count: int,
    drawn: float,
    rng: Generator,
    progress: Progress = no_progress,
) -> Episodes:
    """``count`` episodes that hold nothing but these stretches and synthetic patterns."""
    seizures, background = _Shelf(stretches, 1), _Shelf(stretches, 0)
    made = []
    for done in range(count):
        progress(done / count)
        seconds = int(rng.choice(_SOURCE_LENGTHS_S))
        if background.runs and rng.random() < drawn:
            take = _with_discharge(rng, background, seconds)
        elif seizures.runs and (rng.random() < _SEIZURE_SHARE or not background.runs):
            take = _with_seizure(rng, seizures, background, seconds)
        else:
            take = _without_seizure(rng, background, seconds)
        if background.runs and rng.random() < 0.3:
            _mix_in(rng, take, _background(rng, background, seconds))
        take = _replay(rng, take)
        made.append((describe(take.signal_uv).astype(np.float16), take.usable, take.labels))
    return Episodes(*(np.stack(column) for column in zip(*made, strict=True)))


def _is_full(usable: np.ndarray) -> bool:
    return usable.any(axis=1).sum() >= _FULL_ROWS


def _cut(stretch: LabelledEeg, first: int, seconds: int, bounds: tuple[int, int]) -> _Take:
    """Mirrored past ``bounds``, as analysis mirrors the ends of a recording."""
    start, stop = bounds
    length = stop - start
    folded = (np.arange(first, first + seconds) - start) % (2 * length)
    backwards = folded >= length
    at = start + np.where(backwards, 2 * length - 1 - folded, folded)
    signal_uv = stretch.signal_uv.reshape(len(stretch.usable), -1, RATE_HZ)[:, at].astype(np.float32)
    signal_uv[:, backwards] = signal_uv[:, backwards, ::-1]
    return _Take(signal_uv.reshape(len(signal_uv), -1), stretch.usable[:, at], stretch.labels[at])


def _background(rng: Generator, shelf: _Shelf, seconds: int, subject: str | None = None) -> _Take:
    stretch, start, stop = shelf.draw(rng, subject)

    def cut() -> _Take:
        return _cut(stretch, int(rng.integers(start, stop)) - seconds // 2, seconds, (start, stop))

    take = cut()
    if not _is_full(stretch.usable):
        # A few derivations stand for all, from other moments: their background is too rare to waste.
        held = np.flatnonzero(stretch.usable.any(axis=1))
        moments = [take, cut(), cut()]
        picks = [(moments[rng.integers(3)], rng.choice(held)) for _ in take.usable]
        rows = [
            np.roll(one.signal_uv[row], rng.integers(RATE_HZ)) * between(rng, 0.8, 1.7) for one, row in picks
        ]
        usable = np.all([one.usable[held] for one in moments], axis=(0, 1))
        take = _Take(scatter(rng, np.array(rows)), np.tile(usable, (len(rows), 1)), take.labels)
    return take


def _splice(take: _Take, other: _Take, second: int, before: bool) -> None:
    """Fade to ``other`` before or after ``second``. A row that either lacks is dropped throughout."""
    if not 0 < second < len(take.labels):
        return
    angle = np.zeros(take.signal_uv.shape[1], np.float32)
    middle = second * RATE_HZ
    angle[middle - RATE_HZ // 2 : middle + RATE_HZ // 2] = _FADE
    angle[middle + RATE_HZ // 2 :] = np.pi / 2
    own, new = (np.sin(angle), np.cos(angle)) if before else (np.cos(angle), np.sin(angle))
    shared = take.usable.max(axis=1) & other.usable.max(axis=1)
    if shared.any():
        part = slice(0, second) if before else slice(second, None)
        take.signal_uv = take.signal_uv * own + other.signal_uv * new
        take.labels[part], take.usable[:, part] = other.labels[part], other.usable[:, part]
        take.usable &= shared[:, None]


def _with_seizure(rng: Generator, seizures: _Shelf, background: _Shelf, seconds: int) -> _Take:
    stretch, start, stop = seizures.draw(rng)
    first = int(rng.integers(start - 8, stop + 8)) - seconds // 2
    take = _cut(stretch, first, seconds, (0, stretch.seconds))
    if background.runs and rng.random() < 0.65:
        for edge, before in ((-first, True), (stretch.seconds - first, False)):
            _splice(take, _background(rng, background, seconds, stretch.subject), edge, before)
    return take


def _without_seizure(rng: Generator, background: _Shelf, seconds: int) -> _Take:
    subject = background.draw(rng)[0].subject
    take = _background(rng, background, seconds, subject)
    for before in (True, False):
        if rng.random() < 0.35:
            other = _background(rng, background, seconds, subject if rng.random() < 0.7 else None)
            other.signal_uv *= between(rng, 0.6, 1.6)
            _splice(take, other, int(rng.integers(seconds)), before)
    return take


def _with_discharge(rng: Generator, background: _Shelf, seconds: int) -> _Take:
    take = _without_seizure(rng, background, seconds)
    length = round(between(rng, 6, seconds - 4))
    start = int(rng.integers(seconds - length))
    take.labels[start : start + length] = 1
    wave = discharge(rng, length * RATE_HZ)
    wave *= between(rng, 2, 6.5) * _size_uv(take)
    if rng.random() < 0.4:  # many seizures begin by flattening the background
        flattening = rng.uniform(0.35, 0.8)
        wave *= flattening**0.5
        corners = np.array([start - 0.5, start + 0.5, start + length, start + length + between(rng, 1, 20)])
        gain = np.interp(np.arange(seconds * RATE_HZ), corners * RATE_HZ, (1, flattening, flattening, 1))
        take.signal_uv *= gain.astype(np.float32)
    take.signal_uv[:, start * RATE_HZ : (start + length) * RATE_HZ] += wave
    return take


def _size_uv(take: _Take) -> float:
    held = take.signal_uv[take.usable.any(axis=1), ::7]
    return float(np.median(np.abs(held))) + 1e-3 if held.size else 1.0


def _mix_in(rng: Generator, take: _Take, other: _Take) -> None:
    """Another person's background, with its real artifacts and its amplifier's noise."""
    rows = MIRROR if rng.random() < 0.5 else slice(None)
    take.signal_uv += other.signal_uv[rows] * (between(rng, 0.3, 0.9) * _size_uv(take) / _size_uv(other))


def _replay(rng: Generator, take: _Take) -> _Take:
    """At another speed, among mimics, and through another amplifier."""
    count = EPISODE_S * RATE_HZ
    at = ((np.arange(EPISODE_S) + 0.5) * len(take.labels) / EPISODE_S).astype(int)
    labels, usable = take.labels[at], take.usable[:, at]
    added = np.zeros((len(usable), count), np.float32)
    if rng.random() < (0.15 if labels.any() else 0.4):
        calm = np.convolve(np.repeat(1 - labels, RATE_HZ), np.full(RATE_HZ, 1 / RATE_HZ), "same")
        added += STATES[rng.integers(len(STATES))](rng, count) * calm.astype(np.float32)
    for _ in range(rng.choice(3, p=(0.55, 0.35, 0.1))):
        added += ARTIFACTS[rng.integers(len(ARTIFACTS))](rng, count) * (0.6 if labels.any() else 1)
    spectrum = fft.rfft(added, norm="forward") / (1 + (0.5 / np.maximum(_HZ, 0.01)) ** 8)
    real = fft.rfft(take.signal_uv, norm="forward")[:, : len(_HZ)]
    spectrum[:, : real.shape[1]] += real
    gain = (np.maximum(_HZ, 1) / 6) ** float(rng.normal(0, 0.12))
    if rng.random() < 0.3:
        gain /= 1 + (_HZ / rng.uniform(24, 45)) ** int(rng.choice((4, 8, 16)))
    if rng.random() < 0.3:
        gain *= _HZ / np.hypot(_HZ, between(rng, 0.4, 1.6))
    signal_uv = fft.irfft(spectrum * gain, count, norm="forward")
    signal_uv += rng.standard_normal(count, np.float32) * between(rng, 0.1, 1.5)
    return _Take(signal_uv, usable, labels)
