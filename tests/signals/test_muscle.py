import numpy as np
import pytest

from eegreview.signals.muscle import limit_in_hz, remove_muscle


def mixture(rate_hz, seconds=10):
    """Three rhythms and two sources of noise, mixed into eight channels."""
    rng = np.random.default_rng(0)
    times_s = np.arange(seconds * rate_hz) / rate_hz
    brain = rng.normal(size=(8, 3)) @ (30 * np.sin(2 * np.pi * np.outer([3, 10, 14], times_s)))
    return brain, rng.normal(size=(8, 2)) @ rng.normal(0, 30, (2, len(times_s)))


@pytest.mark.parametrize("rate_hz", [128, 256, 1000])
def test_noise_goes_and_rhythms_stay_at_any_rate(rate_hz):
    brain, muscle = mixture(rate_hz)
    assert np.std(remove_muscle(brain + muscle + 500, rate_hz) - brain - 500) < 0.1 * np.std(muscle)
    assert np.allclose(remove_muscle(brain, rate_hz), brain, atol=0.01)


def test_the_papers_limit_is_a_sine_wave_of_11_hz():
    assert limit_in_hz(0.99, 0.002) == pytest.approx(11.26, abs=0.01)


def test_gaps_and_dead_channels_stay_as_they_are():
    brain, muscle = mixture(256)
    signals = brain + muscle
    signals[:, 300:600], signals[0], signals[1] = np.nan, np.nan, 0
    cleaned = remove_muscle(signals, 256)
    assert np.array_equal(np.isnan(cleaned), np.isnan(signals))
    assert np.nanmax(np.abs(cleaned[1])) < 1e-3
    assert np.nanstd((cleaned - brain)[2:]) < 0.1 * np.std(muscle)


@pytest.mark.parametrize("shape", [(0, 100), (8, 0), (8, 5), (2, 2560)])
def test_too_little_to_separate_is_left_alone(shape):
    signals = np.random.default_rng(0).normal(size=shape).astype(np.float32)
    assert np.array_equal(remove_muscle(signals, 256), signals)
