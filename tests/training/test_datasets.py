import shutil
from pathlib import Path

import pytest

from eegreview.errors import EegReviewError
from eegreview.recording.model import ChannelSetup
from eegreview.recording.opening import open_recording
from eegreview.review.events import Event, Status
from eegreview.review.review import Review
from eegreview.training.data.datasets import load_examples, read_dataset
from eegreview.training.data.provenance import credit_for
from eegreview.training.data.subjects import local_subjects, patient_key
from tests.recording import edf_bytes
from tests.training.builders import write_events


def edf(path, length=100, notes=None, **fields):
    """``notes`` maps a second to the bytes of the annotation that begins there."""
    path.parent.mkdir(parents=True, exist_ok=True)
    records = notes and [
        edf_bytes.note_record(at, b"+%d%s\x14\0" % (at, notes[at]) if at in notes else b"")
        for at in range(length)
    ]
    return edf_bytes.write(path, [edf_bytes.signal(samples=10)], length, records, **fields)


def facts(folder):
    return [(one.dataset, one.subject, one.seizures) for one in load_examples(folder)]


def test_a_szcore_subject_is_one_person_in_every_folder(tmp_path):
    for dataset, seizures in (("first", [(10, 30)]), ("second", [])):
        path = edf(tmp_path / dataset / "sub-01/ses-01/eeg/sub-01_ses-01_run-01_eeg.edf")
        write_events(path.with_name("sub-01_ses-01_run-01_events.tsv"), seizures, 100)
    assert facts(tmp_path) == [("first", "01", ((10, 30),)), ("second", "01", ())]
    assert facts(path) == [("second", "01", ())]


def test_chbmit_knows_that_chb21_is_chb01_and_that_a_summary_may_omit_calm_files(tmp_path):
    for name in ("chb21/chb21_19.edf", "chb21/chb21_20.edf"):
        edf(tmp_path / "db" / name)
    (tmp_path / "db/chb21/chb21-summary.txt").write_text(
        "File Name: chb21_19.edf\nNumber of Seizures in File: 1\n"
        "Seizure 1 Start Time: 12 seconds\nSeizure 1 End Time: 40 seconds\n"
    )
    assert facts(tmp_path) == [("db", "chb01", ((12, 40),)), ("db", "chb01", ())]
    assert "CHB-MIT" in credit_for(load_examples(tmp_path))[0]


def test_siena(tmp_path):
    edf(tmp_path / "db/PN06/PN06-1.edf")
    (tmp_path / "db/PN06/Seizures-list-PN06.txt").write_text(
        "Seizure n 1\nFile name: PNO6-1.edf\nRegistration start time: 10.00.00\n"
        "Registration end time: 10.01.40\nSeizure start time: 10.00.20\nSeizure end time: 10.01.05\n"
    )
    assert facts(tmp_path) == [("db", "PN06", ((20, 65),))]
    assert "Siena" in credit_for(load_examples(tmp_path))[0]


def test_tusz(tmp_path):
    path = edf(tmp_path / "edf/train/aaaaaaac/s001_2002/02_tcp_le/aaaaaaac_s001_t000.edf")
    path.with_suffix(".csv_bi").write_text(
        "# version = csv_v1.0.0\nchannel,start_time,stop_time,label,confidence\n"
        "TERM,40.5000,95.2500,seiz,1.0000\n"
    )
    dataset = read_dataset(tmp_path)
    assert facts(tmp_path) == [("train", "aaaaaaac", ((40.5, 95.25),))]
    assert not dataset.notices


def test_a_table_with_statuses_gives_its_accepted_seizures_by_their_words(tmp_path):
    path = edf(tmp_path / "a.edf")
    rows = "onset,duration,description,status\n10,20,Seizure,accepted\n50,9,Seizure,rejected\n"
    path.with_suffix(".csv").write_text(rows)
    assert [one.seizures for one in load_examples(tmp_path)] == [((10, 30),)]


