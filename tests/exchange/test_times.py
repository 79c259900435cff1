"""Spellings of times that look like something else. The recording starts on Tuesday 5 March at 22:30."""

from datetime import datetime

import mne
import pytest

from eegreview.errors import AnnotationError
from eegreview.exchange.readers.context import AmbiguousError
from eegreview.exchange.reading import read_annotations
from eegreview.review.events import Event
from eegreview.timeline.clock import day_and_time
from tests.exchange.builders import START, export, header_only, read

GAPS = [(0.0, 20.0), (40.0, 60.0)]


def spans(imported):
    return [(round(event.onset_s, 3), round(event.duration_s, 3)) for event in imported.events]


@pytest.mark.parametrize(
    ("text", "hours", "expected"),
    [
        ("Time (hhmm)\n2231\n110", 8, [(60, 0), (9600, 0)]),
        ("Time\n2231\n0110", 8, [(60, 0), (9600, 0)]),
        ("Start (hhmmss);End\n223115;223200", 8, [(75, 45)]),
        ("Clock time;End\n22.31;22.33\n23.1;23.12", 8, [(60, 120), (2400, 120)]),
        ("Uhrzeit\n22,31", 8, [(60, 0)]),
        ("Clock time\n0.958333", 8, [(1800, 0)]),
        ("Date;Time\n2024-03-05;2231", 8, [(60, 0)]),
        ("Elapsed (hh:mm)\n01:30", 8, [(5400, 0)]),
        ("Onset (mm:ss);Duration (min:sec)\n1.30;2.05", 8, [(90, 125)]),
        ("onset;duration\n2231;130", 8, [(2231, 130)]),
        ("Start (s)\n2231", 8, [(2231, 0)]),
        ("Start;Duration (hh:mm)\n22:31:15;01:30", 8, [(75, 5400)]),
        ("Start;Duration (h)\n22:31:15;1:30", 8, [(75, 5400)]),
        ("Start;Duration\n75;-1\n80;unknown", 8, [(75, 0), (80, 0)]),
        ("Date;Time;End\n2024-03-06;23:59:00;00:01:00\n;01:10:00;01:11:00", 72, [(91740, 120), (96000, 60)]),
        ("Time\n2024-03-06 22:31:00\n01:10:00\n02:10:00", 72, [(86460, 0), (96000, 0), (99600, 0)]),
        ("Start;End\n10:31:15 PM;10:32:40\n11:59:00 PM;12:01:00", 8, [(75, 85), (5340, 120)]),
        ("Date;Start;End\n2024-03-05;10:31:15 PM;10:32:40", 8, [(75, 85)]),
        ("Start\n10:31 PM\n10:45\n1:10", 8, [(60, 0), (900, 0), (9600, 0)]),
        ("Time;AM/PM\n10:31:00;PM\n1:10:00;AM", 8, [(60, 0), (9600, 0)]),
        ("Clock time;End\n10:31:00;10:32:00", 8, [(60, 60)]),
        ("Start\n2024-03-06T01:30:00+01:00\n2024-03-06T03:30:00+02:00", 8, [(10800, 0), (14400, 0)]),
        ("Start;End\n2024-03-06 02:59:00 CEST;2024-03-06 02:01:00 CET", 8, [(16140, 120)]),
        ("Time;End\nd1 22:31:15;22:32:15\nDay 2 03:10;Day 2 03:11", 72, [(75, 60), (16800, 60)]),
        ("Time\n03:10:00 (day 2)\nTag 3, 03:10", 72, [(16800, 0), (103200, 0)]),
        ("Time\nWed 03:10", 72, [(16800, 0)]),
        ("Start;Durée (mn)\n22:31:15;2", 8, [(75, 120)]),
        ("Onset (µs);Duration (EEG)\n5000000;2", 8, [(5, 2)]),
        ("Start;Minutes\n22:31:15;2", 8, [(75, 120)]),
        ("Start;Seconds\n22:31:15;75", 8, [(75, 0)]),
        ("Time\n22:31\n23:05\n01:10", 4, [(60, 0), (2100, 0), (9600, 0)]),
        ("Time\n+0:03:07", 8, [(187, 0)]),
    ],
)
def test_spellings(tmp_path, text, hours, expected):
    header, *rows = text.split("\n")
    text = "\n".join([f"{header};Event", *(f"{row};Spike" for row in rows)])
    assert spans(read(tmp_path, text, header_only(hours * 3600))) == expected


