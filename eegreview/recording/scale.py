"""Whether a recording's amplitudes can be those of EEG, judged from its samples and never from its header."""

import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum

import numpy as np

from eegreview.recording.model import Channel, ChannelSetup, Kind, Recording
from eegreview.recording.units import MICROVOLT
from eegreview.words import listing

REMEDY = "correct or confirm the scale (Montage > Scale, or eegreview scale)"
FACTOR_RANGE = (1e-12, 1e12)
"""Of a correction."""
_BAND_HZ = (2.0, 25.0)
"""Above drift and movement, and below mains and most muscle."""
_LEAST_SHARE = 0.01
_PIECE_S = 2.0
_PIECES = 24
_MOST_SAMPLES = 8_000_000
_TYPICAL_UV = 15.0
_NOISE_UV = 0.25
"""Electrodes and amplifier make about this much noise by themselves, so suppression is no quieter."""
_SUPPRESSED_UV = 0.5
_LARGEST_UV = 800.0
_LARGEST_IMPLANTED_UV = 2000.0
_APART = (300.0, 3000.0)
"""Channels whose amplitude differs from the others' by a ratio in this range may have another unit."""
_BIOPOTENTIALS = (Kind.EEG, Kind.ECG, Kind.EOG, Kind.EMG)


class ScaleFinding(StrEnum):
    PLAUSIBLE = "plausible"
    DOUBTFUL = "doubtful"
    """It may be EEG, as in suppression, or a wrong unit. It is analysed as it is."""
    IMPOSSIBLE = "impossible"


@dataclass(frozen=True)
class ScaleJudgement:
    """What the samples say about the scale, after any correction that the clinician has made."""

    finding: ScaleFinding = ScaleFinding.PLAUSIBLE
    amplitude_uv: float | None = None
    """The usual root mean square of the channels in question, from 2 to 25 Hz; None if all are flat."""
    cause: str = ""
    """What is wrong, as a clause without a full stop; empty where nothing is."""
    offer: Mapping[int, float] = field(default_factory=dict)
    """The ``ChannelSetup.scale`` that would make the amplitudes ordinary."""
    confirmed: bool = False
    """The clinician has said that the file's own scale is right."""

    @property
    def refusal(self) -> str:
        """Why no detector may run, as the cause of an ``AnalysisError``; empty where they may."""
        if self.finding is not ScaleFinding.IMPOSSIBLE or self.confirmed:
            return ""
        return f"{self.cause}; {REMEDY}"

    @property
    def notice(self) -> str:
        """A sentence for the window, the commands and the report; empty where the scale is plausible."""
        return f"{self.cause[0].upper()}{self.cause[1:]}." if self.cause else ""


