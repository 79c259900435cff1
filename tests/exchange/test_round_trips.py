"""Every export comes back, through our reader and through one that we did not write."""

import csv
import json
import shutil
from dataclasses import replace
from datetime import UTC
from itertools import pairwise
from pathlib import Path

import edfio
import mne
import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from eegreview.errors import AnnotationError, FileError
from eegreview.exchange.reading import read_annotations
from eegreview.recording.opening import open_recording
from eegreview.review.events import Event, Status
from eegreview.review.labels import seizure_spans
from eegreview.review.notes import note_events
from eegreview.review.vocabulary import SEIZURE_TYPES
from tests.exchange.builders import START, export, header_only, marks

AWKWARD = [
    "=1+1",
    "'=x",
    "+4",
    "-",
    "@home",
    'a "b", c;\td',
    "two\nlines",
    "a\rb",
    "n/a",
    "_x0001_",
    "\x01",
    "発作",
]
texts = st.one_of(st.sampled_from(AWKWARD), st.text(st.characters(codec="utf-8", exclude_characters="\0")))
texts = texts.map(str.strip)
words = st.text("abcxyz 12", min_size=1).map(lambda text: " ".join(text.split())).filter(bool)
codes = st.sampled_from(sorted(SEIZURE_TYPES))


def seconds(low, high):
    return st.integers(low * 1000, high * 1000).map(lambda count: count / 1000)


def event_lists(label, **fields):
    one = st.builds(Event, st.just(""), seconds(-5, 7300), seconds(0, 900), label, **fields)
    return st.lists(one, max_size=6).map(lambda events: sorted(events, key=lambda event: event.onset_s))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("round_trips")


def back(path, events, name, recording=None, **options):
    recording = recording or header_only()
    export(recording, events, path, name, **options)
    return list(read_annotations(path, recording).rows)


@pytest.mark.parametrize("name", ["csv", "xlsx", "json"])
@settings(max_examples=25)
@given(
    events=event_lists(
        st.one_of(codes, texts),
        status=st.sampled_from(Status),
        channels=st.sampled_from([(), ("C3",), ("EEG Fp1-Ref", "F7-T7")]),
        comment=texts,
        origin=words,
        probability=st.none() | seconds(0, 1),
        reviewer=texts,
    )
)
@example(events=[Event("", 1.234, 5.678, text, comment=text, origin="a") for text in AWKWARD])
def test_tables_and_json_keep_everything(folder, name, events):
    assert back(folder / f"all.{name}", events, name, undecided=True) == events


@pytest.mark.parametrize("name", ["mne-txt", "mne-csv", "persyst", "edf-annotations"])
@given(events=event_lists(st.one_of(codes, words)))
def test_formats_with_one_text_keep_times_and_labels(folder, name, events):
    assert marks(back(folder / name, events, name)) == marks(events)


@pytest.mark.parametrize("name", ["persyst", "edf-annotations"])
def test_a_seizures_comment_travels_in_its_text(tmp_path, name):
    (event,) = back(tmp_path / name, [Event("", 1, 2, "sz_foc", comment="=ö, then: 発作")], name)
    assert (event.label, event.comment) == ("sz_foc", "=ö, then: 発作")


@pytest.mark.parametrize("name", ["szcore", "tusz"])
@given(events=event_lists(st.one_of(codes, st.just("spike")), status=st.sampled_from(Status)))
def test_scoring_formats_hold_exactly_the_accepted_seizure_time(folder, name, events):
    def mask(events):
        times_s = np.arange(7200) + 0.3333
        return sum(((e.onset_s <= times_s) & (times_s < e.stop_s) for e in events), times_s * 0) > 0

    events = [replace(e, onset_s=round(e.onset_s, 1), duration_s=round(e.duration_s, 1)) for e in events]
    found = back(folder / name, events, name)
    assert (
        mask(found) == mask(e for e in events if e.status is Status.ACCEPTED and e.label != "spike")
    ).all()
    assert all(one.stop_s <= other.onset_s + 1e-6 for one, other in pairwise(found))


def test_szcore_as_a_scorer_reads_it(tmp_path):
    events = [
        Event("", 120, 10, "sz"),
        Event("", 100, 200, "sz_foc", channels=("F7-T7",)),
        Event("", 400, 5, "spike"),
        Event("", 7190, 60, "sz", channels=("EEG C3", "C4"), probability=0.5),
    ]
    said = export(header_only(), events, tmp_path / "a.tsv", "szcore")
    assert pd.read_csv(tmp_path / "a.tsv", sep="\t", keep_default_na=False).to_dict("list") == {
        "onset": [100, 7190],
        "duration": [200, 10],
        "eventType": ["sz_foc", "sz"],
        "confidence": ["n/a", "0.50"],
        "channels": ["n/a", "C3,C4"],
        "dateTime": ["2024-03-05 22:30:00"] * 2,
        "recordingDuration": [7200, 7200],
    }
    assert all(words in said for words in ('1 event ("spike")', "overlap", "edge"))


def test_no_seizure_is_one_background_row(tmp_path):
    export(header_only(start=None), [], tmp_path / "a.tsv", "szcore")
    assert (tmp_path / "a.tsv").read_text().splitlines()[1:] == [
        "0.00\t7200.00\tbckg\tn/a\tn/a\tn/a\t7200.00"
    ]


