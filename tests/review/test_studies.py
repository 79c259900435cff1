from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from eegreview.detectors.cache import Cache
from eegreview.detectors.contract import Scores
from eegreview.detectors.registry import find_model
from eegreview.exchange.writers.szcore import scorable
from eegreview.recording.model import BadSpan, ChannelSetup
from eegreview.recording.opening import open_recording
from eegreview.review import edits
from eegreview.review.events import Event, Status
from eegreview.review.notes import file_notes, ward_marks
from eegreview.review.progress import progress_lines
from eegreview.review.review import Review
from eegreview.review.session import ReviewSession
from eegreview.review.state import load_state
from eegreview.review.study.making import make_study
from tests.recording.study.cutting import ELECTRODES, START, cut
from tests.review.builders import plant_scores, spans


def opened(path, reviewer="study reader"):
    recording = open_recording(path)
    return recording, Review.open(recording, reviewer)


def candidate(onset_s):
    return Event(f"rhythm@{onset_s}", onset_s, 2, status=Status.CANDIDATE, origin="rhythm", probability=0.9)


def by_clock(recording, time_s):
    return round((recording.start - START).total_seconds() + time_s, 5)


def record(recording, review):
    """All that was decided, by the clock and the channels' names, with the EEG under each event."""
    fp1 = [channel.label for channel in recording.channels].index("Fp1")
    events = [
        (
            by_clock(recording, e.onset_s),
            e.duration_s,
            e.status,
            e.reviewer,
            e.proposed and by_clock(recording, e.proposed[0]),
            recording.read_channel(fp1, e.onset_s, e.onset_s + 1)[:4].tolist(),
        )
        for e in review.events
    ]
    marks = ward_marks(file_notes(recording.annotations()).events, review.events, review.history())
    return {
        "events": events,
        "answered": [by_clock(recording, mark.onset_s) for mark in marks if not mark.open],
        "bad": sorted(recording.channels[index].label for index in review.setup.bad),
        "seen": [[by_clock(recording, edge_s) for edge_s in span] for span in review.seen],
        "pages": [by_clock(recording, page["start_s"]) for page in review.values.get("report/pages") or ()],
        "history": [(change.uid, change.reviewer) for change in review.history()],
    }


@settings(max_examples=12)
@given(
    st.permutations(range(4)),
    st.lists(st.sampled_from([0, 0, 0.25, -5, 7.5, 4000]), min_size=4, max_size=4),
    st.lists(st.tuples(st.sampled_from("ARMWBPUS"), st.integers(6, 12)), min_size=9, max_size=9),
)
def test_adding_files_in_any_order_moves_no_decision(order, pauses_s, steps):
    with TemporaryDirectory() as name:
        target, starts_s = Path(name, "stay.eegstudy"), np.cumsum(np.add(pauses_s, 20)).tolist()
        before = None
        for round_, at in enumerate(order):
            names = [*np.roll(ELECTRODES[:3], at), ELECTRODES[3 + at]]
            path = cut(
                Path(name, f"{at}.edf"), starts_s[at], starts_s[at] + 20, names=names, notes=[(9, "Seizure")]
            )
            make_study(target, [path], {})
            study, review = opened(target)
            assert before is None or record(study, review) == before
            start_s = starts_s[at] - by_clock(study, 0)
            for step, at_s in steps[3 * round_ :][:3]:
                held = {event.id: event for event in review.events}
                if step in "AR":
                    new = candidate(int(start_s) + at_s)
                    assert new.id not in held or held[new.id].onset_s == new.onset_s
                    edits.decide(review, [new], Status.ACCEPTED if step == "A" else Status.REJECTED)
                elif step == "M":
                    review.add([Event("", start_s + at_s + 0.125, 1.5)], "Mark")
                elif step == "W":
                    edits.decide(review, file_notes(study.annotations()).listed[-1:], Status.ACCEPTED)
                elif step == "B":
                    review.setup = ChannelSetup(frozenset([len(study.channels) - 1]))
                elif step == "P":
                    review.set_values("Add a page", {"report/pages": [{"start_s": start_s + at_s}]})
                elif step == "U":
                    review.undo()
                else:
                    review.mark_seen(start_s, start_s + at_s)
            review.close()
            before = record(study, review)


