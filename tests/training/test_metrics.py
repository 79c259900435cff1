import json

import numpy as np
import pytest
from sklearn import metrics as reference

from eegreview.training.evaluation.metrics import auc, average_precision, figures, summarise
from eegreview.training.evaluation.scored import ScoredExample
from tests.training.builders import example


def outcome(seizures, marks, **facts):
    one = example(seizures=seizures, **facts)
    return ScoredExample(one, np.zeros(one.duration_s, np.float32), marks)


@pytest.mark.parametrize(
    ("seizures", "marks", "expected"),
    [
        ([(100, 160)], [(110, 150), (1000, 1010)], (1, 1, 1)),
        ([(100, 160)], [(60, 70)], (1, 0, 1)),
        ([(100, 160)], [(60, 70.9)], (1, 0, 1)),
        ([(100, 160)], [(60, 71)], (1, 1, 0)),
        ([(100, 160)], [(220, 230)], (1, 0, 1)),
        ([(100, 160)], [(219, 230)], (1, 1, 0)),
        ([(100, 800)], [(100, 110)], (3, 1, 0)),
        ([(100, 160), (249, 260)], [], (1, 0, 0)),
        ([(100, 160), (250, 260)], [], (2, 0, 0)),
        ([(120, 130), (100, 300)], [(290, 295)], (1, 1, 0)),
    ],
)
def test_events_are_scored_as_szcore_does(seizures, marks, expected):
    event = figures([outcome(seizures, marks)])["event"]
    assert (event["reference"], event["tp"], event["fp"]) == expected


def test_sample_scores_equal_scikit_learns():
    found = figures([outcome([(100, 160)], [(110, 150), (1000, 1010)])])
    seconds = np.arange(3600)
    truth = (seconds >= 100) & (seconds < 160)
    marked = ((seconds >= 110) & (seconds < 150)) | ((seconds >= 1000) & (seconds < 1010))
    for name, score in {
        "sensitivity": reference.recall_score,
        "precision": reference.precision_score,
        "f1": reference.f1_score,
        "accuracy": reference.accuracy_score,
        "balanced_accuracy": reference.balanced_accuracy_score,
        "mcc": reference.matthews_corrcoef,
    }.items():
        assert found["sample"][name] == pytest.approx(score(truth, marked)), name
    assert found["event"]["fp_per_day"] == 24


def test_areas_equal_scikit_learns_with_ties_and_unknown_seconds():
    rng = np.random.default_rng(0)
    labels = (rng.random(500) < 0.3).astype(float)
    probability = np.round(0.3 * labels + rng.random(500), 1)
    expected = [
        score(labels[40:], probability[40:])
        for score in (reference.roc_auc_score, reference.average_precision_score)
    ]
    labels[:20], probability[20:40] = np.nan, np.nan
    assert [auc(labels, probability), average_precision(labels, probability)] == pytest.approx(expected)


def test_marks_on_unknown_time_count_for_nothing():
    found = figures([outcome([], [(2000, 2100)], known=((0, 1800),))])
    assert (found["seconds"], found["event"]["fp"], found["seizure_free_marked"]) == (1800, 0, 0)


def test_summary_pools_datasets_and_averages_subjects():
    summary = summarise(
        [
            outcome([(100, 160), (1000, 1060), (2000, 2060)], [(100, 110)], subject="a"),
            outcome([(100, 160)], [(100, 110)], subject="b"),
            outcome([], [(5, 15)], subject="c", dataset="calm"),
            outcome([], [], subject="d", dataset="calm"),
        ]
    )
    assert summary["datasets"]["set"]["event"]["sensitivity"] == 0.5
    assert summary["all"]["subject_mean"]["event"]["sensitivity"] == pytest.approx(2 / 3)
    assert summary["datasets"]["calm"]["seizure_free_marked_share"] == 0.5
    assert summary["subjects"]["calm"]["d"]["event"]["f1"] is None
    assert json.loads(json.dumps(summary, allow_nan=False)) == summary
