"""``eegreview export`` on a stored review, and what happens when writing goes wrong."""

import csv
import errno
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from eegreview.cli.main import main
from eegreview.exchange.formats import FORMATS
from eegreview.exchange.reading import read_annotations
from eegreview.recording.opening import open_recording
from eegreview.review.events import Event, Status
from eegreview.review.review import Review
from tests.exchange.builders import marks
from tests.recording import edf_bytes


@pytest.fixture
def recording(tmp_path):
    notes = [edf_bytes.note_record(second) for second in range(120)]
    notes[0] = edf_bytes.note_record(0, b"+100\x14Seizure, says Doe\x14\0")
    fields = {"patient": "MRN48151 F 02-MAY-1951 Doe_Jane", "recording": "Startdate 02-MAR-2020 X X X"}
    return edf_bytes.write(tmp_path / "Doe.edf", notes=notes, **fields)


@pytest.fixture
def reviewed(recording):
    review = Review.open(open_recording(recording), "reader-one")
    review.add(
        [Event("", 10, 20, "sz_foc", comment="Jane stares"), Event("", 40, 5, status=Status.REJECTED)], "Mark"
    )
    review.add([Event("", 60, 9, status=Status.CANDIDATE, origin="Doe.csv")], "Import Doe.csv")
    return recording


def export(recording, target, *more):
    return main(["export", str(recording), "--to", str(target), *map(str, more)])


@pytest.mark.parametrize("name", FORMATS)
def test_only_accepted_events_leave_as_such_and_the_rest_is_counted(reviewed, tmp_path, capsys, name):
    target = tmp_path / f"out{FORMATS[name].suffix}"
    assert export(reviewed, target, "--format", name, "--no-notes") == 0
    assert "1 unreviewed candidate remains." in capsys.readouterr().err
    events = read_annotations(target, open_recording(reviewed)).events
    assert [(e.onset_s, e.duration_s) for e in events if e.status is Status.ACCEPTED] == [(10, 20)]
    assert len(events) == (3 if name == "json" else 1)


@pytest.mark.parametrize("name", sorted(set(FORMATS) - {"xlsx"}))
def test_anonymous_exports_name_nobody(reviewed, tmp_path, name):
    assert export(reviewed, tmp_path / "out", "--format", name, "--anonymous") == 0
    written = (tmp_path / "out").read_bytes()
    assert not [
        word for word in (b"Doe", b"Jane", b"48151", b"2020", b"1951", b"reader-one") if word in written
    ]


def test_a_table_tells_the_statuses_apart(reviewed, tmp_path):
    export(reviewed, tmp_path / "out.csv", "--all-statuses")
    rows = csv.DictReader((tmp_path / "out.csv").read_text().splitlines())
    found = [(row["onset"], row["status"]) for row in rows]
    assert found == [("10", "accepted"), ("40", "rejected"), ("60", "candidate"), ("100", "note")]
    export(reviewed, tmp_path / "out.tsv", "--annotations", tmp_path / "out.csv")
    assert marks(read_annotations(tmp_path / "out.tsv", open_recording(reviewed)).events) == [
        (10, 20, "sz_foc")
    ]


def test_json_has_the_whole_history(reviewed, tmp_path):
    Review.open(open_recording(reviewed), "reader-two").undo()
    export(reviewed, tmp_path / "out.json")
    history = json.loads((tmp_path / "out.json").read_bytes())["history"]
    assert [change["reviewer"] for change in history] == ["reader-one", "reader-one", "reader-two"]
    assert history[2]["undoes"] == history[1]["id"]
    assert [(pair["before"]["onset_s"], pair["after"]) for pair in history[2]["events"]] == [(60, None)]


def test_an_unread_recording_is_not_passed_off_as_seizure_free(recording, tmp_path, capsys):
    assert export(recording, tmp_path / "out.tsv") == 0
    said = capsys.readouterr().err
    assert "neither analysed nor reviewed" in said
    assert "notes mention 1 seizure" in said
    assert sorted(path.name for path in tmp_path.iterdir()) == ["Doe.edf", "out.tsv"]


def test_clips_around_accepted_seizures(reviewed, tmp_path):
    assert export(reviewed, tmp_path / "clip.edf", "--clips", 15) == 0
    assert open_recording(tmp_path / "clip.edf").duration_s == 45