@pytest.fixture
def files(tmp_path):
    return [
        cut(tmp_path / f"{'ab'[at]}.edf", 30 * at, 30 * at + 30, notes=[(5, "Seizure")]) for at in range(2)
    ]


def test_the_files_reviews_come_along_once_with_their_history(files, tmp_path):
    for path, name, status in zip(files, ("Ada", "Bo"), (Status.ACCEPTED, Status.REJECTED), strict=True):
        file, review = opened(path, name)
        edits.decide(review, [candidate(12)], status)
        edits.decide(review, file_notes(file.annotations()).listed, status)
        review.add([Event("", 20, 1)], "Mark")
        review.undo()
        review.text = f"{name}'s words"
        review.mark_seen(0, 10)
        review.flush()
    originals = {path: path.read_bytes() for path in tmp_path.glob("*.eegreview")}
    make_study(tmp_path / "stay.eegstudy", files)
    assert len(load_state(open_recording(tmp_path / "stay.eegstudy")).events) == 4
    for first in (True, False):
        study, review = opened(tmp_path / "stay.eegstudy")
        assert [(e.onset_s, e.status, e.reviewer) for e in review.events] == [
            (5, "accepted", "Ada"), (12, "accepted", "Ada"), (35, "rejected", "Bo"), (42, "rejected", "Bo"),
        ]  # fmt: skip
        assert review.events[3].proposed == (42, 44)
        assert record(study, review)["answered"] == [5, 35]
        assert [c.action for c in review.history() if c.reviewer == "Bo"][:4] == [
            f"{action} (in b.edf)" for action in ("Reject", "Reject", "Mark", "Undo: Mark")
        ]
        assert (len(review.history()), review.seen) == (10, ((0, 10), (30, 40)))
        assert review.text == "a.edf: Ada's words\n\nb.edf: Bo's words"
        assert bool(review.notices) == first
    assert originals == {path: path.read_bytes() for path in originals}


def test_a_later_edit_in_a_file_comes_along_unless_the_study_has_decided_otherwise(files, tmp_path):
    _, single = opened(files[1])
    single.add([Event("", 1, 2), Event("", 10, 2)], "Mark")
    make_study(tmp_path / "stay.eegstudy", files)
    _, review = opened(tmp_path / "stay.eegstudy")
    edits.comment(review, review.events[:1], "sure")
    single.edit("Delete", remove=single.events)
    _, review = opened(tmp_path / "stay.eegstudy")
    assert [(event.onset_s, event.comment) for event in review.events] == [(31, "sure")]
    assert "decided otherwise: 1 edit" in " ".join(review.notices)


def test_a_channel_that_was_bad_in_one_file_is_bad_for_its_time(files, tmp_path):
    cut(files[1], 30, 60, names=ELECTRODES[2::-1])
    opened(files[1])[1].setup = ChannelSetup(frozenset([0]))
    make_study(target := tmp_path / "stay.eegstudy", files)
    opened(target)
    make_study(target, [cut(tmp_path / "0.edf", -10, 0)])
    stored = opened(target)[1].setup.as_json()
    assert (stored["bad"], stored["bad_spans"]) == ([], [{"channel": 2, "start_s": 40, "stop_s": 70}])


def test_the_scale_that_a_review_corrected_holds_for_the_files_recorded_alike(files, tmp_path):
    more = [
        cut(tmp_path / f"{at}.edf", at, at + 30, names=["Fp1", "F7", "T7", "Cz"], unit="mV")
        for at in (60, 90)
    ]
    opened(more[0])[1].setup = ChannelSetup(scale=dict.fromkeys(range(4), 0.001))
    make_study(target := tmp_path / "stay.eegstudy", [tmp_path])
    study = open_recording(target)
    assert np.ptp(study.read_channel(0, 0, 120).reshape(4, -1).std(axis=1)) < 2
    assert "corrected by the review of 60.edf" in " ".join(study.notices)


