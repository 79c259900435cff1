import csv
import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest

import eegreview
from eegreview.batch import task
from eegreview.batch.naming import assign_names, gather
from eegreview.batch.receipts import read_receipts
from eegreview.recording.model import ChannelSetup
from eegreview.review.review import Review
from tests.recording import edf_bytes


def table(path, delimiter=","):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream, delimiter=delimiter))


def test_one_file_gives_events_and_the_scores_of_the_python_interface(archive, detect, tmp_path):
    path, out = archive / "east" / "night_eeg.edf", tmp_path / "out"
    assert detect(path, "--out", out, "--scores", "--threshold", 0.05, detector="cascade")[0] == 0
    assert sorted(file.name for file in out.glob("[!.]*")) == ["night_events.tsv", "night_scores.csv"]
    assert {row["eventType"] for row in table(out / "night_events.tsv", "\t")} == {"sz"}
    rows = table(out / "night_scores.csv")
    assert list(rows[0]) == ["time_s", "probability", "anomaly", "artifact"]
    values = np.array([[float(cell) for cell in row.values()] for row in rows])
    assert values[:, 0].tolist() == list(range(60))
    expected = eegreview.detect(eegreview.open_recording(path), "cascade").probability
    np.testing.assert_allclose(values[:, 1], expected, atol=1e-5)


def test_a_gap_has_empty_cells(detect, tmp_path):
    notes = [edf_bytes.note_record(second) for second in (*range(10), *range(20, 30))]
    path = edf_bytes.write(tmp_path / "gap.edf", [edf_bytes.signal("C3-P3")], notes=notes, reserved="EDF+D")
    detect(path, "--out", tmp_path / "out", "--scores", detector="cascade")
    lines = (tmp_path / "out" / "gap_scores.csv").read_text().splitlines()[1:]
    assert [line for line in lines if line.endswith(",,,")] == [f"{second},,," for second in range(10, 20)]
    assert len(lines) == 30


def test_a_tree_is_mirrored_and_ranked_past_a_bad_file(archive, detect, tmp_path):
    status, said, errors = detect(archive, "--out", tmp_path / "out", "--threshold", "0.01")
    assert status == 1
    assert "3 analysed, 1 failed" in said
    assert sum("broken.edf" in line for line in errors.splitlines()) == 1
    rows = table(tmp_path / "out" / "summary.csv")
    assert {row["events_file"] for row in rows[:2]} == {"east/night_events.tsv", "west/night_events.tsv"}
    assert float(rows[0]["likely_seizures"]) >= float(rows[1]["likely_seizures"]) > 0
    assert [(row["status"], row["candidates"], row["events_file"]) for row in rows[2:]] == [
        ("analysed", "0", "'=calm_events.tsv"),
        ("failed", "", ""),
    ]
    assert table(tmp_path / "out" / "=calm_events.tsv", "\t")[0]["eventType"] == "bckg"
    assert not (tmp_path / "out" / "broken_events.tsv").exists()


