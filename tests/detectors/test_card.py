"""The curve and presets on a card, and what detectors declare."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from eegreview.detectors.card import read_card, write_card
from eegreview.detectors.contract import Scores
from eegreview.detectors.curve import OperatingPoint
from eegreview.detectors.registry import find_model
from eegreview.detectors.thresholds import Thresholds
from eegreview.errors import ModelError
from eegreview.review.measured import measured_words, point_words

STORED = Path(__file__).parent / "data" / "card-version-1-curve"


def test_a_stored_curve_loads_and_is_written_back_alike(tmp_path):
    model = find_model(None, STORED)
    assert [model.threshold(one) for one in (None, "balanced", "miss-least", 0.3)] == [0.5, 0.5, 0.2, 0.3]
    with pytest.raises(ModelError, match="no preset few-false-alarms"):
        model.threshold("few-false-alarms")
    write_card(tmp_path, model.card)
    assert read_card(tmp_path) == model.card


@pytest.mark.parametrize("damage", [("4.2", "NaN"), ('"found"', '"lost"'), ('least": 0.2', 'least": 20')])
def test_a_damaged_curve_gets_a_clear_error(tmp_path, damage):
    (tmp_path / "card.json").write_text((STORED / "card.json").read_text().replace(*damage))
    with pytest.raises(ModelError, match="is damaged"):
        read_card(tmp_path)


def test_the_words_claim_no_more_than_was_measured():
    curve, scores = read_card(STORED).curve, Scores("rhythm", np.zeros(9), 0.5)
    assert measured_words(curve, scores, Thresholds(0.2), True).endswith(
        "60 false a day, over 8 % of the time"
    )
    assert "found" not in measured_words(curve, scores, Thresholds(0.3), True)
    assert "found" not in measured_words(curve, replace(scores, gate="other"), Thresholds(), True)
    assert point_words(OperatingPoint(0.5, 0.998, 0.02)) == "found 99 %, 0.1 false a day"


def test_declarations_are_read_without_a_heavy_library():
    script = """
import sys
from eegreview.detectors import gating, registry
assert len(gating.all_settings()) > 3 and registry.patient_learner()
assert not {"scipy", "sklearn", "torch", "lightgbm", "pyriemann", "pyod"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)