def test_notes_give_seizures_and_a_lone_mark_gives_unknown_time(tmp_path):
    edf(tmp_path / "ann/a.edf", notes={10: b"\x1520\x14Seizure", 50: b"\x14no seizure"})
    edf(tmp_path / "bob/a.edf", notes={10: b"\x14sz onset", 44: b"\x14sz end"})
    edf(tmp_path / "bob/b.edf", notes={10: b"\x14eyes closed"})
    edf(tmp_path / "cyd/a.edf", notes={70: b"\x14Seizure"})
    found = [(one.subject, one.seizures, one.known) for one in load_examples(tmp_path)]
    assert found == [
        ("ann", ((10, 30),), None),
        ("bob", ((10, 44),), None),
        ("bob", (), None),
        ("cyd", (), ((0, 40),)),
    ]


def test_a_review_counts_only_where_somebody_looked_or_decided(tmp_path):
    with open_recording(edf(tmp_path / "a.edf")) as recording:
        review = Review.open(recording)
        events = [Event("s", 15, 15), Event("r", 70, 10, status=Status.REJECTED)]
        review.add([*events, Event("c", 4, 2, status=Status.CANDIDATE), Event("n", 90, 5, "sleep")], "mark")
        review.setup = ChannelSetup(bad=frozenset({0}))
        review.mark_seen(0, 20)
        review.flush()
    (found,) = load_examples(tmp_path)
    assert (found.seizures, found.known) == (((15, 30),), ((0, 4), (6, 30), (70, 80)))
    with found.open() as eeg:
        assert eeg.setup.bad == {0}


def test_paging_through_a_labelled_file_changes_nothing_but_a_decision_does(tmp_path):
    write_events(tmp_path / "a_events.tsv", [(10, 20), (50, 60)], 100)
    with open_recording(edf(tmp_path / "a.edf")) as recording:
        review = Review.open(recording)
        review.mark_seen(0, 30)
        review.flush()
        assert [(one.seizures, one.known) for one in load_examples(tmp_path)] == [
            (((10, 20), (50, 60)), None)
        ]
        review.add([Event("r", 50, 10, status=Status.REJECTED)], "reject")
    assert [(one.seizures, one.known) for one in load_examples(tmp_path)] == [
        (((10, 20),), ((0, 30), (50, 60)))
    ]


def test_bad_and_unlabelled_files_are_named_and_never_taken_for_background(tmp_path):
    for name in "abc":
        edf(tmp_path / f"{name}.edf")
    write_events(tmp_path / "a_events.tsv", [(90, 500)], 100)
    (tmp_path / "b_events.tsv").write_text("onset\tduration\teventType\nsoon\t5\tsz\n")
    (tmp_path / "d.edf").write_text("nothing")
    dataset = read_dataset(tmp_path)
    assert [(one.name, one.seizures) for one in dataset.examples] == [("a.edf", ((90, 100),))]
    assert [error.path.name for error in dataset.failures] == ["b_events.tsv", "d.edf"]
    assert any("c.edf, have no labels" in notice for notice in dataset.notices)


def test_a_folder_without_examples_says_why(tmp_path):
    with pytest.raises(EegReviewError, match="no such folder"):
        read_dataset(tmp_path / "missing")
    with pytest.raises(EegReviewError, match="holds no recording"):
        read_dataset(tmp_path)
    edf(tmp_path / "a.edf")
    with pytest.raises(EegReviewError, match="no recording there has an annotation file"):
        read_dataset(tmp_path)


def test_local_subjects_follow_folders_names_and_headers():
    anonymous = patient_key({"Patient ID": "0000", "Name": "Anonymous"})
    patients = {
        "p1_day.edf": anonymous,
        "p1_night.edf": "",
        "p10.edf": anonymous,
        "x/a.edf": "mrn7",
        "y/b.edf": "mrn7",
    }
    found = local_subjects({Path("root", name): patient for name, patient in patients.items()})
    assert list(found.values()) == ["p1", "p1", "p10", "x", "x"]


def test_the_real_summary_of_chb24(shared, tmp_path):
    for name in ("chb24_01.edf", "chb24_02.edf"):
        edf(tmp_path / "chb24" / name, 3600)
    shutil.copy(shared / "files/annotations/chb24-summary.txt", tmp_path / "chb24")
    assert [len(one.seizures) for one in load_examples(tmp_path)] == [2, 0]
