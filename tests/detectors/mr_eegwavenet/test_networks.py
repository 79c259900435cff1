import numpy as np
import pytest
import torch
from pyod.models.ecod import ECOD

from eegreview.detectors.common import ecod
from eegreview.detectors.common.networks import seeded
from eegreview.detectors.mr_eegwavenet.gate import BAND_HZ, EcodStage, passes
from eegreview.detectors.mr_eegwavenet.networks import HOP, EegNet, EegWaveNet, MrEegWaveNet
from eegreview.recording.memory import ArrayRecording
from eegreview.signals.stream.chunk import Chunk
from eegreview.signals.stream.input import AnalysisInput
from eegreview.signals.stream.stage import run_stage
from tests.training.builders import noise


@pytest.mark.parametrize(
    ("network", "count"),
    [(lambda: MrEegWaveNet(19, 2560, [2560, 512]), 60_824), (lambda: EegWaveNet(19, 1280), 46_392)],
)
def test_parameter_counts_are_the_papers(network, count):
    assert sum(values.numel() for values in network().parameters()) == count


def as_in_table_3(network, window):
    """The features of one stretch (channels, samples), layer by layer."""
    averages = []
    for depth, halving in enumerate(network.convolutions.halvings):
        window = halving(window)
        if depth:
            averages.append(network.convolutions.branches[depth - 1](window[None, :, None]).mean((0, 2, 3)))
    features = network.extractor(torch.cat(averages))
    return features / features.norm()


@pytest.mark.parametrize("parts", [[2560, 512], [1280, 640], [2560, 1280, 512], [512, 448]])
def test_shared_feature_maps_equal_running_each_part_alone(parts):
    with seeded(0), torch.no_grad():
        network = MrEegWaveNet(4, parts[0], parts).double().eval()
        for values in network.parameters():
            values.normal_(0, 0.3)
        signal = torch.randn(parts[0] + 2 * HOP, 4, dtype=torch.double)
        for place, found in enumerate(network(signal[None])[0]):
            window = signal[place * HOP :][: parts[0]].T
            pieces = [piece for part in parts for piece in window.split(part, 1) if piece.shape[1] == part]
            expected = network.predictor(torch.cat([as_in_table_3(network, piece) for piece in pieces]))
            assert torch.allclose(found, expected)


@pytest.mark.parametrize("kind", [EegWaveNet, EegNet])
def test_a_baseline_sweeps_as_it_would_window_by_window(kind):
    with seeded(0), torch.no_grad():
        network, signal = (
            kind(4, 1280).double().eval(),
            30 * torch.randn(1280 + 2 * HOP, 4, dtype=torch.double),
        )
        windows = signal.unfold(0, 1280, HOP).transpose(1, 2)
        assert torch.allclose(network(signal[None])[0], network(windows)[:, 0], rtol=1e-9)


@pytest.mark.filterwarnings("ignore:Precision loss")
@pytest.mark.parametrize("count", [2, 37, 64])
def test_blocked_ecod_equals_pyods(count, monkeypatch):
    monkeypatch.setattr(ecod, "_BLOCK_VALUES", 7 * count)
    rows = np.random.default_rng(count).integers(-9, 30, (count, 40)).astype(float) ** 3
    rows[:, 3], rows[:, 4] = 5, np.arange(count)
    assert ecod.Ecod.fit(rows).scores(rows) == pytest.approx(ECOD().fit(rows).decision_scores_)


def test_the_gate_is_ecod_of_the_flattened_windows_and_passes_the_loud_ones():
    samples_uv, channels = noise(100, electrodes=("Fp1", "F7", "T7"))
    samples_uv[:, 40 * 200 : 60 * 200] *= 3
    eeg = AnalysisInput(ArrayRecording(samples_uv, channels))
    scores = run_stage(EcodStage(10), eeg, chunk_s=33)["ecod_score"]
    rows = [row for row in eeg.derivations if row]
    windows = np.stack(np.split(Chunk(eeg, 0, 100).band(*BAND_HZ, 128, rows=rows), 10, axis=1)).reshape(
        10, -1
    )
    expected = ECOD().fit(np.rint(windows * 8)).decision_scores_ / windows.shape[1]
    assert scores == pytest.approx(np.repeat(expected, 10), abs=0.005)
    assert np.flatnonzero(passes(scores)).tolist() == list(range(40, 60))
