from dataclasses import replace

import numpy as np
import pytest

from eegreview.detectors.contract import Scores
from eegreview.detectors.spread import amplitude_spread, evidence_spread
from eegreview.signals.derivation import LONGITUDINAL
from eegreview.signals.rise import middle_rises
from eegreview.signals.stream.input import AnalysisInput
from tests.signals.traces import RATE_HZ, recording_of, scalp_noise, sine

LABELS = tuple(map("-".join, LONGITUDINAL))


def scores_with(*stretches):
    """Each is a derivation, a start, a stop and its evidence."""
    evidence = np.full((200, 18), 0.05, np.float16)
    for label, start, stop, value in stretches:
        evidence[start:stop, LABELS.index(label)] = value
    return Scores("rhythm", np.ones(200, np.float32), 0.5, {"channel_evidence": evidence}, LABELS)


def beginning(scores, span=(100, 140)):
    return evidence_spread(scores, span).beginning(str, str)


def test_the_first_derivation_is_named_and_not_the_strongest_nor_a_blip():
    stretches = [("F7-T7", 98, 108, 0.6), ("T7-P7", 100, 108, 0.6), ("C4-P4", 106, 140, 1)]
    scores = scores_with(*stretches, ("Fz-Cz", 80, 90, 1), ("Cz-Pz", 99, 101, 1))
    assert beginning(scores) == "Evidence rises first in F7-T7, T7-P7 at 98"


def test_a_brief_rise_is_not_named_without_the_one_that_lasts():
    brief = ("F7-T7", 100, 104, 0.6)
    found = beginning(scores_with(brief, ("Fp2-F4", 112, 140, 1), ("F7-T7", 125, 140, 1)))
    assert found == "Evidence rises briefly in F7-T7 at 100, and first stays high in Fp2-F4 at 112"
    assert beginning(scores_with(brief), (100, 104)) == "Evidence rises first in F7-T7 at 100"


def test_many_derivations_are_counted_by_side():
    labels = "Fp2-F8", "F8-T8", "T8-P8", "C3-P3", "Cz-Pz"
    found = beginning(scores_with(*((one, 100, 140, 1) for one in labels)))
    assert found == "Evidence rises together in 5 derivations (3 right, 1 left, 1 midline) at 100"


def test_many_at_once_and_none_at_all_name_no_place():
    assert "together in 18 derivations" in beginning(scores_with(*((one, 100, 140, 1) for one in LABELS)))
    assert beginning(scores_with(("F7-T7", 100, 140, 0.4))) == ""


def test_a_rise_that_was_not_seen_is_not_claimed():
    scores = scores_with(("F7-T7", 100, 140, 1), ("F7-T7", 90, 100, np.nan))
    assert "already high in F7-T7" in beginning(scores)
    assert "already high" in beginning(scores_with(("F7-T7", 0, 40, 1)), (0, 40))
    assert "17 of 18" in beginning(scores_with(("F7-T7", 100, 140, 1), ("C3-P3", 0, 200, np.nan)))


def test_a_derivation_that_was_high_all_along_does_not_hide_the_rise():
    found = beginning(scores_with(("Fp1-F3", 0, 200, 1), ("F8-T8", 104, 140, 1)))
    assert found == "Evidence is already high in Fp1-F3 at 70, and then rises in F8-T8 at 104"


def test_time_outside_the_scores_or_outdated_is_not_analysed():
    spread = evidence_spread(replace(scores_with(), outdated=((170, 180),)), (160, 190))
    unknown_s = spread.start_s + np.flatnonzero(np.isnan(spread.values).all(axis=1))
    assert unknown_s.tolist() == [*range(170, 180), *range(200, 220)]
    assert spread.analysed and not evidence_spread(scores_with(), (500, 500)).analysed


def test_without_a_detector_the_amplitude_tells_the_order():
    signals = scalp_noise(160, labels=LABELS)
    for label, from_s, height_uv in (("T8-P8", 100, 20), ("C3-P3", 110, 60)):
        signals[label][from_s * RATE_HZ :] += sine(6, height_uv, 160 - from_s)
    eeg = AnalysisInput(recording_of(signals, segments=[(0, 130), (135, 160)]))
    spread = amplitude_spread(eeg, (100, 140))
    assert spread.first_high_s == {LABELS.index("T8-P8"): 100, LABELS.index("C3-P3"): 110}
    assert np.isnan(spread.values[130 - spread.start_s : 135 - spread.start_s]).all()
    rises = middle_rises(eeg, (100, 140))
    assert max(rises, key=rises.get) == "C3-P3" and rises["Fz-Cz"] == pytest.approx(1, abs=0.15)
    assert not amplitude_spread(eeg, (5, 20)).analysed  # nothing before it to compare with
