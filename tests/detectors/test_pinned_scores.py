"""Every shipped model still gives the scores that it was shipped with, on a generated recording.

After training a model, or a deliberate change of its scores:
python -m tests.detectors.test_pinned_scores NAME
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest

import eegreview
from eegreview.detectors.gating import gated
from eegreview.detectors.registry import shipped_names
from eegreview.detectors.thresholds import Thresholds
from eegreview.simulation.demo import write_simulated

PINS = Path(__file__).parent / "data" / "pinned"
LENGTH_S = 620  # long enough for the stages that compare a window with its own recording


def generate(folder):
    write_simulated(folder / "pinned.edf", LENGTH_S, seed=3)
    return folder / "pinned.edf"


def score_columns(path, name):
    """A row a second: the probability, the same after the gate, and the anomaly where there is one."""
    with eegreview.open_recording(path) as recording:
        scores = eegreview.detect(recording, name)
    shown = gated(scores, Thresholds())
    columns = (scores.probability, shown.probability, shown.anomaly)
    return np.column_stack([column for column in columns if column is not None])


@pytest.fixture(scope="module")
def generated(tmp_path_factory):
    return generate(tmp_path_factory.mktemp("pinned"))


@pytest.mark.parametrize("name", shipped_names())
def test_a_shipped_model_gives_its_pinned_scores(generated, name):
    np.testing.assert_allclose(score_columns(generated, name), np.loadtxt(PINS / f"{name}.txt"), atol=0.005)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        recording_path = generate(Path(scratch))
        for detector in sys.argv[1:]:
            np.savetxt(PINS / f"{detector}.txt", score_columns(recording_path, detector), "%.4f")
