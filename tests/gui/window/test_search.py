"""Finding waveforms like the selected one, through the window."""

import csv

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QInputDialog

from eegreview.cli.main import main
from eegreview.gui.jobs import ProcessJob
from eegreview.report.content import make_report
from eegreview.review.events import EventKind, Status
from eegreview.search.job import search_file
from tests.gui.window.cards import grid_of, look, onsets, quick_reader, wait_until
from tests.gui.window.driving import drag, listed, notices, plant_scores, point, press, shown
from tests.search.planting import LENGTH_S, ONSETS_S, scalp_uv, write_edf


@pytest.fixture
def path(tmp_path):
    path = write_edf(tmp_path / "night.edf", scalp_uv())
    plant_scores(path, (18, 26, 0.9))
    return path


@pytest.fixture
def window(show, path):
    """A candidate lies over the example."""
    with quick_reader():
        yield show(path)


@pytest.fixture
def in_a_thread(monkeypatch):
    """Spares the start of a process."""
    monkeypatch.setattr(
        ProcessJob, "_drive", lambda job, progress: search_file(**job._job[1], progress=progress)
    )


def ask(qtbot, window, length_s=LENGTH_S):
    window.workspace.viewer.go_to(20)
    drag(qtbot, window, point(window, ONSETS_S[1]), point(window, ONSETS_S[1] + length_s))
    press(window, "Shift+F")


def finish(window):
    wait_until(lambda: not window.features.search.running)


@pytest.fixture
def found(qtbot, window, in_a_thread):
    ask(qtbot, window)
    finish(window)
    look(window)
    return window


def stored(window):
    return [(event.status, event.kind) for event in window.workspace.session.review.events]


def test_a_selection_is_searched_in_a_process_and_its_matches_are_shown(qtbot, window):
    search, viewer = window.features.search, window.workspace.viewer
    ask(qtbot, window)
    assert search.progress.isVisible() and viewer.isVisible()
    finish(window)
    assert window.features.gallery.shown and not search.progress.isVisible()
    assert sorted(onsets(window)) == pytest.approx(ONSETS_S, abs=0.04)
    look(window)
    first = grid_of(window).card_at(0)
    assert (set(first.leading), first.flag) == ({"F7-T7", "T7-P7"}, "The example")
    assert window.features.gallery.panel.summary.text() == "8 matches, 206 an hour · 0 accepted"
    average = search.header.average
    wait_until(lambda: average.average)
    voltages_uv = {name: wave[average.sample] for name, wave in average.scalp_uv.items()}
    assert min(voltages_uv, key=voltages_uv.get) == "T7" and -140 < voltages_uv["T7"] < -80
    assert average.average.times_s[average.sample] == pytest.approx(0.1, abs=0.03)
    assert not average.grab().isNull()
    lane = viewer.strip.lanes()["Matches an hour"]
    assert "1 match in 10 s searched: 360 an hour" in viewer.strip.tip(QPointF(lane.x(25), lane.top + 3))
    assert (stored(window), listed(window)) == ([], [(18, 26)])


def test_accepted_matches_are_findings_in_report_and_export_and_settle_no_candidate(found, path):
    press(found, "A A R")
    accepted, rejected = (Status.ACCEPTED, EventKind.FINDING), (Status.REJECTED, EventKind.FINDING)
    assert sorted(stored(found)) == [accepted, accepted, rejected]
    assert listed(found, Status.CANDIDATE) == [(18, 26)]
    assert len(found.workspace.viewer.overlays.match_rates.times_s) == 7
    report = make_report(found.workspace.session.state())
    assert not report.seizures and ("Other findings", "Similar waveform (2)") in report.burden
    out = path.with_name("out.csv")
    assert main(["export", str(path), "--to", str(out)]) == 0
    with out.open(encoding="utf-8-sig") as stream:
        rows = [(row["description"], row["kind"], row["channels"]) for row in csv.DictReader(stream)]
    assert rows == [("Similar waveform", "finding", "T7")] * 2
    press(found, "Home U")
    assert len(stored(found)) == 2 and listed(found, Status.CANDIDATE) == [(18, 26)]
    press(found, "Ctrl+Z")
    assert grid_of(found).board.slots[0].event.status is Status.ACCEPTED