def test_a_bad_electrode_and_the_scale_reach_the_bipolar_channels_of_an_added_file(files, tmp_path):
    make_study(target := tmp_path / "stay.eegstudy", files)
    opened(target)[1].setup = ChannelSetup(frozenset([0]), scale=dict.fromkeys(range(3), 2.0))
    make_study(target, [cut(tmp_path / "c.edf", 60, 70, names=["F7-T7", "Fp1-F7"])])
    for _ in range(2):
        study, review = opened(target)
        assert [study.channels[index].label for index in sorted(review.setup.bad)] == ["Fp1", "Fp1-F7"]
        assert (review.setup.scale, len(review.history())) == (dict.fromkeys(range(5), 2.0), 2)


@pytest.mark.parametrize(
    ("pause_s", "seizures"), [(0, [(22, 39), (39, 45)]), (5, [(22, 29.5), (35.5, 44), (44, 50)])]
)
def test_a_seizure_that_was_cut_in_two_is_one_or_is_pointed_out(files, tmp_path, pause_s, seizures):
    cut(files[1], 30 + pause_s, 60)
    opened(files[0])[1].add([Event("", 22, 7.5)], "Mark")
    opened(files[1])[1].add([Event("", 0.5, 8.5), Event("", 9, 6)], "Mark")
    make_study(target := tmp_path / "stay.eegstudy", files)
    study, review = opened(target)
    assert ("meet where one file ends (10:00:35)" in review.notices[-1]) == bool(pause_s)
    assert spans(load_state(study).seizures) == seizures
    assert spans(scorable(review.events, study.duration_s)) == seizures


def test_a_seizure_that_the_reader_splits_at_a_border_is_two(files, tmp_path):
    make_study(target := tmp_path / "stay.eegstudy", files)
    study, review = opened(target)
    edits.split(review, review.add([Event("", 20, 20)], "Mark")[0], 30)
    assert spans(load_state(study).seizures) == [(20, 30), (30, 40)]


def test_what_was_rejected_at_a_files_edge_hides_nothing_in_the_next_file(files, tmp_path):
    edits.decide(opened(files[0])[1], [replace(candidate(20), duration_s=10)], Status.REJECTED)
    edits.decide(opened(files[1])[1], [replace(candidate(20), duration_s=10)], Status.REJECTED)
    make_study(target := tmp_path / "stay.eegstudy", [*files, cut(tmp_path / "c.edf", 60, 90)])
    plant_scores(target, (20, 38, 0.9), (50, 70, 0.9))
    assert spans(load_state(open_recording(target)).unreviewed) == [(30, 38), (60, 70)]


def test_an_electrode_that_one_file_lacks_is_bad_for_its_time(files, tmp_path):
    make_study(
        target := tmp_path / "stay.eegstudy", [*files, cut(tmp_path / "c.edf", 60, 90, names=ELECTRODES[:4])]
    )
    assert opened(target)[1].setup.bad_spans == (BadSpan(3, 0, 60),)


def test_a_deleted_study_is_made_again_as_it_was(files, tmp_path):
    make_study(target := tmp_path / "stay.eegstudy", files[1:])
    opened(target)[1].add([Event("", 3, 1)], "Mark")
    target.unlink()
    assert "restored" in make_study(target, files)[0]
    assert [event.onset_s for event in opened(target)[1].events] == [33]


def test_two_windows_agree_although_one_was_opened_before_an_earlier_file_joined(files, tmp_path):
    make_study(target := tmp_path / "stay.eegstudy", files[1:])
    _, early = opened(target)
    make_study(target, files)
    _, late = opened(target)
    early.add([Event("", 3, 1)], "Mark")
    late.add([Event("", 3, 1)], "Mark")
    early.refresh()
    assert [[e.onset_s for e in review.events] for review in (early, late)] == [[-27, 3], [3, 33]]


