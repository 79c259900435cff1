"""The same EEG as another hospital might have recorded it, and clips joined into long recordings."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import pairwise

import numpy as np
from numpy.random import Generator
from scipy import signal

from eegreview.detectors.contract import Example
from eegreview.recording.memory import ArrayRecording
from eegreview.recording.model import Channel, Kind
from eegreview.signals.derivation import ELECTRODES, Wiring
from eegreview.signals.stream.input import AnalysisInput
from eegreview.timeline.spans import Span, runs

_HUM_UV = 100
_FADE_S = 0.5


@dataclass(frozen=True, eq=False)
class Clip:
    """Unbroken EEG at one rate, with a label for each of its whole seconds."""

    channels: tuple[Channel, ...]
    signal_uv: np.ndarray
    labels: np.ndarray

    @property
    def rate_hz(self) -> float:
        return self.channels[0].rate_hz

    def part(self, start_s: int, stop_s: int) -> "Clip":
        samples = slice(round(start_s * self.rate_hz), round(stop_s * self.rate_hz))
        return Clip(self.channels, self.signal_uv[:, samples], self.labels[start_s:stop_s])

    def as_example(self, like: Example) -> Example:
        def spans(mask: np.ndarray) -> tuple[Span, ...]:
            return tuple((float(start), float(stop)) for start, stop in zip(*runs(mask), strict=True))

        eeg = AnalysisInput(ArrayRecording(self.signal_uv, self.channels))
        return replace(
            like,
            seizures=spans(self.labels == 1),
            known=spans(~np.isnan(self.labels)),
            duration_s=len(self.labels),
            open=lambda: nullcontext(eeg),
        )


def read_clip(example: Example, longest_s: int) -> Clip | None:
    """The scalp channels of a short example, or of a long one's stretch around its first seizure."""
    with example.open() as eeg:
        indices = [
            index
            for index, channel in enumerate(eeg.channels)
            if channel.kind is Kind.EEG
            and channel.electrode
            and channel.rate_hz == eeg.rate_hz
            and index not in eeg.setup.bad
        ]
        labels = example.labels(int(example.duration_s))
        if not (indices and len(labels)):
            return None
        start_s = int(np.clip(np.argmax(labels == 1) - longest_s // 3, 0, max(0, len(labels) - longest_s)))
        labels = labels[start_s : start_s + longest_s]
        signal_uv = np.array(eeg.recording.read(indices, start_s, start_s + len(labels)))
        signal_uv *= np.array([[eeg.channels[index].correction] for index in indices], signal_uv.dtype)
        channels = tuple(replace(eeg.channels[index], correction=1.0) for index in indices)
        return Clip(channels, np.nan_to_num(signal_uv), labels)


def join(clips: Sequence[Clip]) -> Clip:
    """One continuous recording, each clip fading in over the mirrored end of the one before."""
    fade = round(_FADE_S * clips[0].rate_hz)
    angle = np.linspace(0, np.pi / 2, fade, dtype=np.float32)
    parts = [clip.signal_uv - clip.signal_uv.mean(axis=1, keepdims=True) for clip in clips]
    for before, after in pairwise(parts):
        after[:, :fade] = after[:, :fade] * np.sin(angle) + before[:, : -fade - 1 : -1] * np.cos(angle)
    return Clip(clips[0].channels, np.hstack(parts), np.concatenate([clip.labels for clip in clips]))


def _at_rate(rate_hz: int, clip: Clip, rng: Generator) -> Clip:
    ratio = Fraction(rate_hz / clip.rate_hz).limit_denominator(1000)
    resampled = signal.resample_poly(clip.signal_uv, *ratio.as_integer_ratio(), axis=1, padtype="line")
    return Clip(tuple(replace(channel, rate_hz=rate_hz) for channel in clip.channels), resampled, clip.labels)


def _with_gain(gain: float, clip: Clip, rng: Generator) -> Clip:
    return replace(clip, signal_uv=clip.signal_uv * gain)


def _with_hum(hz: int, clip: Clip, rng: Generator) -> Clip:
    """Of another size and phase on each channel, so that no subtraction removes it."""
    size, phase = rng.random((2, len(clip.channels), 1))
    cycles = hz * np.arange(clip.signal_uv.shape[1]) / clip.rate_hz + phase
    return replace(clip, signal_uv=clip.signal_uv + _HUM_UV * size * np.sin(2 * np.pi * cycles))


def _one_electrode(clip: Clip, rng: Generator) -> np.ndarray:
    """The sign with which each channel holds one random electrode, as a column."""
    held = [channel.electrode for channel in clip.channels if channel.electrode]
    name = rng.choice([name for name in ELECTRODES if name in held] or held)
    return np.array([[(one.electrode == name) - (one.reference == name)] for one in clip.channels])


def _with_dead_electrode(clip: Clip, rng: Generator) -> Clip:
    return replace(clip, signal_uv=clip.signal_uv * (_one_electrode(clip, rng) == 0))


def _with_loose_electrode(clip: Clip, rng: Generator) -> Clip:
    """Drift, hiss and a pop every other second. It is made otherwise than the faults in training."""
    count = clip.signal_uv.shape[1]
    pops_uv = rng.normal(0, 400, count) * (rng.random(count) < 0.5 / clip.rate_hz)
    steps_uv = pops_uv + rng.normal(0, 300 / np.sqrt(clip.rate_hz), count)
    fault_uv = signal.lfilter([1], [1, -np.exp(-3 / clip.rate_hz)], steps_uv) + rng.normal(0, 20, count)
    return replace(clip, signal_uv=clip.signal_uv + _one_electrode(clip, rng) * fault_uv)


def _with_eight_electrodes(clip: Clip, rng: Generator) -> Clip:
    """Fp, T, C and O of each side, with P3 and P4 where there is no O1 or O2."""
    wiring = Wiring(clip.channels)
    channels, rows = [], []
    for front, *middles, back, fallback in (("Fp1", "T7", "C3", "O1", "P3"), ("Fp2", "T8", "C4", "O2", "P4")):
        for middle in middles:
            for plus, minus in pairwise((front, middle, back if back in wiring.electrodes else fallback)):
                if found := wiring.between(plus, minus):
                    channels.append(Channel(found.label, clip.rate_hz, electrode=plus, reference=minus))
                    rows.append(sum(weight * clip.signal_uv[index] for index, weight in found.terms))
    return Clip(tuple(channels), np.array(rows), clip.labels) if rows else clip


CHANGES: Mapping[str, Callable[[Clip, Generator], Clip]] = {
    "as recorded": partial(_with_gain, 1.0),
    **{f"at {rate_hz} Hz": partial(_at_rate, rate_hz) for rate_hz in (100, 200, 512)},
    "half gain": partial(_with_gain, 0.5),
    "double gain": partial(_with_gain, 2.0),
    **{f"{hz} Hz hum": partial(_with_hum, hz) for hz in (50, 60)},
    "a dead electrode": _with_dead_electrode,
    "a loose electrode": _with_loose_electrode,
    "8 electrodes": _with_eight_electrodes,
}