def test_an_ambiguous_file_takes_its_answer_from_the_command(recording, tmp_path, capsys):
    (marked := tmp_path / "in.txt").write_text("10\t25\tseizure\n")
    assert export(recording, tmp_path / "out.tsv", "--annotations", marked) == 1
    assert capsys.readouterr().err.count("\n") == 1
    assert (
        export(recording, tmp_path / "out.tsv", "--annotations", marked, "--assume", "second-column=end") == 0
    )
    assert "10.00\t15.00\tsz\t" in (tmp_path / "out.tsv").read_text()


@pytest.mark.parametrize("words", ["a.doc", "a.csv --clips 5", "a.edf --clip 5 2", "a.tsv --all-statuses"])
def test_wrong_usage(recording, tmp_path, words):
    name, *more = words.split()
    with pytest.raises(SystemExit, match="2"):
        export(recording, tmp_path / name, *more)


@pytest.mark.skipif(os.name == "nt", reason="makes links")
@pytest.mark.parametrize(
    "name",
    ["Doe.edf", "DOE.EDF", "soft.edf", "hard.edf", "here/Doe.edf", "doe.EDF.eegreview", "kept.csv", "in.csv"],
)
def test_the_recording_its_review_and_the_input_are_never_replaced(reviewed, tmp_path, capsys, name):
    (tmp_path / "soft.edf").symlink_to(reviewed)
    (tmp_path / "hard.edf").hardlink_to(reviewed)
    (tmp_path / "here").symlink_to(tmp_path)
    (tmp_path / "kept.csv").symlink_to(tmp_path / "Doe.edf.eegreview")
    (tmp_path / "in.csv").write_text("onset,label\n1,a\n")
    before = files_in(tmp_path)
    assert export(reviewed, tmp_path / name, "--format", "edf", "--annotations", tmp_path / "in.csv") == 1
    assert "not written" in capsys.readouterr().err
    assert files_in(tmp_path) == before


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def export_in_a_process(preparation, recording, target):
    script = (
        f"import os, sys\nfrom eegreview.cli.main import main\n{preparation}\nsys.exit(main(sys.argv[1:]))"
    )
    command = [sys.executable, "-c", script, "export", recording, "--to", target]
    return subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[2], check=False)


def test_a_process_killed_while_writing_leaves_the_earlier_file(reviewed, tmp_path):
    (target := tmp_path / "out.edf").write_text("earlier")
    before = files_in(tmp_path)
    preparation = (
        "from eegreview.exchange.writers import edf_samples as samples\n"
        "blocks = samples.CopiedSamples.blocks\n"
        "def half(self, records):\n"
        "    yield next(blocks(self, 60))\n"
        "    os.kill(os.getpid(), 9)\n"
        "samples.CopiedSamples.blocks = half"
    )
    assert export_in_a_process(preparation, reviewed, target).returncode in (9, -9)
    after = files_in(tmp_path)
    (partial,) = after.keys() - before.keys()
    assert partial.endswith(".part")
    assert len(after.pop(partial)) > 10_000
    assert after == before


@pytest.mark.skipif(os.name == "nt", reason="limits the size of files")
@pytest.mark.parametrize("name", ["out.edf", "out.xlsx"])
def test_a_disk_that_fills_while_writing(reviewed, tmp_path, name):
    (target := tmp_path / name).write_text("earlier")
    before = files_in(tmp_path)
    preparation = (
        "import resource\nsys.dont_write_bytecode = True\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (900, 900))"
    )
    done = export_in_a_process(preparation, reviewed, target)
    assert (done.returncode, done.stderr) == (1, f"eegreview: {target}: cannot be written: File too large\n")
    assert files_in(tmp_path) == before


def test_a_disk_that_reports_being_full_only_at_the_end(reviewed, tmp_path, monkeypatch, capsys):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = files_in(tmp_path)
    monkeypatch.setattr(os, "fsync", full)
    assert export(reviewed, tmp_path / "out.csv") == 1
    assert "out.csv: cannot be written: No space left" in capsys.readouterr().err
    assert files_in(tmp_path) == before


@pytest.mark.skipif(os.name == "nt", reason="uses POSIX permissions")
def test_a_read_only_folder(reviewed, tmp_path, monkeypatch, capsys):
    (folder := tmp_path / "archive").mkdir(0o555)
    if os.access(folder, os.W_OK):  # permissions do not bind root, so the system's refusal is played
        opening = Path.open

        def refusing(path, mode="r", *more, **named):
            if path.parent == folder and "w" in mode:
                raise PermissionError(errno.EACCES, "Permission denied")
            return opening(path, mode, *more, **named)

        monkeypatch.setattr(Path, "open", refusing)
    assert export(reviewed, folder / "out.csv") == 1
    assert "out.csv: cannot be written: Permission denied" in capsys.readouterr().err
    assert not list(folder.iterdir())