def test_the_slider_changes_cards_average_and_strip_and_keeps_decisions(found):
    header, overlays = found.features.search.header, found.workspace.viewer.overlays
    press(found, "End")
    look(found)
    press(found, "A")
    header.likeness.move_to(0.35)
    count = len(onsets(found))
    assert len(overlays.match_rates.times_s) == count > 12 and None not in onsets(found)
    wait_until(lambda: header.average.average and header.average.average.count == count)
    header.likeness.move_to(1)
    assert [slot.event.status for slot in grid_of(found).board.slots] == [Status.CANDIDATE, Status.ACCEPTED]
    press(found, "Ctrl+[")
    assert header.likeness.slider.value() == 95


def test_a_match_is_decided_on_its_page_and_the_page_stays(found):
    press(found, "Right Return")
    viewer, onset_s = found.workspace.viewer, onsets(found)[1]
    page = viewer.page
    assert [event.onset_s for event in viewer.overlays.events_within(*page)] == [onset_s]
    found.workspace.session.reload()
    press(found, "A")
    (event,) = found.workspace.session.review.events
    assert (event.onset_s, event.kind, event.proposed, event.from_card) == (onset_s, "finding", None, False)
    assert viewer.page == page and viewer.overlays.events_within(*page) == [event]
    press(found, "Return")
    assert grid_of(found).board.slots[1].event == event


def test_refining_and_reopening_keep_the_decisions_and_the_label(found, show, path):
    search = found.features.search
    press(found, "Shift+L")
    assert not search.running and "Accept some" in found.status.currentMessage()
    press(found, "A A R")
    for text in ("Focal seizure", "Left spike"):
        search.header.rename.click()
        dialog = shown(found, QInputDialog)
        dialog.setTextValue(text)
        dialog.accept()
        assert search.cards.search.label == (text if "spike" in text else "Similar waveform")
    decided = found.workspace.session.review.events
    assert {event.label for event in decided} == {"Left spike"}
    before = search.cards.found.likeness.tolist()
    search.header.refine.click()
    finish(found)
    assert search.cards.found.likeness.tolist() != before
    assert "Refined with 2 findings" in found.status.currentMessage()
    found.close()
    again = show(path)
    press(again, "Shift+M")
    finish(again)
    events = [slot.event for slot in grid_of(again).board.slots]
    assert len(events) == 8 and set(events[5:]) == set(decided) and events[0].label == "Left spike"


def test_a_second_search_counts_nothing_twice(qtbot, found):
    press(found, "A R G")
    ask(qtbot, found, 0.45)
    finish(found)
    grid = grid_of(found)
    flags = [grid.card_at(place).flag for place in range(8)]
    assert len(onsets(found)) == 8 and "Rejected in another search" in flags
    assert flags[-1] == "Marked before: Similar waveform" and grid.card_at(7).page_only


def test_a_reader_who_has_moved_on_is_told_and_not_interrupted(qtbot, window, in_a_thread):
    ask(qtbot, window)
    window.workspace.viewer.go_to(60)
    finish(window)
    assert not window.features.gallery.shown and "8 matches" in notices(window)
    press(window, "Shift+M")
    assert window.features.gallery.shown and not notices(window)
    window.features.search.put_away()
    viewer = window.workspace.viewer
    assert viewer.isVisible() and "Matches an hour" not in viewer.strip.lanes()
    assert not viewer.overlays.events_within(60, 80)


def test_cancelling_or_closing_ends_the_process(qtbot, window):
    search = window.features.search
    ask(qtbot, window)
    QTest.mouseClick(search.cancel_button, Qt.MouseButton.LeftButton)
    assert not (search.running or search.cards or search.progress.isVisible())
    ask(qtbot, window)
    assert search.running  # the fixture closes the window, and looks for processes


def test_what_cannot_be_searched_is_said(qtbot, window, path, in_a_thread):
    press(window, "Shift+F")
    assert "Drag across a waveform" in window.status.currentMessage()
    ask(qtbot, window, 4)
    assert "the selection lasts" in window.status.currentMessage() and not window.features.search.running
    path.rename(path.with_name("moved.edf"))
    ask(qtbot, window)
    finish(window)
    assert f"Nothing was searched. {path}" in notices(window)
