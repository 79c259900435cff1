import numpy as np
import pytest
from sklearn.metrics import cohen_kappa_score

from eegreview.exchange.agreement import Concordance, compare
from eegreview.review.events import Event, Status

HOUR = [(0.0, 3600.0)]


def events(*rows):
    return [Event("", start_s, stop_s - start_s, *more) for start_s, stop_s, *more in rows]


def test_each_kind_of_difference():
    first = events(
        (10, 40, "sz_foc"), (100, 130), (200, 260), (300, 330, "sz_foc"), (400, 420),
        (500, 520, "sz", Status.REJECTED), (600, 620, "sz", Status.CANDIDATE), (700, 710, "spike"),
    )  # fmt: skip
    second = events(
        (12, 44, "sz"), (110, 128), (200, 230), (230, 260), (300, 330, "sz_gen"), (505, 515), (600, 620)
    )
    agreement = compare(first, second, HOUR)
    assert [(finding.outcome, finding.rejected) for finding in agreement.findings] == [
        (Concordance.AGREED, False),
        (Concordance.EDGES, False),
        (Concordance.COUNT, False),
        (Concordance.TYPE, False),
        (Concordance.ONLY_FIRST, False),
        (Concordance.ONLY_SECOND, True),
        (Concordance.ONLY_SECOND, False),
    ]
    assert agreement.findings[1].shifts_s == (10, -2)
    assert (agreement.by_both, agreement.f1) == (4, 8 / 11)


def test_kappa_is_scikit_learns_over_the_recorded_seconds():
    first, second = events((10, 70), (20, 30), (990, 2010)), events((30, 100), (2500, 2550))
    seconds = np.r_[0:1000, 2000:3000] + 0.5
    masks = [
        np.any([(e.onset_s < seconds) & (seconds < e.stop_s) for e in own], 0) for own in (first, second)
    ]
    assert compare(first, second, [(0, 1000), (2000, 3000)]).kappa == pytest.approx(cohen_kappa_score(*masks))


def test_readers_without_seizures_get_no_figure():
    agreement = compare([], [], HOUR)
    assert (agreement.findings, agreement.f1, agreement.kappa) == ((), None, None)
