import os
from dataclasses import dataclass, field
from types import SimpleNamespace

import numpy as np
import pytest

from eegreview.detectors import cache as cache_module
from eegreview.detectors.cache import Cache
from eegreview.detectors.engine import Watcher, analyse
from eegreview.errors import AnalysisError, CancelledError
from eegreview.jobs import Worker
from eegreview.log import log_path
from eegreview.recording.fingerprint import fingerprint
from eegreview.recording.labels import make_channel
from eegreview.recording.memory import ArrayRecording
from eegreview.recording.model import ChannelSetup
from eegreview.recording.opening import open_recording
from eegreview.signals.stream.input import AnalysisInput
from tests.recording.edf_bytes import write


@dataclass
class Amplitude:
    """A stage that notes which chunks it was asked for."""

    key: str = "amplitude"
    margin_s: int = 0
    broken: bool = False
    asked: list = field(default_factory=list)

    def prepare(self, eeg, progress):
        return {"scale": np.array(100.0)}

    def score(self, chunk, reference):
        self.asked.append(chunk.start_s)
        if self.broken:
            raise ValueError("Doe^Jane")
        return {self.key: chunk.band(1, 20, 64)[0].reshape(-1, 64).std(axis=1) / reference["scale"]}


def model_of(name, stage):
    detector = SimpleNamespace(
        stages=[stage], check=lambda _: (), gate=lambda _: "", combine=lambda t: {"probability": t[stage.key]}
    )
    return SimpleNamespace(name=name, card=SimpleNamespace(digest=name, threshold=0.5), load=lambda: detector)


def input_of(seed=0, labels=("Fp1", "F7", "T7"), setup=None):
    samples = 20 * np.random.default_rng(seed).normal(size=(3, 20_000))
    channels = [make_channel(label, 100) for label in labels]
    return AnalysisInput(ArrayRecording(samples, channels, [(0, 50), (70, 200)]), setup)


def run(*models, eeg=None, **options):
    return analyse(eeg or input_of(), models, **{"chunk_s": 20, "threads": 1, **options})


def test_threads_and_chunk_size_change_nothing_and_gaps_stay_unknown():
    small = run(model_of("a", Amplitude()), cache=False, threads=2)["a"].probability
    whole = run(model_of("a", Amplitude()), cache=False, chunk_s=600)["a"].probability
    np.testing.assert_allclose(small, whole, atol=1e-5)
    assert np.flatnonzero(np.isnan(small)).tolist() == list(range(50, 70))


def test_it_begins_where_the_clinician_looks_and_streams():
    stage, told = Amplitude(), []
    run(model_of("a", stage), watcher=Watcher(lambda: 130.0, lambda name, scores: told.append(scores)))
    assert stage.asked[0] == 120
    assert not told[0].complete and np.isnan(told[0].probability[0]) and np.isfinite(told[0].probability[125])
    assert told[-1].complete


def test_a_shared_stage_runs_once_now_and_later():
    stage = Amplitude()
    run(model_of("a", stage), model_of("b", stage))
    assert run(model_of("c", stage))["c"].complete
    assert len(stage.asked) == len(input_of().spans(20))


def test_an_interrupted_run_resumes():
    def stop(share):
        if share > 0.05:
            raise CancelledError

    stage = Amplitude()
    with pytest.raises(CancelledError):
        run(model_of("a", stage), progress=stop)
    assert 0 < len(stage.asked) < len(input_of().spans(20))
    run(model_of("a", stage))
    assert sorted(stage.asked) == [start for start, _ in input_of().spans(20)]


def test_other_samples_or_channels_miss_the_cache():
    first = run(model_of("a", Amplitude()))["a"].probability
    for eeg in (input_of(seed=1), input_of(setup=ChannelSetup(frozenset({1})))):
        assert run(model_of("a", Amplitude()), eeg=eeg)["a"].probability[0] != first[0]


