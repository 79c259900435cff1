import numpy as np
import pytest
from scipy.signal import lfilter

from eegreview.detectors.few_shot import change_points
from eegreview.detectors.few_shot.change_points import CELL, PIECE, bootstrap_thresholds, find_change_points

RATE_HZ = 256


def noise(seed, seconds):
    return lfilter([1], [1, -0.9], np.random.default_rng(seed).standard_normal((3, seconds * RATE_HZ)))


@pytest.fixture(scope="module")
def thresholds():
    return bootstrap_thresholds(noise(99, 60).reshape(3, -1, PIECE).swapaxes(0, 1), np.random.default_rng(0))


def test_the_statistic_is_the_papers_cusum_of_haar_periodograms():
    sources = noise(0, 4)
    sources[1] -= sources[0]
    padded = np.pad(sources, ((0, 0), (4, 3)), mode="reflect")
    haar = np.array([np.convolve(row, [-1] * 4 + [1] * 4, "valid") for row in padded])
    peaks = np.zeros(6)
    change_points._null_peaks(change_points._periodogram_sums(sources)[0], change_points._pairs(3), peaks)
    for pair, series in ((0, haar[0] ** 2), (3, (haar[0] + haar[1]) ** 2)):
        statistics = [
            abs(
                np.sqrt((PIECE - b) / (PIECE * b)) * series[:b].sum()
                - np.sqrt(b / (PIECE * (PIECE - b))) * series[b:].sum()
            )
            for b in range(128, PIECE - 127, CELL)
        ]
        assert peaks[pair] == pytest.approx(max(statistics) / series.mean())


@pytest.mark.parametrize("seed", range(3))
def test_changes_of_size_and_of_correlation_alone_are_located(thresholds, seed):
    sources = noise(seed, 120)
    sources[0, 30 * RATE_HZ : 50 * RATE_HZ] *= 3
    sources[2, 85 * RATE_HZ :] = 0.9 * sources[1, 85 * RATE_HZ :] + 0.436 * sources[2, 85 * RATE_HZ :]
    found_s = find_change_points(sources, thresholds) / RATE_HZ
    assert np.abs(found_s[:, np.newaxis] - [30, 50, 85]).min(axis=0).max() < 0.5
    assert len(found_s) <= 8
    assert np.diff(found_s).min() >= 0.5


def test_stationary_noise_gives_few_and_silence_none(thresholds):
    assert sum(len(find_change_points(noise(seed, 256), thresholds)) for seed in range(4)) <= 4
    assert not len(find_change_points(np.zeros((3, RATE_HZ)), thresholds))
