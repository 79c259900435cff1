import threading

import numpy as np
import pytest

from eegreview.gui import analysis, growth
from eegreview.recording.model import BadSpan
from eegreview.report.facts import method_facts
from eegreview.report.wording import ReportChoices, Wording
from eegreview.review.events import Status
from eegreview.review.progress import coverage
from tests.gui.window.driving import PATIENCE_MS, drag, finish, listed, notices, point, press, settle
from tests.recording.writer import recording_into


@pytest.fixture(autouse=True)
def hurried(monkeypatch):
    monkeypatch.setattr(growth, "POLL_MS", 50)
    monkeypatch.setattr(analysis, "CATCH_UP_MS", 50)


def wait(qtbot, condition):
    qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS // 3)


def test_a_seizure_that_is_decided_at_the_growing_end_goes_on_in_the_queue(qtbot, show, simulated, tmp_path):
    source, (first, second) = simulated
    cut_s = round(first[1] - 15)
    with recording_into(source, path := tmp_path / "live.edf", cut_s + 0.4) as add:
        window = show(path, detect=True)
        session, status = window.workspace.session, window.workspace.side.detectors.status
        finish(qtbot, window)
        (candidate,) = session.core.candidates
        assert candidate.stop_s == cut_s and status.text().startswith("100 % analysed")
        window.workspace.side.queue.picked.emit(candidate)
        window.workspace.side.queue.set_current(candidate)
        press(window, "R")
        for seconds in (25, 1000):
            known = len(session.scores.probability)
            add(seconds)
            wait(qtbot, lambda: len(session.scores.probability) > known and not session.analysis.running)  # noqa: B023
            assert session.core.candidates[0].onset_s == cut_s and "100 %" not in status.text()
    assert listed(window, Status.REJECTED) == [(candidate.onset_s, cut_s)]
    assert any(one.onset_s < second[1] and one.stop_s > second[0] for one in session.core.candidates)
    assert len(session.core.notes.events) == len(session.recording.annotations()) > 0
    assert np.isfinite(session.analysis.trends["trends_asymmetry"][:240]).all()
    assert "not an alarm" in notices(window) and "not an alarm" in window.status.facts.text()
    session.growth._end()
    wait(qtbot, lambda: session.analysis._job is None and not session.analysis._behind)
    assert status.text().startswith("100 % analysed") and "alarm" not in notices(window)


def test_pages_that_come_by_themselves_are_not_seen(qtbot, show, simulated, tmp_path):
    with recording_into(simulated[0], path := tmp_path / "live.edf", 30) as add:
        window = show(path)
        timeline, review = window.workspace.viewer.timeline, window.workspace.session.review
        press(window, "Shift+End")
        settle(window)
        add(25)
        wait(qtbot, lambda: timeline.page == (45, 55) and window.workspace.viewer.ready)
        assert review.seen == ((0, 10), (20, 30)) and window.workspace.viewer.strip.zoomed == (0, 55)
        press(window, "PgUp")
        add(25)
        wait(qtbot, lambda: window.workspace.viewer.strip.zoomed == (0, 80) and window.workspace.viewer.ready)
        assert timeline.page == (35, 45) == review.seen[-1] and not timeline.following


def test_a_share_that_hangs_or_drops_out_holds_up_nothing(qtbot, show, simulated, tmp_path, monkeypatch):
    monkeypatch.setattr(growth, "_UNANSWERED_MS", 300)
    with recording_into(simulated[0], path := tmp_path / "live.edf", 30) as add:
        window = show(path)
        session, answer = window.workspace.session, threading.Event()
        add(10)
        wait(qtbot, lambda: session.growth.growing)
        refresh = type(session.recording).refresh
        monkeypatch.setattr(
            type(session.recording), "refresh", lambda self: answer.wait(60) and refresh(self)
        )
        wait(qtbot, lambda: "does not answer" in notices(window))
        press(window, "PgDown")
        assert window.workspace.viewer.page == (10, 20)
        away = path.rename(tmp_path / "away")
        answer.set()
        wait(qtbot, lambda: "No such file" in notices(window) or "not exist" in notices(window))
        add(10)
        away.rename(path)
        wait(qtbot, lambda: session.recording.duration_s == 50 and "No new EEG" not in notices(window))


def test_a_channel_is_marked_bad_for_a_time_and_the_queue_stays(qtbot, window):
    session, viewer, before = window.workspace.session, window.workspace.viewer, listed(window)
    trace = viewer.display.traces[3]

    def choose(words):
        menu = next(one.menu() for one in viewer.tools.trace_menu(trace).actions() if "part of" in one.text())
        next(action for action in menu.actions() if action.text().startswith(words)).trigger()

    drag(qtbot, window, point(window, 2), point(window, 5))
    choose("Bad")
    (span,) = session.review.setup.bad_spans
    assert span.channel == trace.inputs[0] and (round(span.start_s), round(span.stop_s)) == (2, 5)
    assert listed(window) == before and session.state().analysed_share < 1
    settle(window)
    assert viewer.page_widget.frame.request.geometry.traces[3].bad_spans == ((span.start_s, span.stop_s),)
    assert "for only part of the time" in coverage(session.state())
    for anonymous, start in ((False, "14:00:0"), (True, "0:00:0")):
        facts = method_facts(session.state(), Wording(session.recording, ReportChoices(anonymous=anonymous)))
        assert start in (said := dict(facts)["Bad for a time"]) and ("14:00" in said) != anonymous
    press(window, "Ctrl+Z Esc")
    assert not session.review.setup.bad_spans
    viewer.display.choose_montage(next(one for one in viewer.display.montages if "verage" in one.name))
    session.set_setup(session.review.setup.with_bad_span(BadSpan(0, 10)))
    for page, bad in (((0, 10), False), ((10, 20), True)):
        traces = {one.label: one for one in viewer.display.traces_on(page)}
        assert traces["Fp1-Avg"].bad == bad != (0 in dict(traces["F7-Avg"].terms))