@pytest.mark.parametrize(
    "damage", [lambda b: b[:40], lambda b: b[:200] + b"\x7f" * 8 + b[208:], lambda b: b""]
)
def test_a_damaged_cache_is_rebuilt(user_home, damage):
    first = run(model_of("a", Amplitude()))["a"]
    for path in user_home.rglob("*.arrays"):
        path.write_bytes(damage(path.read_bytes()))
    np.testing.assert_array_equal(run(model_of("a", Amplitude()))["a"].probability, first.probability)


def test_finished_scores_open_without_the_model_until_the_code_changes(tmp_path, monkeypatch):
    source = tmp_path / "package" / "detectors" / "cache.py"
    source.parent.mkdir(parents=True)
    source.write_text("key = 1")
    monkeypatch.setattr(cache_module, "__file__", str(source))
    monkeypatch.setattr(cache_module, "_code_digest", cache_module._code_digest.__wrapped__)
    model = model_of("a", stage := Amplitude())
    run(model)
    assert run(SimpleNamespace(name="a", card=model.card, load=None))["a"].complete
    source.write_text("key = 2")
    run(model)
    assert len(stage.asked) == 2 * len(input_of().spans(20))


def test_no_detector_runs_on_a_scale_that_cannot_be_eeg_until_it_is_corrected():
    def in_volts(setup=None):
        samples = 20e-6 * np.random.default_rng(0).normal(size=(3, 20_000))
        return AnalysisInput(ArrayRecording(samples, input_of().channels), setup)

    assert "scale" in str(run(model_of("a", Amplitude()), eeg=in_volts())["a"])
    corrected = run(
        model_of("a", Amplitude()), eeg=in_volts(ChannelSetup(scale=dict.fromkeys(range(3), 1e6)))
    )
    usual = run(model_of("a", Amplitude()))
    np.testing.assert_allclose(corrected["a"].probability[:40], usual["a"].probability[:40], rtol=1e-3)


def test_a_cache_that_cannot_be_written_is_no_error(user_home):
    (user_home / "cache").touch()
    assert run(model_of("a", Amplitude()))["a"].complete


def test_the_cache_drops_other_recordings_to_keep_its_limit(monkeypatch):
    monkeypatch.setenv("EEGREVIEW_CACHE_MB", "1.5")
    old, new = (Cache(input_of(seed).recording, ChannelSetup()) for seed in (0, 1))
    for cache in (old, new):
        cache.save("stage", "part", {"rows": np.zeros(1_000_000, np.uint8)})
    new.trim(force=True)
    assert old.load("stage", "part") is None and new.load("stage", "part")


def test_one_failure_leaves_the_others_and_the_log_quotes_nothing():
    outcomes = run(model_of("bad", Amplitude("other", broken=True)), model_of("good", Amplitude()))
    assert isinstance(outcomes["bad"], AnalysisError) and outcomes["good"].complete
    logged = log_path().read_text()
    assert "ValueError" in logged and "in score" in logged and "Doe" not in logged


def test_unknown_labels_are_refused_with_the_reason():
    outcome = run(model_of("a", Amplitude()), eeg=input_of(labels=("LTG1", "LTG2", "LTG3")))["a"]
    assert "assign electrodes" in str(outcome)


def test_the_worker_reports_an_error_and_ends():
    ((values, _),) = Worker("eegreview.detectors.api:detect", {}).messages()
    assert values["kind"] == "error" and "TypeError" in values["text"]


def test_a_brief_edit_that_the_fingerprint_cannot_see_misses_the_cache(tmp_path):
    path = write(tmp_path / "long.edf", length=30_000)
    os.utime(path, (0, 0))
    recording = open_recording(path)
    before = fingerprint(recording), Cache(recording, ChannelSetup())
    before[1].save("stage", "part", {"rows": np.zeros(1)})
    with path.open("r+b") as stream:
        stream.seek(512 + 200 * 50)
        stream.write(bytes(200))
    recording = open_recording(path)
    assert fingerprint(recording) == before[0] and not Cache(recording, ChannelSetup()).load("stage", "part")
