"""The count of false candidates, its interval, the curve and the presets."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from eegreview.detectors.contract import Scores
from eegreview.detectors.curve import OperatingPoint, choose_presets
from eegreview.detectors.thresholds import Thresholds
from eegreview.review.candidates import find_candidates
from eegreview.training.evaluation.intervals import rate_interval, share_interval
from eegreview.training.evaluation.measuring import Judging, _thresholds_from_others
from eegreview.training.evaluation.metrics import figures, sensitivity_at, summarise
from eegreview.training.evaluation.scored import ScoredExample
from eegreview.training.evaluation.tradeoff import threshold_for, tradeoff
from tests.training.builders import example


def scored(*peaks, seizures=(), threshold=0.5, whole_head=True, **facts):
    one = example(seizures=seizures, **facts)
    probability = np.zeros(one.duration_s, np.float32)
    for start, stop, value in peaks:
        probability[start:stop] = value
    return ScoredExample(one, probability, (), whole_head).at(threshold)


def test_a_candidate_is_false_unless_it_touches_a_seizure_whatever_szcore_forgives():
    near = [(75, 85, 0.9), (150, 175, 0.9), (190, 200, 0.9), (1000, 1010, 0.9), (1040, 1050, 0.9)]
    found = figures([scored(*near, seizures=[(100, 160), (2000, 2060)])])
    assert (found["seizures_found"], found["false_candidates"], found["event"]["fp"]) == (1, 4, 1)
    assert found["false_per_day"] == pytest.approx(4 * 86_400 / 3480)


def test_only_known_analysed_and_new_background_counts():
    one = scored((10, 20, 0.9), (700, 710, 0.9), (1200, 1800, np.nan), (3100, 3110, 0.9), known=((0, 3000),))
    found = figures([replace(one, repeated_s=600)])
    assert (found["false_candidates"], found["background_seconds"]) == (1, 1800)


def test_the_curve_counts_the_queues_own_candidates():
    probability = np.repeat(np.random.default_rng(0).random(1200) ** 3, 3).astype(np.float32)
    points = tradeoff([ScoredExample(example(), probability, ())], also=[0.555])
    assert len(points) == 100
    for point in points[::11]:
        queue = find_candidates(Scores("any", probability, 0.5), Thresholds(probability=point.threshold))
        assert point.false_per_day == 24 * len(queue)


def test_kinds_of_recording_and_named_datasets_are_kept_out_of_each_others_totals():
    false, seizure = (10, 20, 0.9), {"seizures": [(500, 560)]}
    outcomes = [
        scored(false, dataset="heads"),
        scored(false, (500, 520, 0.9), dataset="ictal", subject="b", **seizure),
        scored(dataset="single", subject="c", whole_head=False),
        scored(false, dataset="newborn", subject="d", **seizure),
    ]
    summary = summarise(outcomes, ["newborn"], seizures_only=["ictal"])
    heads, single = summary["coverage"]["whole heads"], summary["coverage"]["single derivations"]
    assert (heads["false_per_day"], heads["seizures_found_share"], single["false_per_day"]) == (24, 1, 0)
    assert [summary["datasets"][name]["false_candidates"] for name in ("ictal", "newborn")] == [1, 1]


def test_the_interval_is_poissons_for_like_people_and_covers_clustered_ones():
    assert rate_interval([1] * 10, [0.2] * 10) == pytest.approx(stats.chi2.ppf([0.025, 0.975], [20, 22]) / 4)
    assert rate_interval([0] * 10, [0.1] * 10) == pytest.approx((0, 3.689), abs=0.001)
    assert rate_interval([3, 0], [1, 0]) is None
    assert share_interval([8] * 10, [10] * 10) == pytest.approx(stats.binomtest(80, 100).proportion_ci())
    assert share_interval([10] * 8 + [0] * 2, [10] * 10)[0] < 0.5
    rng = np.random.default_rng(0)
    trials = rng.poisson(rng.gamma(0.3, 5 / 0.3, (300, 60)))
    covered = [low <= 5 <= high for low, high in (rate_interval(counts, [1] * 60) for counts in trials)]
    assert 0.9 < np.mean(covered) < 0.99  # Poisson's interval covers a third of these


def test_sensitivity_at_a_specificity_never_takes_unanalysed_seconds():
    labels = np.array([0, 0, 0, 0, 1, 1, 1, 1.0])
    probability = np.array([0.1, 0.2, 0.3, 0.8, 0.9, 0.7, 0.25, np.nan])
    assert [sensitivity_at(labels, probability, level) for level in (1, 0.75, 0.5, 0)] == [
        0.25,
        0.5,
        0.75,
        0.75,
    ]


def test_a_threshold_for_a_rate_is_not_fooled_by_one_endless_candidate():
    one = scored((0, 3600, 0.1), (100, 110, 0.405), (200, 210, 0.605), (300, 310, 0.805))
    assert threshold_for([one], 24) == (0.61, False)
    assert threshold_for([scored((100, 110, 1))], 1) == (0.99, True)


def test_a_fold_has_no_say_in_its_own_threshold():
    folds = [[scored((10, 20, peak), subject=str(peak))] for peak in (0.305, 0.505, 0.905)]
    assert _thresholds_from_others(folds, Judging(), 1) == [0.91, 0.91, 0.51]


def test_presets_lie_around_the_models_threshold_and_miss_least_finds_85_percent():
    rows = [(0.1, 0.95, 90), (0.2, 0.86, 40), (0.3, 0.84, 12), (0.5, 0.8, 4), (0.7, 0.7, 1), (0.9, 0.3, 0)]
    points = [OperatingPoint(*row) for row in rows]
    assert choose_presets(points, 0.5) == {"few-false-alarms": 0.7, "balanced": 0.5, "miss-least": 0.2}
    assert choose_presets(points, 0.2)["miss-least"] == 0.1
    assert "miss-least" not in choose_presets(points[2:], 0.5)
    flat = [OperatingPoint(*row) for row in [(0.3, 0.8, 2), (0.4, 0.76, 2), (0.5, 0.7, 2), (0.9, 0.3, 0)]]
    assert choose_presets(flat, 0.3)["few-false-alarms"] == 0.4
