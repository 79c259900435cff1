"""Each stage against the paper's equations, with pyriemann, PyOD and scikit-learn as references."""

import subprocess
import sys

import numpy as np
import pytest
from pyod.models.ecod import ECOD
from pyod.models.iforest import IForest
from pyod.models.ocsvm import OCSVM
from pyriemann.geometry.distance import distance_riemann
from pyriemann.geometry.mean import maskedmean_riemann, mean_riemann
from pyriemann.geometry.tangentspace import tangent_space
from pyriemann.tangentspace import TangentSpace
from scipy.stats import zscore
from sklearn.covariance import oas, shrunk_covariance

from eegreview.detectors.cascade import features, screening
from eegreview.detectors.cascade.contact import ContactRows
from eegreview.detectors.cascade.outliers import outlier_scores
from eegreview.detectors.cascade.potato import SIGNALS, Potato
from eegreview.detectors.common import covariance, riemann, riemann_numpy
from eegreview.detectors.tangent_space.features import MARGIN_S, TangentMap, read_covariances
from eegreview.signals.derivation import ELECTRODES
from eegreview.signals.stream.chunk import Chunk
from eegreview.signals.stream.stage import run_stage
from tests.detectors.cascade.signals import everything, input_of, random_covariances, simulated


def test_the_numpy_twin_equals_pyriemann():
    matrices = random_covariances(40, 6)
    centre, usable = mean_riemann(matrices), everything(matrices)
    for geometry in (riemann, riemann_numpy):
        assert distance_riemann(geometry.mean(matrices, usable, 1e-7), centre) < 1e-6
        found = geometry.tangent_vectors(matrices, usable, centre)
        np.testing.assert_allclose(found, tangent_space(matrices, centre), atol=1e-6)
    usable[:, 2] = False
    means = [geometry.mean(matrices, usable, 1e-7) for geometry in (riemann, riemann_numpy)]
    assert distance_riemann(*means) < 1e-6


def test_the_mean_of_windows_that_lose_channels_is_pyriemanns_masked_mean():
    matrices = random_covariances(20, 4)
    usable = everything(matrices)
    usable[:6, 1] = usable[4:9, 3] = False
    masks = [np.eye(4)[:, kept] for kept in usable]
    found = riemann.mean(matrices, usable, 1e-7)

    def cost(centre):
        return sum(
            distance_riemann(k.T @ m @ k, k.T @ centre @ k) ** 2 for m, k in zip(matrices, masks, strict=True)
        )

    assert cost(found) <= cost(maskedmean_riemann(matrices, masks, tol=1e-4, maxiter=300, init=found)) + 1e-6


def test_the_default_analysis_does_not_import_pyriemann():
    script = "import sys; from eegreview.detectors.registry import find_model; find_model().load(); "
    subprocess.run([sys.executable, "-c", script + "assert 'pyriemann' not in sys.modules"], check=True)


def test_a_missing_channel_adds_nothing_whatever_it_holds():
    matrices, centre = random_covariances(5, 6), random_covariances(1, 6, seed=1)[0]
    usable = everything(matrices)
    usable[1:4, 4:] = usable[4] = False
    expected = [distance_riemann(m[:4, :4], centre[:4, :4]) for m in matrices[1:4]]
    matrices[1:, 4:] = matrices[1:, :, 4:] = 1e6
    assert np.linalg.norm(riemann.tangent_vectors(matrices, usable, centre), axis=1)[1:] == pytest.approx(
        [*expected, 0], abs=1e-5
    )
    found = riemann.distances(matrices, usable, centre)
    assert found[1:4] == pytest.approx(np.multiply(expected, np.sqrt(6 / 4)))
    assert np.isnan(found[4])


def test_shrinkage_is_scikit_learns_over_the_usable_channels():
    epochs = np.random.default_rng(0).standard_normal((2, 5, 30)).cumsum(axis=1) + 3
    usable = np.array([[True] * 5, [True] * 3 + [False] * 2])
    found = covariance.oas(epochs, usable)
    np.testing.assert_allclose(found[0], oas(epochs[0].T)[0], atol=1e-5)
    np.testing.assert_allclose(found[1, :3, :3], oas(epochs[1, :3].T)[0], atol=1e-5)


@pytest.mark.parametrize(
    ("name", "reference"), [("ocsvm", OCSVM()), ("iforest", IForest(random_state=0)), ("ecod", ECOD())]
)
def test_outlier_scores_are_pyods_whatever_shares_the_chunk(name, reference):
    vectors = np.random.default_rng(0).gamma(3, size=(150, 12)).astype(np.float32) * np.tile([1, -1], 6)
    expected = reference.fit(vectors).decision_scores_
    for unwrapped in (False, True):
        assert outlier_scores(name, vectors, vectors[:20], unwrapped) == pytest.approx(
            expected[:20], abs=1e-4
        )


@pytest.fixture(scope="module")
def eeg():
    return input_of(simulated(120)[0])