@pytest.mark.parametrize(
    ("text", "answers", "expected"),
    [
        ("Time,Duration (m)\n22:31:00,2", {"duration-unit": "min"}, [(60, 120)]),
        ("Start (ticks)\n512", {"onset-unit": "samples"}, [(2, 0)]),
        ("Time\n0010\n0115", {"numbers": "clock"}, [(6000, 0), (9900, 0)]),
    ],
)
def test_an_unknown_unit_is_asked_for(tmp_path, text, answers, expected):
    with pytest.raises(AmbiguousError, match=f"--assume {min(answers)}="):
        read(tmp_path, text)
    assert spans(read(tmp_path, text, answers=answers)) == expected


def test_headings_that_could_mislead(tmp_path):
    assert spans(read(tmp_path, "Onset,Seconds\n100,20\n300,45")) == [(100, 20), (300, 45)]
    assert spans(read(tmp_path, "Time (UTC),End\n21:31:00,21:32:00", answers={"zone": "+01:00"})) == [
        (60, 60)
    ]
    with pytest.raises(AnnotationError, match="write it like the onset"):
        read(tmp_path, "Start,End\n22:31:15,32:40")


def test_a_time_as_the_window_shows_it_is_read_back(tmp_path):
    text = f"Time;Event\n{day_and_time(START, 200_000, 123_456)};Spike"
    assert spans(read(tmp_path, text, header_only(200_000))) == [(123_456, 0)]


def test_a_number_that_fits_both_ways_is_asked_about(tmp_path):
    with pytest.raises(AmbiguousError, match="numbers=seconds or clock"):
        read(tmp_path, "Time,Event\n2231,sz\n")
    assert spans(read(tmp_path, "Time,Event\n2231,sz\n", answers={"numbers": "clock"})) == [(60, 0)]


def test_utc_is_not_taken_for_local_time_in_silence(tmp_path):
    text = "onset,label\n2024-03-05T22:30:00Z,sz\n"
    assert "zone=+00:00" in read(tmp_path, text).notices[0]
    assert spans(read(tmp_path, text, answers={"zone": "+01:00"})) == [(3600, 0)]


@pytest.mark.parametrize("name", ["mne-txt", "mne-csv", "bids"])
def test_mne_and_bids_count_stored_samples(tmp_path, name):
    recording = header_only(start=datetime(2024, 3, 5, 10, 0, 0, 900_000), segments=GAPS)
    path = tmp_path / f"a.{name[-3:]}"
    export(recording, [Event("", 15, 27), Event("", 45, 2)], path, name)
    assert spans(read_annotations(path, recording)) == [(15, 27), (45, 2)]
    assert spans(read_annotations(path, recording, {"gaps": "included"})) == [(15, 7), (25, 2)]
    if name == "mne-txt":
        assert (list(mne.read_annotations(path).onset), mne.read_annotations(path).orig_time) == (
            [15, 25],
            None,
        )


@pytest.mark.parametrize(
    ("header", "row", "count"), [("onset,label", "1,a", 2_000_300), ("onset" + ",x" * 999, "1", 51_000)]
)
def test_a_table_past_a_limit_is_refused_before_its_rows_are_read(tmp_path, monkeypatch, header, row, count):
    monkeypatch.delattr("eegreview.exchange.readers.grid._rows")
    with pytest.raises(AnnotationError, match="the limit"):
        read(tmp_path, f"{header}\n" + f"{row}\n" * count)