def judge_scale(recording: Recording, setup: ChannelSetup | None = None) -> ScaleJudgement:
    """Reads up to 24 pieces of 2 s, spread over the recording. Bad and flat channels have no say."""
    setup = setup or recording.stated_setup
    channels = setup.apply(recording.channels)
    measured = _amplitudes(recording, scalable(channels))
    amplitudes = {index: value * channels[index].correction for index, value in measured.items()}
    eeg = [index for index in amplitudes if channels[index].kind is Kind.EEG and index not in setup.bad]
    # Unused inputs beside a cap are often called EEG, and hold anything.
    eeg = [index for index in eeg if channels[index].electrode] or eeg
    if not eeg:
        return ScaleJudgement()
    largest_uv = _LARGEST_UV if channels[eeg[0]].electrode else _LARGEST_IMPLANTED_UV
    small = [index for index in eeg if amplitudes[index] < _SUPPRESSED_UV]
    large = [index for index in eeg if amplitudes[index] > largest_uv]
    odd = max(small, large, key=len)
    rest = [index for index in eeg if index not in odd]

    def usual_uv(indices: Sequence[int]) -> float:
        return float(np.median([amplitudes[index] for index in indices]))

    ratio = max(usual_uv(odd) / usual_uv(rest), usual_uv(rest) / usual_uv(odd)) if odd and rest else 1.0
    most = 2 * len(odd) > len(eeg)
    near = sum(1 / 3 < amplitudes[index] / usual_uv(odd) < 3 for index in odd)
    alike = 2 * near > len(odd) and (len(odd) > 1 or odd is large)  # one quiet channel is just a dead one
    if not (most or (alike and _APART[0] < ratio < _APART[1])):
        return ScaleJudgement(amplitude_uv=usual_uv(eeg))
    whole = most and (ratio < _APART[0] or len(rest) < 2)
    amplitude_uv = usual_uv(eeg if whole else odd)
    factor = 1000.0 ** (round(math.log(_TYPICAL_UV / amplitude_uv, 1000)) or (1 if odd is small else -1))
    wrong = _sharing_the_fault(channels, amplitudes, factor) if whole else odd
    offer = {**setup.scale, **{index: float(f"{factor * channels[index].correction:.9g}") for index in wrong}}
    certain = 3 * len(odd) >= len(eeg) and not _NOISE_UV <= amplitude_uv <= _SUPPRESSED_UV
    finding = ScaleFinding.IMPOSSIBLE if certain else ScaleFinding.DOUBTFUL
    names = [] if whole else [channels[index].label for index in odd]
    return ScaleJudgement(
        finding,
        amplitude_uv,
        _cause(finding, amplitude_uv, factor, names),
        offer,
        confirmed=all(setup.scale.get(index) == 1 for index in odd),
    )


def scalable(channels: Sequence[Channel]) -> list[int]:
    """The channels that a correction may apply to: biopotentials, in µV or without a known unit."""
    return [
        index
        for index, channel in enumerate(channels)
        if channel.kind in _BIOPOTENTIALS and (channel.unit == MICROVOLT or not channel.calibrated)
    ]


def with_scale(setup: ChannelSetup, channels: Sequence[Channel], factor: float) -> ChannelSetup:
    """``setup`` with the file's EEG, ECG, EOG and EMG multiplied by ``factor``. 1 confirms its scale."""
    return replace(setup, scale=dict.fromkeys(scalable(setup.apply(channels)), factor))


def scale_notices(
    recording: Recording, setup: ChannelSetup | None = None, judgement: ScaleJudgement | None = None
) -> list[str]:
    """All that a reader must know about the scale: the clinician's correction, and any doubt that is left."""
    setup = setup or recording.stated_setup
    judgement = judgement or judge_scale(recording, setup)
    return [text for text in (correction_notice(recording.channels, setup), judgement.notice) if text]


def correction_notice(channels: Sequence[Channel], setup: ChannelSetup) -> str:
    """The clinician's correction as a sentence; empty without one."""
    if words := correction_words(channels, setup):
        return f"The scale was corrected in the review: {words}."
    return "The file's own scale was confirmed in the review." if setup.scale else ""


def correction_words(channels: Sequence[Channel], setup: ChannelSetup) -> str:
    """``the EEG multiplied by 1,000``, or the same for the channels that it names."""
    scale = {index: factor for index, factor in setup.scale.items() if index < len(channels)}
    eeg = {index for index, channel in enumerate(setup.apply(channels)) if channel.kind is Kind.EEG}
    parts = []
    for factor in sorted(set(scale.values()) - {1}):
        indices = sorted(index for index in scale if scale[index] == factor)
        which = "the EEG" if eeg <= set(indices) else listing([channels[index].label for index in indices])
        parts.append(f"{which} {_factor_words(factor)}")
    return "; ".join(parts)


def _factor_words(factor: float) -> str:
    """``multiplied by 1,000`` or ``divided by 1,000``."""
    return f"multiplied by {factor:,.10g}" if factor >= 1 else f"divided by {1 / factor:,.10g}"


