"""A channel as a file's header describes it, and how its stored numbers become values."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from eegreview.recording.channels import make_channels
from eegreview.recording.model import Channel, Kind
from eegreview.recording.units import MICROVOLT, microvolts_in
from eegreview.words import listing

_COARSEST_STEP_UV = 100.0


@dataclass(frozen=True)
class Calibration:
    """value = (stored + shift) * gain, in µV for a voltage."""

    gain: float = 1.0
    shift: float = 0.0

    @staticmethod
    def checked(step: float | None, unit: str, shift: float = 0.0) -> "Calibration | None":
        """From a header's step in ``unit``; None where no amplifier has such a scale."""
        if step is None or not (1e-20 < abs(step) < 1e12 and abs(shift) < 1e12):
            return None
        return Calibration(step * (microvolts_in(unit) or 1.0), shift)

    def apply(self, stored: np.ndarray, out: np.ndarray) -> None:
        """An ``out`` of integers takes the stored numbers as they are."""
        if out.dtype.kind == "i":
            out[:] = stored
        elif stored.dtype.kind == "f":
            with np.errstate(all="ignore"):
                np.multiply(stored, self.gain, out=out, casting="unsafe")
            out[np.isinf(out)] = np.nan
        elif stored.itemsize > 2 and self.shift:
            out[:] = (stored + self.shift) * self.gain
        else:
            out[:] = stored
            if self.shift:
                out += np.float32(self.shift)
            out *= np.float32(self.gain)


UNSCALED = Calibration()


@dataclass(frozen=True)
class Input:
    """A channel as its header describes it."""

    label: str
    unit: str = MICROVOLT
    scale: Calibration | None = UNSCALED
    """None where the header gives no usable one."""
    per_frame: int = 1
    kind: Kind | None = None
    """Where the format states it."""


def channels_of(
    inputs: Sequence[Input], rates_hz: Sequence[float], *, integers: bool
) -> tuple[tuple[Channel, ...], list[str]]:
    """The channels, and notices of what was assumed about them."""
    units = [each.unit if each.scale else "" for each in inputs]
    channels, notices = make_channels([each.label for each in inputs], rates_hz, units)
    channels = tuple(map(_as_stated, channels, inputs))
    shown = [pair for pair in zip(channels, inputs, strict=True) if pair[0].kind is not Kind.SPACER]
    if unscaled := [each.label for _, each in shown if not each.scale]:
        notices.append(f"The header gives no usable scale, so stored numbers are shown: {listing(unscaled)}.")
    if integers and (coarse := [each.label for channel, each in shown if _too_coarse(channel, each)]):
        notices.append(f"The header's unit is probably wrong, and amplitudes too large: {listing(coarse)}.")
    return channels, notices


def _as_stated(channel: Channel, stated: Input) -> Channel:
    if not (stated.label or stated.scale):
        return replace(channel, kind=Kind.SPACER)
    if stated.kind is None:
        return channel
    return replace(channel, kind=stated.kind, electrode=None, reference="ref")


def _too_coarse(channel: Channel, stated: Input) -> bool:
    on_scalp = channel.electrode is not None and channel.unit == MICROVOLT
    return on_scalp and stated.scale is not None and abs(stated.scale.gain) > _COARSEST_STEP_UV