def test_csv_bi_has_the_layout_of_the_corpus(shared, tmp_path):
    export(header_only(300, name="example_s001_t000.edf"), [Event("", 40.5, 54.75)], tmp_path / "a", "tusz")
    assert (tmp_path / "a").read_text() == (shared / "files/annotations/made_tusz.csv_bi").read_text()


def test_a_spreadsheet_sees_text_and_numbers(tmp_path):
    events = [Event("", -1.5, 2, "geöffnet", comment="=1+1")]
    export(header_only(), events, tmp_path / "a.xlsx", "xlsx")
    row = CalamineWorkbook.from_path(tmp_path / "a.xlsx").get_sheet_by_index(0).to_python()[1]
    assert (*row[:4], row[6]) == (-1.5, 2, "geöffnet", "accepted", "=1+1")
    assert (row[4] - START).total_seconds() == -1.5

    export(header_only(), events, tmp_path / "a.csv", "csv")
    header, row = csv.reader((tmp_path / "a.csv").read_text("utf-8").splitlines())
    assert header[:3] == ["\ufeffonset", "duration", "description"]
    assert (*row[:3], row[6]) == ("-1.5", "2", "geöffnet", "'=1+1")


@pytest.mark.parametrize(("name", "text"), [("mne-txt", "geoffnet; ?2"), ("mne-csv", "geöffnet, #2")])
def test_mne_places_the_annotations(tmp_path, name, text):
    path = tmp_path / f"a.{name[-3:]}"
    events = [Event("", 2.5, 1, "geöffnet, #2", channels=("C3",)), Event("", 7, 0, "sz", channels=("C3-C4",))]
    said = export(header_only(), events, path, name)
    raw = mne.io.RawArray(np.zeros((2, 100)), mne.create_info(["C3", "C4"], 10), verbose="error")
    placed = (
        raw.set_meas_date(START.replace(tzinfo=UTC)).set_annotations(mne.read_annotations(path)).annotations
    )
    assert (list(placed.onset), list(placed.description)) == ([2.5, 7], [text, "sz"])
    assert list(placed.ch_names) == [("C3",), ()]
    assert ("replaced" in said) == (name == "mne-txt")


def test_other_programs_read_an_edf_of_annotations(tmp_path):
    events = [Event("", number / 4, 1.5, f"開眼 {number}") for number in range(1200)]
    export(header_only(), events, tmp_path / "a.edf", "edf-annotations")
    assert [tuple(note) for note in edfio.read_edf(tmp_path / "a.edf").annotations] == marks(events)
    assert list(mne.read_annotations(tmp_path / "a.edf").description) == [event.label for event in events]


def test_persyst_has_no_time_in_a_gap(tmp_path):
    recording, events = (
        header_only(segments=[(0, 10), (110, 120)]),
        [Event("", 15, 0, "a"), Event("", 112, 3)],
    )
    assert "1 comment" in export(recording, events, tmp_path / "a.lay", "persyst")
    assert (tmp_path / "a.lay").read_bytes() == b"[Comments]\r\n10,0,0,65536,a\r\n12,3,0,65536,sz\r\n"


def test_json_of_version_1_stays_readable(tmp_path):
    path = Path(__file__).parent / "data/review_v1.json"
    events = read_annotations(path, header_only()).events
    assert [event.status.value for event in events] == ["accepted", "rejected", "candidate"]
    assert seizure_spans(events) == [(10, 30)]
    (tmp_path / "a.json").write_text(json.dumps(json.loads(path.read_bytes()) | {"format_version": 3}))
    with pytest.raises(AnnotationError, match="newer version"):
        read_annotations(tmp_path / "a.json", header_only())


def test_mne_reads_a_persyst_layout_with_new_comments(shared, tmp_path):
    for file in (shared / "files/persyst").glob("sub-*"):
        shutil.copy(file, tmp_path)
    recording = open_recording(next(tmp_path.glob("*.lay")))
    events = [*note_events(recording.annotations()), Event("", 2, 1.5, "sz_foc", comment="a, ö")]
    export(recording, events, tmp_path / "new.lay", "persyst")
    notes = mne.io.read_raw_persyst(tmp_path / "new.lay", verbose="error").annotations
    assert (len(notes), notes.description[notes.onset == 2].tolist()) == (6, ["sz_foc: a, ö"])
    assert b"0,3.234,0,65542,CLip2\r\n" in (tmp_path / "new.lay").read_bytes()
    for name in (recording.path.name, recording.path.with_suffix(".DAT").name):
        with pytest.raises(FileError, match="one of its files"):
            export(recording, events, tmp_path / name, "persyst")
    export(recording, events, tmp_path / "unnamed.lay", "persyst", anonymous=True)
    assert "No_Name" not in (tmp_path / "unnamed.lay").read_text("utf-8")
    assert len(mne.io.read_raw_persyst(tmp_path / "unnamed.lay", verbose="error").annotations) == 6
    assert open_recording(tmp_path / "unnamed.lay").start.time() == recording.start.time()


def test_a_seizure_stays_one_when_the_files_name_is_taken_out(tmp_path):
    recording, events = header_only(name="seizure.edf"), [Event("", 1, 2, "sz")]
    assert marks(back(tmp_path / "a.tsv", events, "szcore", recording, anonymous=True)) == [(1, 2, "sz")]