def test_the_anomaly_track_is_equations_1_to_8(eeg):
    signal = Chunk(eeg, 0, 120, 5).band(*screening.BAND_HZ, screening.RATE_HZ, 5).astype(float)
    epochs = np.split(signal, 26, axis=1)[1:]

    def mapped(windows):
        matrices = np.array([shrunk_covariance(np.cov(window), screening.LOADING) for window in windows])
        return TangentSpace().fit_transform(matrices)

    temporal = [mapped([[epochs[i][row], epochs[i + 1][row]] for i in range(24)]) for row in range(18)]
    vectors = np.hstack([mapped(epochs[:24]), *temporal])
    assert vectors.shape == (24, 171 + 18 * 3)
    expected = zscore(OCSVM().fit(vectors).decision_scores_)
    found = run_stage(screening.ScreeningStage(), eeg)["screening_anomaly"]
    np.testing.assert_allclose(found, np.repeat(expected, 5), atol=0.01)


def test_the_amplitude_tracks_are_equations_10_and_12(eeg, monkeypatch):
    monkeypatch.setattr(screening, "SHORTEST_REFERENCE_S", 60)
    tracks, chunk = run_stage(screening.ScreeningStage(), eeg), Chunk(eeg, 0, 120)
    pairs = "Fp1-Fp2 F7-F8 T7-T8 P7-P8 F3-F4 C3-C4 P3-P4 Fz-Cz Cz-Pz O1-O2"
    rows = [eeg.wiring.between(*pair.split("-")) for pair in pairs.split()]
    bilateral = np.abs(chunk.band(4, 80, 180, rows=rows)).reshape(10, 24, -1).mean(axis=(0, 2))
    amplitude = np.abs(chunk.band(4, 80, 180)).reshape(18, 120, -1).mean(axis=(0, 2))
    np.testing.assert_allclose(
        tracks["screening_bilateral"][::5], bilateral / np.median(bilateral), rtol=0.005
    )
    np.testing.assert_allclose(tracks["screening_amplitude"], amplitude / np.median(amplitude), rtol=0.005)


def test_the_share_is_equation_13_at_the_window_that_shows_it_best(eeg):
    contact, electrode = ContactRows(eeg), ELECTRODES.index("C3")
    hops_uv = np.ones((len(contact.rows), 150))
    hops_uv[contact.neighbours[electrode], 72:77] = 12
    share, whose = contact.largest_share(hops_uv, np.ones((len(contact.rows), 15), bool))
    whole_window = (45 + 5 * 12) / 50
    assert share[[0, 7, 9]] == pytest.approx([1 / 19, 12 / (12 + 18), whole_window / (whole_window + 18)])
    assert whose[7] == electrode


def test_a_potato_is_equations_17_to_20():
    learned, tested = random_covariances(60, 4), random_covariances(9, 4, seed=1) * 3
    centre = mean_riemann(learned)
    spread, found = ([distance_riemann(m, centre) for m in part] for part in (learned, tested))
    potato = Potato.fit(covariance.Covariances(learned, everything(learned)))
    scores = potato.z_scores(covariance.Covariances(tested, everything(tested)))
    assert scores == pytest.approx((found - np.mean(spread)) / np.std(spread), abs=0.05)


def test_the_seizure_feature_is_algorithm_2(eeg):
    chunk = Chunk(eeg, 10, 40, features.MARGIN_S)
    windows, apart = features.read_windows(chunk), features.read_windows(chunk, overlapping=False)
    matrices = apart.covariances["seizure"].matrices.astype(float)
    first = chunk.band(1, 60, SIGNALS["seizure"].band.rate_hz)[:, :70]
    np.testing.assert_allclose(matrices[0], oas(first.T)[0], atol=1e-2)
    potatoes = {"seizure_centres": matrices[[3, 40]]}
    found = features.relative_scores(windows, potatoes, features.make_reference(apart, potatoes))
    each = [zscore([distance_riemann(m, centre) for m in matrices]) for centre in potatoes["seizure_centres"]]
    expected = np.mean([np.abs(np.convolve(scores, np.ones(5) / 5, "valid")) for scores in each], axis=0)
    np.testing.assert_allclose(found[40:320:5, 2], expected, atol=1e-3)


def test_the_papers_layout_is_eight_features_at_21_hops_about_each_hop():
    hops = np.arange(10 * (4 + 2 * features.MARGIN_S) - 4.0)[:, None]
    inputs = features.in_context(hops + np.zeros(4), hops + np.zeros(9), "paper")
    assert inputs.shape == (40, 168)
    # Window 28 begins 0.2 s before the chunk, so its middle lies in the chunk's first hop.
    assert inputs[0].tolist() == list(range(18, 39)) * 8


def test_tangent_space_features_are_shrunk_covariances_mapped_at_their_mean(eeg):
    signal = Chunk(eeg, 0, 120).band(2, 40, 100, order=5)
    matrices = np.array(
        [shrunk_covariance(np.cov(signal[:, at : at + 600]), 0.1) for at in range(0, 9000, 300)]
    )
    windows, tangent = read_covariances(Chunk(eeg, 3, 90, MARGIN_S)), TangentMap(0.1, riemann)
    expected = TangentSpace().fit_transform(matrices)
    np.testing.assert_allclose(tangent.vectors(windows, tangent.mean(windows)), expected, atol=0.01)
