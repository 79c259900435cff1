"""The tables that people keep: every spelling gives the same events, or a question."""

from datetime import datetime, time, timedelta

import openpyxl
import pytest

from eegreview.errors import AnnotationError
from eegreview.exchange.readers import context
from eegreview.exchange.readers.context import AmbiguousError
from eegreview.exchange.reading import QUESTION_KEYS, read_annotations
from eegreview.review.events import Status
from tests.exchange.builders import header_only, marks, read
from tests.exchange.samples import EXPECTED, PLAIN, SPELLINGS


@pytest.mark.parametrize("name", SPELLINGS)
def test_every_spelling_gives_the_same_events(tmp_path, name):
    assert marks(read(tmp_path, SPELLINGS[name]).events) == EXPECTED


@pytest.mark.parametrize(
    ("text", "key", "answer", "expected"),
    [
        ("onset;label\n1,234;a\n", "decimal", "comma", [(1.234, 0, "a")]),
        ("onset;label\n1,234;a\n", "decimal", "point", [(1234, 0, "a")]),
        ("onset,label\n00:10:00,a\n", "times", "clock", [(5400 + 600, 0, "a")]),
        ("onset,label\n00:10:00,a\n", "times", "elapsed", [(600, 0, "a")]),
        ("onset,label\n23:10,a\n", "times", "mm:ss", [(1390, 0, "a")]),
        ("\n10\t25\ta\n", "second-column", "end", [(10, 15, "a")]),
        ("onset,label\n5,приступ\n".encode("cp1251"), "encoding", "cp1251", [(5, 0, "приступ")]),
        ("onset,label\n5,geöffnet\n".encode("mac_roman"), "encoding", "mac_roman", [(5, 0, "geöffnet")]),
        ("onset,label\n5,発作\n".encode("cp932"), "encoding", "cp932", [(5, 0, "発作")]),
    ],
)
def test_an_ambiguous_file_names_its_line_and_takes_an_answer(tmp_path, text, key, answer, expected):
    with pytest.raises(AmbiguousError, match=rf"marks.csv: line 2: .* --assume {key}=") as raised:
        read(tmp_path, text)
    assert key in QUESTION_KEYS
    assert answer in raised.value.question.choices
    assert marks(read(tmp_path, text, answers={key: answer}).rows) == expected


def test_a_clock_time_in_a_recording_of_days_needs_a_day(tmp_path):
    text, days = "Clock time,label\n23:30:00,a\n03:00:00,b\n23:00:00,c\n", header_only(3 * 86400)
    with pytest.raises(AmbiguousError, match="more than one day"):
        read(tmp_path, text, days)
    events = read(tmp_path, text, days, answers={"days": "in-order"}).events
    assert [event.onset_s / 3600 for event in events] == [1, 4.5, 24.5]


def test_a_date_that_fits_both_ways_is_asked_about(tmp_path):
    month = header_only(31 * 86400, datetime(2024, 1, 2))
    with pytest.raises(AmbiguousError, match="dates=day-first"):
        read(tmp_path, "start,label\n01/02/2024 00:00:00,a\n", month)


def test_an_assumed_code_page_is_said(tmp_path):
    imported = read(tmp_path, PLAIN.encode("cp1252"))
    assert "Line 2" in imported.notices[0]
    assert "encoding=cp1252" in imported.notices[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        ("a,b\nc,d\n", "no table"),
        (PLAIN + "1O,5,sz\n", 'line 4: "1O" under "onset" is no time'),
        (PLAIN + "#VALUE!,5,sz\n", "line 4"),
        (PLAIN + "soon,5,sz\n", "line 4"),
        (PLAIN + "10,inf,sz\n", "line 4"),
        (PLAIN + "1e99,5,sz\n", "line 4"),
        (PLAIN + "12,5,3,sz\n", "line 4: the row has 4 cells"),
        ("start,end\n10,5\n", "line 2: the event ends before it starts"),
        (b"\xd0\xcf\x11\xe0" + bytes(50), "save it as xlsx"),
        (b"PK\x03\x04broken", "damaged"),
    ],
)
def test_a_fault_is_named(tmp_path, text, message):
    with pytest.raises(AnnotationError, match=message):
        read(tmp_path, text)


def test_clock_times_need_a_known_start(tmp_path):
    with pytest.raises(AnnotationError, match=r"line 2.*start is unknown"):
        read(tmp_path, "time,label\n22:40:00,a\n", header_only(start=None))


def test_a_stray_quote_or_comma_loses_no_row(tmp_path):
    events = read(tmp_path, 'onset,duration,text\n1,2,"big\n3,4,left, then right\n5,6,c\n').events
    assert [event.label for event in events] == ['"big', "left, then right", "c"]


def test_a_seizure_diary_needs_no_labels(tmp_path):
    text = "No.,Seizure start,Seizure end,Type,Notes\n1,10,20,focal,from sleep\n2,30,45,,\n3,50,55,PNES,\n"
    events = read(tmp_path, text).events
    assert [(event.label, event.comment) for event in events] == [
        ("sz_foc", "focal; from sleep"),
        ("sz", ""),
        ("PNES", ""),
    ]


def test_an_unknown_status_is_never_accepted(tmp_path):
    events = read(tmp_path, "onset,label,status\n1,sz,Accepted\n2,sz,unsure\n3,sz,rejected\n").events
    assert [event.status for event in events] == [Status.ACCEPTED, Status.CANDIDATE, Status.REJECTED]


def test_typed_cells_of_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Nothing here"])
    sheet = book.create_sheet("Log")
    sheet.append(["Seizure log"])
    sheet.append([None, "Date", "Start", "Duration", "Event"])
    sheet.append([None, datetime(2024, 3, 5), time(22, 31, 15, 500000), 30, "Augen geöffnet"])
    sheet.append([])
    sheet.append([None, datetime(2024, 3, 6), time(0, 0, 30), timedelta(seconds=90), "sz"])
    book.save(path := tmp_path / "log.xlsx")
    assert marks(read_annotations(path, header_only()).events) == EXPECTED

    other = book.create_sheet("Second reader")
    other.append(["onset", "label"])
    other.append([1.234, "sz"])
    book.save(path)
    with pytest.raises(AmbiguousError, match="sheet=Log"):
        read_annotations(path, header_only())
    assert marks(read_annotations(path, header_only(), {"sheet": "Second reader"}).events) == [
        (1.234, 0, "sz")
    ]


def test_more_annotations_than_the_limit_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(context, "MOST_ANNOTATIONS", 1)
    with pytest.raises(AnnotationError, match="the limit"):
        read(tmp_path, PLAIN)
