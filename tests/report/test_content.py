"""The report's figures."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from eegreview.recording.memory import ArrayRecording
from eegreview.recording.model import Channel, Kind
from eegreview.report.burden import worst_hour
from eegreview.report.content import make_report
from eegreview.review.events import Event, Status
from eegreview.review.state import load_state
from eegreview.timeline.spans import second_mask, union
from tests.exchange.builders import START


@pytest.fixture
def state(tmp_path):
    """30 h from 22:30, of which 20 h are recorded."""
    channels, segments = (
        [Channel(name, 256.0, kind=Kind.EEG, electrode=name) for name in ("C3", "P3")],
        [(0, 36_000), (72_000, 108_000)],
    )
    return load_state(ArrayRecording(np.zeros((2, 0)), channels, segments, START, tmp_path / "days.edf"))


def test_burden_counts_recorded_seizure_time_once(state):
    events = (
        Event("", 100, 300, "sz_foc"),
        Event("", 200, 60, "sz_foc"),
        Event("", 500, 900, "sleep"),
        Event("", 2000, 900, status=Status.REJECTED),
        Event("", 35_940, 120),
    )
    report = make_report(replace(state, events=events))
    assert report.finding == "2 seizures were accepted in 20 h of EEG."
    assert dict(report.burden) == {
        "Seizure burden": "6 min, 0.5 % of the recorded time",
        "Worst hour": "5 min (8.33 %), from day 1, 22:31:40",
        "Length": "median 3 min 30 s, from 2 min to 5 min",
        "Types": "Focal seizure (1); Type not given (1)",
        "By day": "day 1: 1; day 2: 1; day 3: 0",
        "Counting": "3 accepted events count as 2 seizures, since some overlap",
        "Other findings": "sleep (1)",
    }
    assert dict(report.recording)["Length"] == "30 h, with 1 gap of 10 h in all"
    assert "neither analysed nor displayed" in report.cautions[0]


@pytest.mark.parametrize(
    ("analysed", "seen", "words"),
    [(0.5, ((0, 10),), "only partly analysed"), (1.0, (), "nobody has read it"), (1.0, ((0, 10),), None)],
)
def test_no_seizure_is_qualified_while_anything_is_open(state, analysed, seen, words):
    cautions = make_report(
        replace(state, detectors=("cascade",), unreviewed=[], analysed_share=analysed, seen=seen)
    ).cautions
    assert words in cautions[0] if words else not cautions


@given(st.lists(st.tuples(st.integers(0, 15_000), st.integers(0, 2000)), min_size=1, max_size=8))
def test_the_worst_hour_is_the_maximum_of_a_sliding_sum(events):
    spans, segments = union((start, start + length) for start, length in events), [(0, 5000), (7000, 16_000)]
    totals = np.r_[0, np.cumsum(second_mask(spans, 21_000) & second_mask(segments, 21_000))]
    assert worst_hour(spans, segments)[0] == pytest.approx((totals[3600:] - totals[:-3600]).max())
