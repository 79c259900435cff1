"""No output replaces a recording, a companion file or a review, whatever its name."""

import pytest

from eegreview.atomic import write_text
from eegreview.errors import FileError
from eegreview.review.events import Event
from tests.exchange.builders import export, header_only, signal

KEPT = {
    "an EDF": b"0       " + b" " * 160 + b"05.03.2422.30.00512     ".ljust(400),
    "a review": b"SQLite format 3\0",
    "a layout": b"[Patient]\r\n[FileInfo]\r\nFile=a.dat",
    "markers": b"Brain Vision Data Exchange Marker File, Version 1.0",
    "a BIDS sidecar": b'{"TaskName": "rest", "SamplingFrequency": 256}',
}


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
