"""What a file's labels, yes/no columns and marks mean, and how the user says otherwise."""

import shutil
from pathlib import Path

import pytest

from eegreview.errors import AnnotationError, FileError
from eegreview.exchange import label_choices
from eegreview.exchange.importing import plan_import
from eegreview.exchange.meanings import label_lines
from eegreview.exchange.reading import read_annotations
from eegreview.review.events import Event, EventKind, Status
from tests.exchange.builders import export, header_only, marks, read

LOG = "onset,label\n10,Typ B\n20,Episode\n30,Seizure\n9000,Recording paused\n5000,End\n"


@pytest.fixture(autouse=True)
def own_home(tmp_path, monkeypatch):
    monkeypatch.setenv("EEGREVIEW_HOME", str(tmp_path / "home"))


def letters(events):
    """S for a seizure, ? for a candidate, - for anything else."""
    return "".join(
        "-" if e.kind is not EventKind.SEIZURE else "?" if e.status is Status.CANDIDATE else "S"
        for e in events
    )


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("Seizure", ["1", "0", "2"], "S-S"),
        ("Seizure", ["1", "0", "1", "9"], "S-S?"),
        ("Seizure", ["x", "", "x"], "S-S"),
        ("Seizure?", ["yes", "no", "unsure", ""], "S-??"),
        ("Anfall", ["ja", "nein", "?"], "S-?"),
        ("Type,Seizure", ["rhythmic theta,yes", "chewing,no", "Seizure,no", "PNES,yes"], "S--?"),
        ("Event,Seizure", ["Anfall früh,yes", "possible seizure,yes"], "S?"),
        ("Event,Epileptic (Y/N)", ["jerk,Y", "jerk,N"], "S-"),
        ("Event,Type", ["Seizure,focal", "Seizure,non-epileptic", "Spike,left", "Seizure,?"], "S--?"),
        ("Category,Text", ["Note,Seizure", "Note,eyes closed", "Artifact,Seizure"], "S-?"),
        ("Event,Description", ["Seizure,false teeth fell out during it", "sz_foc,left"], "SS"),
        ("Event,Phase", ["Seizure,start", "Seizure,end"], "S"),
        ("Event,Keep", ["Seizure,yes", "Seizure,no"], "S?"),
        ("Event,Verdict", ["Seizure,TP", "Seizure,FP"], "S?"),
        ("Event,From sleep", ["Seizure,yes", "Seizure,no"], "SS"),
        ("Event", ["seizue", "Ictus", "Seizure (-)", "leisure", "Sz 2", "/sz"], "???-S"),
        ("Event", ["focal; not aware", "Focal", "focal slowing", "generalized spike-wave"], "??--"),
        ("Event,Confirmed", ["Seizure,yes", "Seizure,no", "Spike,yes"], "S?-"),
        ("Event,False positive", ["Seizure,0", "Seizure,1"], "S-"),
        ("Seizure type", ["tonic", "Type B", "psychogenic", "artifact", "unclear"], "SS--?"),
    ],
)
def test_columns_that_answer(tmp_path, header, cells, expected):
    text = f"onset,{header}\n" + "".join(f"{500 * row},{cell}\n" for row, cell in enumerate(cells))
    assert letters(read(tmp_path, text).events) == expected


def test_an_unknown_column_of_answers_is_a_question(tmp_path):
    text = "onset,label,Looked like one\n10,Seizure,yes\n500,Seizure,no\n"
    assert "column-3=nothing" in read(tmp_path, text).notices[0]
    assert letters(read(tmp_path, text, answers={"column-3": "confirmed"}).events) == "S?"


def test_each_label_is_listed_and_can_be_answered(tmp_path):
    imported = read(tmp_path, LOG)
    assert letters(imported.events) == "-?S--"
    assert '  "Typ B" (1): not a seizure, its words are not known' in label_lines(imported.labels)
    answers = {"label:TYP  b": "sz_gen", "label:Seizure": "not-seizure", "unsure": "seizure"}
    events = read(tmp_path, LOG, answers=answers).events
    assert (letters(events), events[0].label, events[0].comment) == ("SS---", "sz_gen", "Typ B")
    with pytest.raises(AnnotationError, match='no label "typ c"'):
        read(tmp_path, LOG, answers={"label:Typ C": "seizure"})


def test_choices_of_version_1_are_used_and_added_to(tmp_path):
    label_choices.store_path().parent.mkdir(parents=True)
    shutil.copy(Path(__file__).parent / "data/labels_v1.json", label_choices.store_path())
    label_choices.remember({"label:recording paused": "unsure"})
    imported = read(tmp_path, LOG)
    assert marks(imported.events)[:3] == [(10, 0, "sz_foc"), (20, 0, "Episode"), (30, 4970, "sz")]
    assert letters(imported.events) == "S-S?"
    assert "as you chose before" in label_lines(imported.labels)[1]


def test_choices_of_a_newer_version_are_left_alone(tmp_path):
    label_choices.store_path().parent.mkdir(parents=True)
    label_choices.store_path().write_text('{"format_version": 2}')
    assert "newer version" in " ".join(read(tmp_path, LOG).notices)
    with pytest.raises(FileError, match="newer version"):
        label_choices.remember({"pairs": "all"})


@pytest.mark.parametrize(
    "name", ["csv", "xlsx", "json", "edf-annotations", "mne-txt", "mne-csv", "bids", "persyst"]
)
def test_a_stored_kind_outweighs_the_words(tmp_path, name):
    stored = [("Seizure", "finding"), ("r/o seizure", "note"), ("chewing", "artifact"), ("sz_foc", "seizure")]
    events = [Event("", 100 * at, 5, label, kind=EventKind(kind)) for at, (label, kind) in enumerate(stored)]
    export(header_only(), events, tmp_path / name, name)
    found = read_annotations(tmp_path / name, header_only()).events
    assert [(event.label, event.kind) for event in found] == stored
    assert {event.status for event in found} == {Status.ACCEPTED}


def test_json_of_version_2_stays_readable():
    events = read_annotations(Path(__file__).parent / "data/review_v2.json", header_only()).events
    assert [(event.label, event.kind) for event in events] == [("sz_foc", "seizure"), ("Seizure", "note")]


def test_the_plan_tells_overlaps(tmp_path):
    held = [Event("a", 100, 50, changed="now"), Event("b", 300, 20, status=Status.CANDIDATE)]
    imported = read(tmp_path, "onset,duration,label\n95,0,sz\n140,30,sz\n150,9,sz\n310,30,sz\n")
    rows = plan_import(imported, held, 7200, None, False)
    assert [row.overlaps and row.overlaps.id for row in rows] == ["a", "a", None, "b"]
