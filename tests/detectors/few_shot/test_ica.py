import numpy as np
import pytest
from sklearn.decomposition import FastICA

from eegreview.detectors.few_shot.ica import choose_components, constrained_ica, fast_ica, whitening
from eegreview.detectors.few_shot.variance import local_variance, plug_in_bandwidth, smooth


def cosines(first, second):
    return np.abs((first / np.linalg.norm(first, axis=0)).T @ (second / np.linalg.norm(second, axis=0)))


def mixture(rng, mixing, seizure_size, count=6000):
    sources = rng.laplace(size=(mixing.shape[1], count))
    sources[0] = seizure_size * np.sin(0.11 * np.arange(count))
    return (mixing @ sources).astype(np.float32), sources[0]


def test_our_whitening_gives_the_same_sources_as_scikit_learns():
    rng = np.random.default_rng(0)
    samples, _ = mixture(rng, rng.standard_normal((6, 6)), 2)
    mixing, sources = fast_ica(samples, rng)
    assert cosines(mixing, FastICA(random_state=0).fit(samples.T).mixing_).max(axis=1).min() > 0.999
    assert mixing @ sources == pytest.approx(samples, abs=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_a_planted_source_is_chosen_and_recovered_among_new_artifacts(seed):
    rng = np.random.default_rng(seed)
    mixing = rng.standard_normal((18, 16))  # two rows too many, as in the longitudinal montage
    constraint = choose_components(mixture(rng, mixing, 6)[0], mixture(rng, mixing, 0.3)[0], rng)
    assert constraint.shape == (18, 5)
    assert cosines(constraint[:, :1], mixing[:, :1]).item() > 0.995

    mixing[:, 8:] = 5 * mixing[:, 1:] @ rng.standard_normal((15, 8))
    samples, planted = mixture(rng, mixing, 4)
    _, unmixing = constrained_ica(samples, constraint)
    assert abs(np.corrcoef(unmixing[0] @ samples, planted)[0, 1]) > 0.95


@pytest.mark.parametrize(("cone_degrees", "moved_degrees"), [(1, 1), (40, 10)])
def test_a_column_moves_towards_its_source_as_far_as_the_cone_allows(cone_degrees, moved_degrees):
    samples, _ = mixture(np.random.default_rng(0), np.eye(4), np.sqrt(4), count=40_000)
    constraint = np.array([[np.cos(np.radians(10))], [np.sin(np.radians(10))], [0], [0]])
    mixing, _ = constrained_ica(samples, constraint, np.radians(cone_degrees))
    whiten, _ = whitening(samples)
    moved = np.degrees(np.arccos(cosines(whiten @ mixing, whiten @ constraint).item()))
    assert moved == pytest.approx(moved_degrees, rel=0.06)
    assert cosines(mixing, np.eye(4))[0, 0] > np.cos(np.radians(10))


def test_smoothing_is_the_nadaraya_watson_mean_up_to_the_ends():
    values = np.random.default_rng(0).standard_normal(200)
    kernel = np.exp(-0.5 * ((np.arange(200) - np.arange(200)[:, np.newaxis]) / 6) ** 2)
    assert smooth(values, 6) == pytest.approx(kernel @ values / kernel.sum(axis=1), abs=1e-6)


def test_local_variance_follows_the_noise_and_not_the_trend():
    rows = np.random.default_rng(0).standard_normal((4, 4000)) * np.repeat([2, 6], 2000)
    variance = local_variance(rows + np.linspace(0, 100, 4000), 30, 100)
    assert (variance[500:1500].mean(), variance[2500:3500].mean()) == pytest.approx((4, 36), rel=0.08)


def test_the_plug_in_bandwidth_is_the_optimal_one_for_a_parabola():
    noise, second_derivative = 0.5, 2e-5
    values = second_derivative / 2 * np.arange(2000) ** 2 + np.random.default_rng(0).normal(0, noise, 2000)
    optimal = (noise**2 / (2 * np.sqrt(np.pi) * second_derivative**2)) ** 0.2
    assert plug_in_bandwidth(values) == pytest.approx(optimal, rel=0.05)
