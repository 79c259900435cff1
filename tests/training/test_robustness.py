import numpy as np
import pytest

from eegreview.detectors.contract import FitOptions
from eegreview.detectors.registry import shipped_folder
from eegreview.recording.memory import ArrayRecording
from eegreview.signals.stream.input import AnalysisInput
from eegreview.training import robustness
from eegreview.training.data.datasets import load_examples
from eegreview.training.evaluation.alterations import CHANGES, Clip, join
from eegreview.training.fitting import train_model
from tests.training.builders import example, noise, write_subject


@pytest.fixture
def clip():
    samples_uv, channels = noise(10, 250)
    samples_uv[0] += 200 * np.sin(2 * np.pi * 7 * np.arange(2500) / 250)
    return Clip(tuple(channels), samples_uv, np.r_[np.zeros(4), np.ones(6)])


def changed(name, clip):
    return CHANGES[name](clip, np.random.default_rng(0))


@pytest.mark.parametrize("rate_hz", [100, 200, 512])
def test_another_rate_keeps_time_and_amplitude(clip, rate_hz):
    other = changed(f"at {rate_hz} Hz", clip)
    assert (other.rate_hz, other.signal_uv.shape[1]) == (rate_hz, 10 * rate_hz)
    assert abs(np.fft.rfft(other.signal_uv[0], norm="forward")[70]) == pytest.approx(100, rel=0.03)


@pytest.mark.parametrize("hz", [50, 60])
def test_hum_is_found_as_mains(clip, hz):
    other = changed(f"{hz} Hz hum", clip)
    assert AnalysisInput(ArrayRecording(other.signal_uv, other.channels)).mains_hz == hz


@pytest.mark.parametrize("name", ["a dead electrode", "a loose electrode"])
def test_a_fault_touches_one_electrode(clip, name):
    assert (changed(name, clip).signal_uv != clip.signal_uv).any(axis=1).sum() == 1


def test_eight_electrodes_are_left(clip):
    other = changed("8 electrodes", clip)
    assert len(AnalysisInput(ArrayRecording(other.signal_uv, other.channels)).wiring.electrodes) == 8


def test_joined_clips_keep_their_labels(clip):
    joined = join([clip, clip.part(2, 6)]).as_example(example())
    assert (joined.seizures, joined.duration_s) == (((4, 10), (12, 14)), 14)


def test_the_command_prints_each_table(tmp_path, capsys):
    write_subject(tmp_path, "new", 0, 100)
    assert robustness.main([str(tmp_path), str(shipped_folder("rhythm"))]) == 0
    printed = capsys.readouterr().out
    assert all(f"| {name} |" in printed for name in (*CHANGES, "All seizure", "Embedded"))
    assert "| 1/1 | 100% |" in printed


def test_subjects_that_the_model_saw_are_never_used(tmp_path, capsys):
    write_subject(tmp_path / "data", "known", 0)
    options = FitOptions(settings={"networks": "1", "episodes": "10", "steps": "1"})
    train_model("consensus", load_examples(tmp_path / "data"), tmp_path / "model", options)
    assert robustness.main([str(tmp_path / "data"), str(tmp_path / "model")]) == 1
    assert "no model to which any of these subjects is new" in capsys.readouterr().err


def test_a_threshold_replaces_the_models_own(tmp_path, capsys):
    write_subject(tmp_path, "new", 0, 100)
    words = [str(tmp_path), str(shipped_folder("rhythm")), "--trials", "all-seizure", "--threshold", "1"]
    assert robustness.main(words) == 0
    assert "| 0/1 | 0% |" in capsys.readouterr().out