def test_work_is_skipped_only_while_recording_model_options_and_results_are_the_same(
    archive, detect, tmp_path
):
    path, out = archive / "east" / "night_eeg.edf", tmp_path / "out"

    def skips(*words, **keywords):
        return "already done" in detect(path, "--out", out, *words, **keywords)[1]

    assert [skips(), skips(), skips("--scores"), skips("--scores"), skips()] == [
        False,
        True,
        False,
        True,
        True,
    ]
    assert not skips("--threshold", "0.7")
    assert not (out / "night_scores.csv").exists()
    assert [skips(detector="cascade"), skips(), skips()] == [False, False, True]
    (out / "night_events.tsv").write_text("cut short")
    assert not skips()
    stamp = path.stat()
    shutil.copy(archive / "west" / "night_eeg.edf", path)
    os.utime(path, ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
    assert not skips()
    Review.open(eegreview.open_recording(path)).setup = ChannelSetup(frozenset({0}))
    assert [skips(), skips()] == [False, True]
    next(out.glob(".receipts/*")).write_text("{")
    assert [skips(), skips()] == [False, True]


def test_an_interrupted_run_goes_on_where_it_stopped(archive, detect, tmp_path, monkeypatch):
    opener = task.open_recording

    def interrupted(path):
        if "west" in path:
            raise KeyboardInterrupt
        return opener(path)

    with monkeypatch.context() as patch:
        patch.setattr(task, "open_recording", interrupted)
        assert detect(archive, "--out", tmp_path / "out")[0] == 130
    assert len(table(tmp_path / "out" / "summary.csv")) == 3
    assert "1 analysed, 2 already done" in detect(archive, "--out", tmp_path / "out")[1]


def test_names_are_kept_apart_on_any_file_system(tmp_path):
    files = [
        "a/x.edf",
        "b/x.edf",
        "c/y.edf",
        "c/y.bdf",
        "c/Y_eeg.edf",
        "d/eeg/z.edf",
        "e/eeg/z.edf",
        "f/lone.edf",
    ]
    for name in files:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    places, errors = gather([tmp_path / name for name in files + files[:1]])
    assert not errors
    names = list(assign_names(places, []).values())
    assert names == ["a/x", "b/x", "y.edf", "y.bdf", "Y_eeg.edf", "d/eeg/z", "e/eeg/z", "lone"]


def test_a_later_run_leaves_the_results_of_another_recording_of_that_name(archive, detect, tmp_path):
    for ward in ("east", "west", "east"):
        said = detect(archive / ward, "--out", tmp_path / "out")[1]
    assert "1 already done" in said
    rows = table(tmp_path / "out" / "summary.csv")
    assert {row["events_file"] for row in rows} == {"night_events.tsv", "west/night_events.tsv"}


def test_a_moved_archive_is_not_analysed_again(archive, detect, tmp_path):
    detect(archive / "east", "--out", tmp_path / "out")
    moved = (archive / "east").rename(tmp_path / "moved")
    assert "1 already done" in detect(moved, "--out", tmp_path / "out")[1]
    assert table(tmp_path / "out" / "summary.csv")[0]["recording"] == str(moved / "night_eeg.edf")


def test_a_recordings_own_labels_are_never_replaced(archive, detect):
    labels = archive / "east" / "night_events.tsv"
    labels.write_text("a reader's work")
    for _ in range(2):
        status, _, errors = detect(labels.parent, "--out", labels.parent)
        assert (status, labels.read_text()) == (1, "a reader's work")
        assert "would be replaced" in errors
    statuses = [
        detect(archive / "west", "--out", archive / "west", "--threshold", limit)[0] for limit in (0.3, 0.4)
    ]
    assert statuses == [0, 0]


@pytest.mark.parametrize(
    ("path", "out", "cause"),
    [
        ("absent.edf", "out", "absent.edf: there is no such file"),
        ("empty", "out", "empty: this folder holds no recording"),
        ("archive/east", "archive/broken.edf", "broken.edf: this is a file"),
        ("heart.edf", "out", "heart.edf: no channel is recognised"),
    ],
)
def test_a_bad_input_gets_one_line(archive, detect, tmp_path, path, out, cause):
    (tmp_path / "empty").mkdir()
    edf_bytes.write(tmp_path / "heart.edf", [edf_bytes.signal("ECG")])
    status, _, errors = detect(tmp_path / path, "--out", tmp_path / out)
    assert (status, errors.count("\n")) == (1, 1)
    assert cause in errors


@pytest.mark.parametrize("words", [["--threshold", "nan"], ["--jobs", "0"], ["--scheduler", "nowhere"]])
def test_wrong_usage_exits_with_2(detect, tmp_path, words):
    with pytest.raises(SystemExit, match="2"):
        detect(tmp_path, "--out", tmp_path, *words)


@pytest.mark.parametrize(("version", "channels"), [(1, ""), (2, "all 19 EEG channels")])
def test_receipts_of_every_version_are_read_and_newer_ones_refused(tmp_path, version, channels):
    stored = json.loads((Path(__file__).parent / "data" / f"receipt-{version}.json").read_bytes())
    (tmp_path / ".receipts").mkdir()
    for name, content in (("a", stored), ("b", stored | {"name": "../outside"})):
        (tmp_path / ".receipts" / f"{name}.json").write_text(json.dumps(content))
    (receipt,) = read_receipts(tmp_path).values()
    assert (receipt.name, receipt.candidates) == ("ward/night", ((333.0, 52.0, 0.94),))
    assert receipt.channels == channels
    (tmp_path / ".receipts" / "c.json").write_text(json.dumps(stored | {"format_version": 3}))
    with pytest.raises(eegreview.EegReviewError, match="newer version"):
        read_receipts(tmp_path)