def test_an_accepted_event_in_a_missing_file_is_said_to_have_no_eeg(files, tmp_path):
    make_study(target := tmp_path / "stay.eegstudy", files)
    _, review = opened(target)
    review.add([Event("", 3, 5), Event("", 40, 5)], "Mark")
    review.close()
    files[0].unlink()
    assert "It holds 1 accepted event," in " ".join(progress_lines(load_state(open_recording(target))))


def test_a_review_with_a_missing_file_does_not_show_that_there_was_no_seizure(files, tmp_path):
    make_study(target := tmp_path / "stay.eegstudy", files)
    study, review = opened(target)
    edits.decide(review, file_notes(study.annotations()).listed, Status.REJECTED)
    review.mark_seen(0, 60)
    review.close()
    assert "seizure-free" not in " ".join(progress_lines(load_state(study)))
    files[0].unlink()
    lines = " ".join(progress_lines(load_state(open_recording(target))))
    assert "1 of the study's 2 files (30 s) cannot be read" in lines
    assert "seizure-free" in lines


def test_no_candidate_in_an_unfinished_analysis_is_not_said_of_the_whole(files):
    recording, model = open_recording(files[0]), find_model()
    probability = np.r_[np.zeros(6), np.full(24, np.nan)].astype(np.float32)
    Cache(recording, ChannelSetup()).save_scores(model, Scores(model.name, probability, 0.5, {}))
    said = progress_lines(load_state(recording))[0]
    assert said == "0 unreviewed candidates remain in the part that was analysed."


def test_a_file_alone_and_a_second_study_say_which_seizures_they_lack(files, tmp_path):
    make_study(first := tmp_path / "first.eegstudy", files)
    events = [Event("", 33, 4), Event("", 50, 4), Event("", 3, 4, status=Status.REJECTED)]
    opened(first)[1].add(events, "Mark")
    make_study(second := tmp_path / "second.eegstudy", files)

    def said(path):
        return " ".join(progress_lines(load_state(open_recording(path))))

    assert "has 2 accepted seizures in this EEG" in said(second)
    assert "has 2 accepted seizures in this EEG" in said(files[1]) and "first" not in said(files[1])
    assert "separate study" not in said(files[0]) + said(first)
    opened(files[1])[1].add([Event("", 4, 2)], "Mark")
    assert "has 1 accepted seizure in this EEG" in said(files[1])


def test_a_seizure_of_the_study_that_is_rejected_in_its_file_is_pointed_out(files, tmp_path):
    make_study(target := tmp_path / "stay.eegstudy", files)
    opened(target)[1].add([Event("", 33, 4)], "Mark")
    edits.decide(opened(files[1])[1], [candidate(4)], Status.REJECTED)
    assert "accepted in one review and rejected in another" in " ".join(opened(target)[1].notices)


def remember_queue(recording, review, probability):
    name = find_model().name
    session = ReviewSession(recording, review, {name: Scores(name, np.float32(probability), 0.5, {})})
    session.remember_proposals()
    return session


def test_candidates_outlast_an_analysis_that_starts_anew_and_is_cut_short(files):
    recording, review = opened(files[0])
    remember_queue(recording, review, np.repeat([0.9, 0, 0.9], [6, 18, 6]))
    remember_queue(recording, review, np.repeat([0, np.nan], [10, 20]))
    review.close()
    assert [event.onset_s for event in load_state(recording).unreviewed] == [24]


def test_a_decision_taken_back_in_its_file_leaves_a_candidate_in_the_study_without_scores(files, tmp_path):
    _, alone = opened(files[1])
    edits.decide(alone, [replace(candidate(4), duration_s=8)], Status.ACCEPTED)
    make_study(target := tmp_path / "stay.eegstudy", files)
    study, review = opened(target)
    assert not remember_queue(study, review, np.repeat([0, 0.9, 0], [34, 8, 18])).candidates
    review.close()
    alone.undo()
    assert [event.onset_s for event in load_state(open_recording(target)).unreviewed] == [34]
