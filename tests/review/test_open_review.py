"""The review as a script uses it."""

import csv
import shutil

import mne
import pytest

import eegreview
from eegreview.cli.main import main
from eegreview.review.store import read_events, review_path
from eegreview.simulation.demo import write_simulated
from tests.review.builders import plant_scores, spans


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    path = tmp_path_factory.mktemp("simulated") / "night.edf"
    return path, write_simulated(path, 240)


@pytest.fixture
def path(simulated, tmp_path):
    path = tmp_path / "night.edf"
    shutil.copy(simulated[0], path)
    plant_scores(path, (30, 36, 0.92), (100, 120, 0.99), (170, 180, 0.96), (210, 220, 0.05))
    return path


def test_a_whole_review(path, tmp_path):
    with eegreview.open_review(path, reviewer="reader 1") as review:
        assert spans(review.queue()) == [(30, 36), (100, 120), (170, 180)]
        best, second, _ = review.queue(order="probability")
        assert (best.onset_s, second.onset_s) == (100, 170) and review.queue("likely")[0] == best
        assert not review_path(path).exists()
        assert review.accept(best).status == "accepted" and review.reject(second).reviewer == "reader 1"
        spike = review.mark(33.2, 0, "Spike", channels=["F7"])
        assert (spike.onset_s, spike.duration_s, spike.kind, spike.channels) == (33.2, 0, "finding", ("F7",))
        assert spike in review.events and spike in read_events(review_path(path))
        assert spans(review.queue()) == [(30, 36)]
        assert "1 unreviewed candidate remains." in review.export(tmp_path / "script.tsv")
        raw = mne.io.read_raw_edf(path, verbose="error").set_annotations(review.to_mne())
    assert list(zip(raw.annotations.onset, raw.annotations.description, strict=True)) == [
        (33.2, "Spike"),
        (100, "sz"),
    ]
    assert "F7" in raw.annotations.ch_names[0][0]
    assert main(["export", str(path), "--to", str(tmp_path / "command.tsv")]) == 0
    text = (tmp_path / "script.tsv").read_text()
    assert text == (tmp_path / "command.tsv").read_text()
    assert [float(row["onset"]) for row in csv.DictReader(text.splitlines(), delimiter="\t")] == [100]


def test_it_analyses_what_the_cache_lacks(simulated, tmp_path):
    path = shutil.copy(simulated[0], tmp_path)
    with eegreview.open_review(path) as review:
        found = spans(review.queue())
    assert all(any(start < last and stop > first for start, stop in found) for first, last in simulated[1])


def test_a_scripts_threshold_is_its_own_and_two_scripts_see_each_other(path):
    with (
        eegreview.open_review(path, threshold=0.03) as low,
        eegreview.open_review(path, threshold="balanced") as usual,
    ):
        assert len(low.queue()) == 4
        low.reject(low.queue()[0])
        assert spans(usual.queue()) == [(100, 120), (170, 180)]
    with eegreview.open_review(path) as again:
        assert len(again.queue()) == 2


def test_bad_input_is_refused_and_stores_nothing(path):
    for arguments in (
        {"threshold": 1.5},
        {"threshold": "lax"},
        {"threshold": float("nan")},
        {"detector": "none such"},
    ):
        with pytest.raises(eegreview.EegReviewError):
            eegreview.open_review(path, **arguments)
    with eegreview.open_review(path) as review:
        for arguments in ((-1, 2), (241, 0), (3, -1), (float("nan"), 1), (3, 1, " ")):
            with pytest.raises(eegreview.EegReviewError):
                review.mark(*arguments)
        with pytest.raises(eegreview.EegReviewError, match="no order"):
            review.queue("size")
        with pytest.raises(eegreview.EegReviewError):
            review.export(path)
    with pytest.raises(eegreview.EegReviewError, match="closed"):
        review.mark(1, 1)
    assert not review_path(path).exists()


def test_a_damaged_review_stops_a_script_and_is_left_alone(path):
    review_path(path).write_bytes(broken := b"no database" * 99)
    with pytest.raises(eegreview.EegReviewError, match="damaged"):
        eegreview.open_review(path)
    assert review_path(path).read_bytes() == broken


def test_a_mark_is_a_seizure_if_its_words_state_one(path):
    with eegreview.open_review(path) as review:
        event = review.mark(4, 1, "GTCS", channels=["T3", "Fp1-F7"])
        assert (event.kind, event.label[:2], event.comment) == ("seizure", "sz", "GTCS")
        assert review.mark(9, 1, "seizure?", kind="finding").kind == "finding"
        with pytest.raises(eegreview.EegReviewError, match="kind="):
            review.mark(9, 1, "seizure?")
        with pytest.raises(eegreview.EegReviewError, match="Nope"):
            review.mark(9, 0, "Spike", channels=["Nope"])
