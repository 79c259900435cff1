"""No output replaces a recording, a companion file or a review, whatever its name."""

from datetime import datetime

import numpy as np
import pyedflib
import pytest

from eegreview.atomic import write_text
from eegreview.errors import FileError
from eegreview.recording.memory import ArrayRecording
from eegreview.recording.model import Channel
from eegreview.review.events import Event
from tests.exchange.builders import START, export, header_only

KEPT = {
    "an EDF": b"0       " + b" " * 160 + b"05.03.2422.30.00512     ".ljust(400),
    "a review": b"SQLite format 3\0",
    "a layout": b"[Patient]\r\n[FileInfo]\r\nFile=a.dat",
    "markers": b"Brain Vision Data Exchange Marker File, Version 1.0",
    "a BIDS sidecar": b'{"TaskName": "rest", "SamplingFrequency": 256}',
}


def signal(start=START, segments=((0.0, 4.0),)):
    samples = np.random.default_rng(0).normal(0, 20, (1, 400))
    return ArrayRecording(samples, [Channel("C3", 100.0)], list(segments), start)


@pytest.mark.parametrize("name", KEPT)
def test_every_writer_leaves_it_alone(tmp_path, name):
    (path := tmp_path / "out.csv").write_bytes(KEPT[name])
    for write in (lambda: write_text(path, "x"), lambda: export(header_only(), [], path, "csv")):
        with pytest.raises(FileError, match="not written"):
            write()
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [KEPT[name]]


def test_samples_are_known_by_the_header_that_names_them(tmp_path):
    (tmp_path / "other.vhdr").write_text("DataFile=values.txt\n")
    (tmp_path / "values.txt").write_text("1 2 3\n")
    with pytest.raises(FileError, match=r"other\.vhdr"):
        export(header_only(), [], tmp_path / "values.txt", "mne-txt")


@pytest.mark.parametrize("name", ["edf", "bdf", "edf-annotations"])
def test_an_earlier_export_is_replaced_until_it_has_a_review(tmp_path, name):
    for label in ("first", "second"):
        export(signal(), [Event("", 1, 1, label)], tmp_path / "a.edf", name)
    assert b"second" in (tmp_path / "a.edf").read_bytes()
    (tmp_path / "a.edf.eegreview").touch()
    with pytest.raises(FileError, match="has a review"):
        export(signal(), [], tmp_path / "a.edf", name)


@pytest.mark.parametrize("year", [1920, 2130])
def test_pyedflib_reads_an_export_with_odd_dates_and_closed_gaps(tmp_path, year):
    recording = signal(datetime(year, 3, 5, 10), [(0.0, 2.0), (50.0, 52.0)])
    recording.identity = {"Date of birth": "00-JAN-1950"}
    said = export(recording, [Event("", 51, 0.5)], tmp_path / "a.edf", "edf", continuous=True)
    assert f"in {year}, is written as unknown" in said
    with pyedflib.EdfReader(str(tmp_path / "a.edf")) as reader:
        onsets_s, _, texts = reader.readAnnotations()
        assert dict(zip(texts, onsets_s, strict=True)) == {"sz": 3, "Gap of 48 s left out": 2}
