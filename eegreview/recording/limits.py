"""The largest recording that is opened. A header that claims more is refused before anything is allocated."""

from collections.abc import Sequence
from pathlib import Path

from eegreview.errors import RecordingError

MAX_CHANNELS = 1024
MAX_DAYS = 31
MAX_RATE_HZ = 200_000
MAX_SAMPLES_PER_S = 10_000_000
"""Summed over the channels."""
MAX_ANNOTATIONS = 1_000_000
MAX_SEGMENTS = 100_000
MAX_TEXT_BYTES = 128 * 2**20
"""Of a header or marker file, which is read whole."""


def check_channel_count(path: Path, count: int) -> None:
    if count < 1:
        raise RecordingError(path, "has no channels")
    if count > MAX_CHANNELS:
        raise RecordingError(path, f"claims {count:,} channels; the limit is {MAX_CHANNELS:,}")


def check_rates(path: Path, rates_hz: Sequence[float]) -> None:
    for rate_hz in rates_hz:
        if not rate_hz * MAX_DAYS * 86400 >= 1:
            raise RecordingError(path, f"has an impossible sampling rate ({rate_hz:g} Hz)")
        if rate_hz > MAX_RATE_HZ:
            raise RecordingError(path, f"claims a rate of {rate_hz:g} Hz; the limit is {MAX_RATE_HZ:,} Hz")
    if sum(rates_hz) > MAX_SAMPLES_PER_S:
        raise RecordingError(
            path, f"claims {sum(rates_hz):,.0f} samples a second; the limit is {MAX_SAMPLES_PER_S:,}"
        )


def check_duration(path: Path, duration_s: float) -> None:
    if not duration_s <= MAX_DAYS * 86400:
        days = duration_s / 86400
        raise RecordingError(path, f"spans {days:.4g} days, gaps included; the limit is {MAX_DAYS} days")


def check_segment_count(path: Path, count: int) -> None:
    if count > MAX_SEGMENTS:
        raise RecordingError(path, f"is broken into more than {MAX_SEGMENTS:,} segments, which is the limit")
