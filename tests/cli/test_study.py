import csv
import json
import os
import shutil

import numpy as np
import pytest

import eegreview
from eegreview.batch.naming import gather
from eegreview.batch.worklist import list_entries, review_status
from eegreview.cli.main import main
from eegreview.recording.opening import open_recording
from eegreview.review.events import Event
from eegreview.review.review import Review
from eegreview.signals.coverage import channel_coverage
from eegreview.signals.derivation import LONGITUDINAL
from tests.recording.study.cutting import ELECTRODES, cut
from tests.review.builders import plant_scores, spans


def run(*words):
    return main([str(word) for word in words])


def rows(path):
    with path.open(encoding="utf-8-sig") as stream:
        return list(csv.DictReader(stream, delimiter="\t" if path.suffix == ".tsv" else ","))


@pytest.fixture
def study(tmp_path):
    cut(tmp_path / "eeg" / "Quux_b.edf", 0, 100, notes=[(50, "Pills from Zorn")], patient="X X X X")
    cut(tmp_path / "eeg" / "Quux_a.edf", 100, 200, recording="Startdate 02-JUN-2020 X Zorn X")
    cut(tmp_path / "eeg" / "Wibble.edf", 3700, 3800)
    path = tmp_path / "eeg" / "stay.eegstudy"
    assert run("study", path.parent, "--to", path) == 0
    events = [Event("", 90, 25, comment="see Wibble"), Event("", 3750, 0, "Spike"), Event("", 900, 5)]
    Review.open(open_recording(path)).add(events, "Mark")
    return path


def test_scores_across_seamless_borders_equal_those_of_one_file(tmp_path):
    whole = cut(tmp_path / "whole.edf", 0, 90, names=ELECTRODES, rate=256)
    for at, span in enumerate([(0, 31), (31, 33), (33, 90)]):
        cut(tmp_path / "parts" / f"{at}.edf", *span, names=np.roll(ELECTRODES, at), rate=256)
    assert run("study", tmp_path / "parts", "--to", tmp_path / "stay.eegstudy") == 0
    one, joined = (eegreview.detect(open_recording(path)) for path in (whole, tmp_path / "stay.eegstudy"))
    assert np.isfinite(one.probability).all()
    np.testing.assert_array_equal(joined.probability, one.probability)


def test_a_question_and_another_patient_end_with_one_line(tmp_path, capsys):
    paths = [cut(tmp_path / f"{at}.edf", at, at + 9, date="", time="") for at in range(2)]
    target = tmp_path / "stay.eegstudy"
    assert run("study", *paths, "--to", target) == 1
    assert "--assume no-clock=order" in capsys.readouterr().err
    assert run("study", *paths, "--to", target, "--assume", "no-clock=order") == 0
    assert "2 files, 18 s" in capsys.readouterr().out
    assert run("study", cut(tmp_path / "x.edf", 50, 60, patient="1 M X Roe"), "--to", target) == 1
    assert len(capsys.readouterr().err.splitlines()) == 1
    with pytest.raises(SystemExit, match="2"):
        run("study", *paths, "--to", paths[0])


def test_one_annotation_file_a_recording(study, tmp_path, capsys):
    assert run("export", study, "--to", tmp_path / "out" / "events.csv", "--per-file") == 0
    found = {
        path.name: [(float(row["onset"]), float(row["duration"])) for row in rows(path)]
        for path in (tmp_path / "out").iterdir()
    }
    assert found == {
        "Quux_b_events.csv": [(50, 0), (90, 10)],
        "Quux_a_events.csv": [(0, 15)],
        "Wibble_events.csv": [(50, 0)],
    }
    told = capsys.readouterr().err
    assert "cut at the border: 1 accepted event" in told
    assert "holds their time: 1 accepted event" in told
    assert run("export", study, "--to", tmp_path / "events.tsv", "--per-file") == 0
    assert [row["eventType"] for row in rows(tmp_path / "Wibble_events.tsv")] == ["bckg"]


@pytest.mark.parametrize(
    "words", ["a.json", "a.edf --pruned", "a.csv --per-file", "a.edf --per-file --format edf-annotations"]
)
def test_anonymous_output_names_nothing_of_any_file(study, tmp_path, words):
    name, *more = words.split()
    assert (
        run("export", study, "--to", tmp_path / "out" / name, "--anonymous", "--keep-free-text", *more) == 0
    )
    written = b"".join(path.name.encode() + path.read_bytes() for path in (tmp_path / "out").iterdir())
    assert b"Pills" in written
    assert not [
        word for word in (b"Doe", b"4711", b"Zorn", b"Quux", b"Wibble", b"02.06.20") if word in written
    ]


@pytest.mark.parametrize("single", [False, True])
def test_a_pruned_copy_holds_the_events_and_a_sample_of_each_hour(study, tmp_path, single):
    if single:
        assert run("export", study, "--to", tmp_path / "one.edf") == 0
        shutil.copy(tmp_path / "one.edf", study := tmp_path / "night.edf")
        Review.open(open_recording(study)).add([Event("", 90, 25), Event("", 3750, 0, "Spike")], "Mark")
    assert run("export", study, "--to", tmp_path / "kept.edf", "--pruned", "--margin", 5, "--sample", 20) == 0
    kept, whole = open_recording(tmp_path / "kept.edf"), open_recording(study)
    assert kept.segments == ((0, 20), (85, 120), (3700, 3720), (3745, 3755))
    assert kept.start == whole.start
    for span in kept.segments:
        np.testing.assert_allclose(kept.read([0, 2], *span), whole.read([0, 2], *span), atol=1e-4)
    notes = {(note.onset_s, note.duration_s) for note in kept.annotations()}
    assert notes - {(900, 5)} == {(90, 25), (3750, 0)}


