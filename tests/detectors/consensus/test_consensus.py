import shutil

import numpy as np

import eegreview
from eegreview.detectors.cascade.declaration import SCREENING_TRACKS
from eegreview.detectors.registry import find_model, shipped_folder
from eegreview.recording.memory import ArrayRecording
from tests.training.builders import noise


def test_it_is_the_default_and_brings_overlays_that_never_veto():
    scores = eegreview.detect(ArrayRecording(*noise(40)))
    assert (scores.detector, scores.gate) == ("consensus", "")
    assert set(scores.tracks) >= {"channel_evidence", *SCREENING_TRACKS}
    assert np.isfinite(scores.probability).all()


def test_it_runs_on_one_derivation():
    assert np.isfinite(eegreview.detect(ArrayRecording(*noise(20, 100, ("C3", "P3")))).probability).all()


def test_its_folder_stands_alone_and_shares_scores_with_the_shipped_rhythm(tmp_path):
    folder = shutil.copytree(shipped_folder("consensus"), tmp_path / "copy")
    keys = {stage.key for stage in find_model(None, folder).load().stages}
    assert {stage.key for stage in find_model("rhythm").load().stages} < keys
