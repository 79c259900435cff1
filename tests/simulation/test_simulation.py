import numpy as np
import pytest

from eegreview import open_recording
from eegreview.signals.derivation import Wiring
from eegreview.simulation import demo
from eegreview.simulation.course import simulate


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    path = tmp_path_factory.mktemp("simulated") / "rec.edf"
    seizures = demo.write_simulated(path, 400)
    return open_recording(path), *seizures


def trace(recording, pair, start_s, stop_s):
    terms = Wiring(recording.channels).between(*pair.split("-")).terms
    return sum(weight * recording.read_channel(index, start_s, stop_s) for index, weight in terms)


def peak_hz(wave):
    hz = np.fft.rfftfreq(len(wave), 1 / 256)
    return hz[np.argmax(np.abs(np.fft.rfft(wave * np.hanning(len(wave)))) * (hz > 1))]


def test_it_is_marked_and_ordinary(simulated):
    recording, *_ = simulated
    assert recording.simulated
    assert (recording.duration_s, recording.notices) == (400, ())
    assert [channel.kind for channel in recording.channels] == ["eeg"] * 21 + ["ecg"]


def test_posterior_alpha_blocks_when_the_eyes_open(simulated):
    recording, *_ = simulated
    closed, opened = trace(recording, "P4-O2", 0, 5), trace(recording, "P4-O2", 8, 13)
    assert 9 < peak_hz(closed) < 11
    assert closed.std() > 1.4 * opened.std()


def test_the_focal_seizure_is_left_temporal_reverses_phase_and_slows(simulated):
    recording, (start_s, stop_s), _ = simulated
    early, late = (start_s + 5, start_s + 10), (stop_s - 12, stop_s - 7)
    front, back = trace(recording, "Fp1-F7", *early), trace(recording, "T7-P7", *early)
    assert front.std() > 2.5 * trace(recording, "Fp2-F8", *early).std()
    assert np.corrcoef(front, back)[0, 1] < -0.7
    assert peak_hz(front) > 6 > 4 > peak_hz(trace(recording, "Fp1-F7", *late))


def test_the_generalised_seizure_is_symmetric_at_3_hz_and_leaves_suppression(simulated):
    recording, _, (start_s, stop_s) = simulated
    left, right = (trace(recording, pair, start_s + 4, start_s + 12) for pair in ("F3-A1", "F4-A2"))
    assert 2.5 < peak_hz(left) < 3.5
    assert np.corrcoef(left, right)[0, 1] > 0.9
    assert trace(recording, "F3-A1", stop_s, stop_s + 3).std() < left.std() / 8


def test_the_seed_decides_the_samples():
    first, again, other = (simulate(20, 100, seed).samples_uv for seed in (0, 0, 1))
    assert np.array_equal(first, again)
    assert not np.allclose(first, other)


def test_the_demo_is_made_once(monkeypatch, user_home):
    monkeypatch.setattr(demo, "DEMO_S", 20)
    path = demo.demo_path()
    made_at = path.stat().st_mtime_ns
    assert path.is_relative_to(user_home)
    assert demo.demo_path().stat().st_mtime_ns == made_at
