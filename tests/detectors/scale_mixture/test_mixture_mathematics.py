from itertools import product

import numpy as np
import pytest
import torch
from scipy import optimize, special, stats

from eegreview.detectors.scale_mixture.classifiers import Rllgmn
from eegreview.detectors.scale_mixture.features import Extractor
from eegreview.detectors.scale_mixture.student import fit_student_t
from eegreview.recording.memory import ArrayRecording
from eegreview.signals.stream.chunk import Chunk
from eegreview.signals.stream.input import AnalysisInput
from tests.training.builders import noise

SCALE = np.array([[4.0, 1.0, -0.5], [1.0, 2.0, 0.3], [-0.5, 0.3, 1.0]])


def student(nu, count):
    return stats.multivariate_t(shape=SCALE, df=nu, seed=0).rvs(count).T


@pytest.mark.parametrize("nu", [1.0, 4.0, 15.0])
def test_em_recovers_the_parameters(nu):
    fitted = fit_student_t(student(nu, 60_000).astype(np.float32))
    assert fitted.nu == pytest.approx(nu, rel=0.06)
    assert fitted.scale == pytest.approx(SCALE, abs=0.08)


def test_gaussian_samples_have_no_tail():
    assert 1 / fit_student_t(np.random.default_rng(0).normal(size=(6, 20_000))).nu < 0.01


def test_the_accelerated_fit_ends_where_the_papers_em_does():
    samples = student(5, 2000)
    nu, scale = 10.0, np.eye(3)
    for _ in range(400):
        weights = (nu + 3) / (nu + np.sum(samples * np.linalg.solve(scale, samples), axis=0))
        logs = -np.log(weights) + np.log((nu + 3) / 2) - special.digamma((nu + 3) / 2)
        scale = (samples * weights) @ samples.T / len(weights)
        target = np.mean(logs + weights) - 1
        nu = optimize.brentq(
            lambda nu, target: np.log(nu / 2) - special.digamma(nu / 2) - target, 0.1, 500, (target,)
        )
    exact = fit_student_t(samples, tolerance=1e-9)
    assert (exact.nu, exact.scale) == (pytest.approx(nu), pytest.approx(scale))
    for start in (None, fit_student_t(3 * student(2, 500))):
        quick = fit_student_t(samples, start)
        assert (quick.nu, quick.scale) == (pytest.approx(nu, rel=0.02), pytest.approx(scale, abs=0.04))


def test_the_network_is_a_hidden_markov_forward_pass():
    rng = np.random.default_rng(0)
    moves = rng.dirichlet(np.ones(3), (2, 3))
    shares = rng.dirichlet(np.ones(2), (2, 3))
    means, roots = rng.normal(size=(2, 3, 2, 2)), rng.normal(size=(2, 3, 2, 2, 2))
    covariances = roots @ roots.swapaxes(-1, -2) + np.eye(2)
    sequences = rng.normal(size=(5, 15, 2))

    weights, emissions = [], np.zeros((5, 15, 2, 3))
    for c, j, k, m in product(range(2), range(3), range(3), range(2)):
        gaussian = stats.multivariate_normal(means[c, k, m], covariances[c, k, m])
        precision = np.linalg.inv(gaussian.cov)
        constant = np.log(moves[c, j, k] * shares[c, k, m]) + gaussian.logpdf([0, 0])
        squares = [-precision[0, 0] / 2, -precision[0, 1], -precision[1, 1] / 2]
        weights.append([constant, *precision @ gaussian.mean, *squares])
        emissions[:, :, c, k] += (j == 0) * shares[c, k, m] * gaussian.pdf(sequences)
    forward = np.ones((5, 2, 3))
    for step in range(15):
        forward = np.einsum("bcj,cjk->bck", forward, moves) * emissions[:, step]
    expected = forward.sum(2) / forward.sum((1, 2))[:, None]

    network = Rllgmn(2, states=3, components=2).double()
    network.weights.data = torch.tensor(np.subtract(weights, weights[-1])[:-1])
    assert network(torch.tensor(sequences)).exp().detach().numpy() == pytest.approx(expected)
    assert network(torch.tensor(sequences * 1e3)).isfinite().all()


def test_bursts_raise_the_tail_feature_and_gain_raises_the_scale():
    def features(samples_uv):
        extractor = Extractor(autocorrelation=0)
        chunk = Chunk(AnalysisInput(ArrayRecording(samples_uv, channels)), 10, 20, extractor.margin_s(0))
        return extractor.extract(chunk, 0)[5]

    samples_uv, channels = noise(30)
    calm, doubled = features(samples_uv), features(2 * samples_uv)
    assert doubled[1:] == pytest.approx(calm[1:] + np.log(4), abs=1e-3)
    envelope = np.exp(np.sin(2 * np.pi * np.arange(6000) / 200))
    assert calm[0] < 0.02 < 0.3 < features(samples_uv * envelope)[0]


def test_the_features_follow_the_eeg_and_not_the_added_noise_where_every_source_is_fast():
    samples_uv = np.random.default_rng(0).normal(0, 30, (19, 6000))
    eeg = AnalysisInput(ArrayRecording(samples_uv, noise(1)[1]))
    scales = []
    for share in (0.01, 0.001):
        extractor = Extractor(noise=share)
        scales.append(extractor.extract(Chunk(eeg, 10, 20, extractor.margin_s(0)), 0)[5, 1:].mean())
    assert abs(scales[0] - scales[1]) < 0.5  # the noise alone would give ln 100
