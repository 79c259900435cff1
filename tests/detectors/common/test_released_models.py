"""Models of the published detectors from the first release still load, and give the scores that they gave."""

from pathlib import Path

import numpy as np
import pytest

from eegreview.detectors.api import score_input
from eegreview.detectors.registry import find_model
from eegreview.recording.opening import open_recording
from eegreview.signals.stream.input import AnalysisInput
from tests.detectors.test_pinned_scores import generate

RELEASED = Path(__file__).parent / "data" / "released"


@pytest.fixture(scope="module")
def eeg(tmp_path_factory):
    with open_recording(generate(tmp_path_factory.mktemp("released"))) as recording:
        yield AnalysisInput(recording)


@pytest.mark.parametrize("name", ["cascade", "tangent-space", "scale-mixture", "mr-eegwavenet"])
def test_a_released_model_gives_its_scores(eeg, name):
    model = find_model(name, RELEASED / name)
    expected = np.loadtxt(RELEASED / f"{name}.txt", ndmin=2)[:, 0]
    np.testing.assert_allclose(score_input(model, model.load(), eeg).probability, expected, atol=0.005)
