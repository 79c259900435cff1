"""What labels mean, and which marks make one seizure."""

import pytest

from eegreview.recording.model import Annotation
from eegreview.review.events import Event
from eegreview.review.labels import Meaning, Reach, mark_groups, read_label, seizure_spans

READINGS = {
    "sz": "Seizure|SZ #3|Seizure, button pressed|Seizure after medication withdrawal|NCSE|Epileptic spasms|"
    "Seizure, possible left onset|seizure, not generalized|seizure with muscle artifact|Anfallsbeginn|"
    "crisi epilettica|subclinical seizure|Seizure no. 2|epileptischer Anfall|Crise épileptique|"
    "nonconvulsive seizure|"
    "seizure, not responsive|left temporal seizure from sleep|seizure without clinical signs|発作",
    "sz_foc": "focal seizure without secondary generalization|fokaler Anfall|focal seizure, awareness "
    "unknown",
    "sz_foc_ia": "focal seizure, not aware|FIAS|complex partial seizure|focal unaware seizure|"
    "focal seizure with loss of awareness|focal impaired awareness seizure",
    "sz_foc_a": "focal seizure without impaired awareness|focal aware seizure|focal seizure, no loss of "
    "awareness",
    "sz_foc_f2b": "focal to bilateral tonic-clonic seizure|secondarily generalised seizure",
    "sz_gen_nm": "Absence|typical absence",
    "sz_gen_m_tonicClonic": "GTCS with postictal suppression",
    "unsure": "r/o seizure|seizure?|possible sz|seizure vs artifact|Seizure (probable)|seizure-like activity|"
    "Patient event|push button|seizure button|episode|EEG onset|V.a. Anfall|seizure, no EEG correlate|"
    "XLSeizure|seizure not excluded|wibbly seizure|seizure alarm|PNES or seizure|Seizure - artifact|mum "
    "reports "
    "seizure",
    "not-seizure": "Nonepileptic seizure|Dissociative seizure|Crise non épileptique|psychogener Anfall|"
    "seizure ruled out|ictal SPECT injection|nicht-epileptischer Anfall|crisis no epiléptica|no seizure|"
    "Seizure: no|post-ictal slowing|absence of alpha|seizure precautions|Eyes open|Schlaganfall|hypnic jerk|"
    "@SeizuresProcessed(P14) v=1|seizure (psychogenic)|kein Anfall|note: seizure|not a seizure|End",
}


@pytest.mark.parametrize("expected", READINGS)
def test_labels(expected):
    readings = {text: read_label(text) for text in READINGS[expected].split("|")}
    found = {text: r.code if r.meaning is Meaning.SEIZURE else r.meaning for text, r in readings.items()}
    assert {text: reading for text, reading in found.items() if reading != expected} == {}


def test_a_button_and_unknown_words_are_told():
    assert read_label("Patient Event").button
    assert not read_label("Typ B").known
    assert read_label("Spike").known


@pytest.mark.parametrize(
    ("marks", "spans"),
    [
        (
            {100: "sz onset", 120: "sz spreads to right", 150: "clinical sz end", 160: "EEG sz end"},
            [(100, 160)],
        ),
        ({100: "EEG onset", 108: "clinical onset", 110: "button", 150: "sz end"}, [(100, 150)]),
        ({100: "Seizure", 9000: "Recording paused", 9500: "End"}, [(100, 100)]),
        ({100: "Seizure", 130: "HV start", 300: "End"}, [(100, 100)]),
        ({100: "Seizure", 160: "End"}, [(100, 160)]),
        ({100: "Seizure", 400: "Seizure", 430: "sz end"}, [(100, 100), (400, 430)]),
        ({100: "status epilepticus", 9000: "seizure end"}, [(100, 9000)]),
        ({100: "possible seizure", 130: "seizure end"}, []),
        ({130: "seizure end"}, []),
    ],
)
def test_pairs(marks, spans):
    assert seizure_spans(Annotation(at_s, 0, text) for at_s, text in marks.items()) == spans


def test_the_reach_of_an_end_can_be_chosen():
    marks = [Event("", 100, 0, "Seizure"), Event("", 9500, 0, "End")]
    assert [len(mark_groups(marks, reach=reach)) for reach in Reach] == [2, 1, 2]