def test_a_folder_counts_the_files_of_its_study_once(study, capsys):
    alone = cut(study.parent / "other.edf", 0, 10, patient="1 M X Roe")
    assert list(gather([study.parent])[0]) == [study, alone]
    assert list(gather([study.parent / "Wibble.edf", study])[0]) == [study]
    entries = list_entries(study.parent)
    assert [entry.path for entry in entries] == [study, alone]
    assert review_status(entries[0]).accepted == 2
    capsys.readouterr()
    assert run("info", study, "--json") == 0
    assert json.loads(capsys.readouterr().out)["duration_s"] == 3800


def test_a_single_files_annotations_land_at_that_files_place(study, tmp_path):
    (own := study.with_name("Quux_a_events.tsv")).write_text("onset\tduration\teventType\n5\t10\tsz\n")
    assert run("export", study, "--annotations", own, "--to", tmp_path / "all.tsv") == 0
    assert [float(row["onset"]) for row in rows(tmp_path / "all.tsv")] == [105]
    listed = "File Name: {}.edf\nNumber of Seizures in File: 1\n"
    listed += "Seizure Start Time: 7 seconds\nSeizure End Time: 9 seconds\n\n"
    (summary := study.with_name("p-summary.txt")).write_text(
        listed.format("Quux_a") + listed.format("Wibble")
    )
    assert run("export", study, "--annotations", summary, "--to", tmp_path / "all.tsv") == 0
    assert [float(row["onset"]) for row in rows(tmp_path / "all.tsv")] == [107, 3707]


def test_what_was_taken_over_outlasts_the_file_and_its_review(tmp_path):
    paths = [cut(tmp_path / f"{at}.edf", at, at + 20) for at in (0, 20)]
    Review.open(open_recording(paths[1])).add([Event("", 3, 5)], "Mark")
    assert run("study", tmp_path, "--to", tmp_path / "stay.eegstudy") == 0
    for path in list(tmp_path.glob("20.edf*")):
        path.unlink()
    assert run("export", tmp_path / "stay.eegstudy", "--to", tmp_path / "out.csv") == 0
    assert [float(row["onset"]) for row in rows(tmp_path / "out.csv")] == [23]


def test_a_new_folder_an_empty_file_and_an_answer_that_comes_too_late(tmp_path, capsys):
    folder, target = tmp_path / "eeg", tmp_path / "new" / "stay.eegstudy"
    cut(folder / "a.edf", 0, 20)
    cut(folder / "b.edf", 100, 120, time="10.00.10")
    (folder / "c.edf").touch()
    os.utime(folder / "c.edf", (1e9, 1e9))
    assert run("study", folder, "--to", target, "--assume", "overlap=trim") == 0
    said = capsys.readouterr().err
    assert "Left out: c.edf (is empty)" in said and "Not used" not in said
    assert run("study", folder, "--to", target, "--assume", "overlap=follow") == 0
    assert "Not used: the answer on overlap" in capsys.readouterr().err
    cut(folder / "d.edf", 200, 220)
    assert run("study", folder, "--to", target, "--assume", "b.edf=2020-06-02T11:00") == 0
    said = capsys.readouterr().err
    assert "Added: d.edf." in said and "Not used: the answer on b.edf" in said


def test_channels_that_a_file_lacks_are_not_said_to_be_analysed_throughout(tmp_path, capsys):
    cut(tmp_path / "a.edf", 0, 20, names=["-".join(pair) for pair in LONGITUDINAL])
    cut(tmp_path / "b.edf", 20, 40, names=[name for name in ELECTRODES if name != "Fz"])
    target = tmp_path / "stay.eegstudy"
    assert run("study", tmp_path, "--to", target) == 0
    words = channel_coverage(open_recording(target)).words
    assert words == "all 36 EEG channels (Fz-Cz for only part of the time)"
    assert run("export", target, "--to", tmp_path / "archive.edf", "--pruned") == 0
    assert "flat line at 0 wherever there is no signal: Fz-Cz, Fp1" in capsys.readouterr().err


@pytest.mark.parametrize("closed", [True, False])
def test_a_seizure_that_was_last_decided_at_the_end_goes_on_after_reopening(tmp_path, closed):
    plant_scores(path := cut(tmp_path / "live.edf", 0, 60), (45, 60, 0.9))
    review = eegreview.open_review(path)
    review.accept(review.queue()[0])
    if closed:
        review.close()
    plant_scores(cut(path, 0, 120), (45, 78, 0.9))
    with eegreview.open_review(path) as again:
        assert spans(again.queue()) == [(60, 78)]
        again.accept(again.queue()[0])
        assert spans(again.seizures) == [(45, 78)]