def _cause(finding: ScaleFinding, amplitude_uv: float, factor: float, names: list[str]) -> str:
    size = f"about {float(f'{amplitude_uv:.2g}'):,.12f}".rstrip("0").rstrip(".") + " µV"
    if finding is ScaleFinding.DOUBTFUL and not names:
        return (
            f"the amplitudes are very low ({size}): either the EEG is suppressed, "
            "or the file's unit is wrong and the scale 1,000 times too small"
        )
    off = f"{max(factor, 1 / factor):,.0f} times too {'small' if factor > 1 else 'large'}"
    if finding is ScaleFinding.DOUBTFUL:
        return f"the scale of {listing(names)} may be {off} ({size}): a wrong unit, or bad electrodes"
    whose = f" of {listing(names)}" if names else ""
    return f"the amplitudes{whose} ({size}) cannot be EEG: the unit is probably wrong, and the scale {off}"


def _sharing_the_fault(
    channels: Sequence[Channel], amplitudes: Mapping[int, float], factor: float
) -> list[int]:
    """All the EEG, and each other biopotential that the factor brings nearer to an ordinary size."""

    def distance(amplitude_uv: float) -> float:
        return abs(math.log(amplitude_uv / (3 * _TYPICAL_UV)))

    return [
        index
        for index in scalable(channels)
        if channels[index].kind is Kind.EEG
        or (index in amplitudes and distance(amplitudes[index] * factor) < distance(amplitudes[index]))
    ]


def _amplitudes(recording: Recording, indices: Sequence[int]) -> dict[int, float]:
    """Each channel's median amplitude over the pieces in which it is not flat."""
    indices = [index for index in indices if recording.channels[index].rate_hz >= 4 * _BAND_HZ[0]]
    samples = _PIECE_S * sum(recording.channels[index].rate_hz for index in indices)
    if not samples:
        return {}
    by_rate: dict[float, list[int]] = {}
    for index in indices:
        by_rate.setdefault(recording.channels[index].rate_hz, []).append(index)
    found: dict[int, list[float]] = {}
    for piece in _pieces(recording, int(np.clip(_MOST_SAMPLES // samples, 3, _PIECES))):
        rows = dict(zip(indices, recording.read(indices, *piece), strict=True))
        for rate_hz, group in by_rate.items():
            amplitudes = _band_amplitudes(np.array([rows[index] for index in group], float), rate_hz)
            for at in np.flatnonzero(amplitudes):
                found.setdefault(group[at], []).append(amplitudes[at])
    return {index: float(np.median(found[index])) for index in sorted(found)}


def _pieces(recording: Recording, count: int) -> list[tuple[float, float]]:
    stored_s = recording.stored_s(recording.duration_s)
    count = max(1, min(count, int(stored_s // _PIECE_S)))
    pieces, starts_s = [], [start_s for start_s, _ in recording.segments]
    for step in range(count if recording.segments else 0):
        middle_s = recording.true_s((step + 0.5) * stored_s / count)
        first_s, last_s = recording.segments[bisect_right(starts_s, middle_s) - 1]
        pieces.append((max(first_s, middle_s - _PIECE_S / 2), min(last_s, middle_s + _PIECE_S / 2)))
    return pieces


def _band_amplitudes(rows: np.ndarray, rate_hz: float) -> np.ndarray:
    """Each row's root mean square within the band, by Parseval's theorem; 0 where it holds no EEG."""
    count = rows.shape[1]
    if count < 8:
        return np.zeros(len(rows))
    level = rows - rows[:, :1] - (rows[:, -1:] - rows[:, :1]) * np.linspace(0, 1, count)
    window = np.hanning(count)
    spectra = np.fft.rfft((level - level.mean(axis=1, keepdims=True)) * window)
    frequencies_hz = np.fft.rfftfreq(count, 1 / rate_hz)
    inside = spectra[:, (frequencies_hz >= _BAND_HZ[0]) & (frequencies_hz <= _BAND_HZ[1])]
    amplitudes = np.sqrt(2 * (np.abs(inside) ** 2).sum(axis=1) / (count * (window**2).sum()))
    # A dead input only flickers, and what a slow test signal or a bare drift leaves in the band is leakage.
    moving = np.count_nonzero(np.diff(rows), axis=1) >= count / 20
    return np.where(moving & (amplitudes > _LEAST_SHARE * rows.std(axis=1)), amplitudes, 0.0)
