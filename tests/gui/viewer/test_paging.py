import threading

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication

from eegreview.errors import RecordingError
from eegreview.gui.viewer import feed, loader
from eegreview.recording.memory import ArrayRecording
from tests.signals.traces import recording_of, scalp_noise


class Share(ArrayRecording):
    """A recording whose reads can be held up or made to fail."""

    def __init__(self):
        plain = recording_of(signals := scalp_noise(200))
        super().__init__(list(signals.values()), plain.channels)
        self.open, self.lost, self.reads = threading.Event(), False, []
        self.held_up = False
        self.open.set()

    def read(self, indices, start_s, stop_s):
        assert threading.current_thread() is not threading.main_thread()
        if stop_s - start_s < 10:  # the pieces by which the scale is judged
            return super().read(indices, start_s, stop_s)
        self.reads.append(round(stop_s - 10.5))
        if not self.open.is_set():
            self.held_up = True
            assert self.open.wait(30)
        if self.lost:
            raise RecordingError(self.path, "is gone")
        return super().read(indices, start_s, stop_s)


def test_keys_move_the_page_and_stop_at_the_ends(reader):
    for key, start_s in (
        ("PgDown", 10),
        ("Right", 11),
        ("PgUp", 1),
        ("PgUp", 0),
        ("End", 110),
        ("PgDown", 110),
    ):
        reader.press(key)
        assert (
            reader.viewer.page == (reader.geometry.start_s, reader.geometry.stop_s) == (start_s, start_s + 10)
        )
    assert [start_s for start_s, _ in reader.shown] == [0, 10, 11, 1, 0, 110]


def test_the_wheel_adds_up_a_touchpad_s_small_turns(reader):
    for _ in range(6):
        reader.wheel(reader.viewer, QPoint(400, 200), -40)
    assert reader.viewer.page == (2, 12)
    reader.wheel(reader.viewer, QPoint(400, 200), -120, Qt.KeyboardModifier.ControlModifier)
    assert reader.viewer.page == (2, 17)


def test_paging_jumps_an_empty_gap_both_ways(read):
    reader = read(recording_of(scalp_noise(120), segments=[(0, 12), (95.5, 120)]))
    reader.press("PgDown", "PgDown", "PgUp")
    assert [start_s for start_s, _ in reader.shown] == [0, 10, 95, 2]


def test_revealing_shows_what_led_up_to_an_onset(reader):
    reader.viewer.reveal(50, 80)
    assert reader.viewer.page == (48, 58)
    reader.viewer.reveal(54, 56)
    assert reader.viewer.page == (48, 58)


def test_automatic_paging_shows_every_page_and_stops_at_the_end(reader):
    reader.press(*"]" * 8, "Space", settle=False)
    assert reader.viewer.timeline.playing
    reader.wait(lambda: not reader.viewer.timeline.playing)
    assert [start_s for start_s, _ in reader.shown] == list(range(0, 120, 10))


def test_going_to_a_clock_time_after_midnight(reader):
    dialog = reader.dialog("Ctrl+G")
    dialog.entry.setText("03:00")
    dialog.accept()
    assert dialog.isVisible()
    assert "outside the recording" in dialog.answer.text()
    dialog.entry.setText("0:00:45")
    dialog.accept()
    reader.settle()
    assert (reader.viewer.cursor_s, reader.viewer.page) == (75, (73, 83))


def test_the_strip_goes_where_it_is_clicked_and_zooms_about_the_pointer(reader):
    strip = reader.viewer.strip
    lane = strip.lanes()["Probability"]
    place = QPoint(round(lane.x(90)), round(lane.top + 4))
    reader.click(place, widget=strip)
    assert reader.viewer.page == (85, 95)
    reader.wheel(strip, place, 240)
    assert np.diff(strip.zoomed) == pytest.approx(120 / 1.5**2)
    assert strip.lanes()["axis"].time_at(place.x()) == pytest.approx(90, abs=0.2)
    reader.press("Home")
    assert strip.zoomed[0] == 0
    reader.press("Ctrl+0")
    assert strip.zoomed == (0, 120)


def test_the_next_page_is_read_ahead_and_not_read_again(read):
    reader = read(share := Share())
    reader.wait(lambda: 10 in share.reads)
    reader.press("PgDown")
    assert share.reads.count(10) == 1


def test_a_held_key_reads_two_dense_pages_ahead_and_shows_each_once_in_order(read, monkeypatch):
    monkeypatch.setattr(loader, "_DENSE_SAMPLES", 0)
    monkeypatch.setattr(feed, "_HURRIED_S", 100)
    reader = read(share := Share())
    reader.press(*["PgDown"] * 8)
    reader.wait(lambda: {90, 100} <= set(share.reads))
    assert [start_s for start_s, _ in reader.shown] == list(range(0, 90, 10))
    assert sorted(start_s for start_s in share.reads if start_s) == list(range(10, 110, 10))


def test_a_slow_share_keeps_the_old_page_whole_and_only_the_last_request_is_served(read):
    reader = read(share := Share())
    share.open.clear()
    for start_s in (50, 80, 110, 140):
        reader.viewer.go_to(start_s)
        QApplication.processEvents()
        reader.wait(lambda: share.held_up)
    assert (reader.viewer.page[0], reader.geometry.start_s, reader.viewer.ready) == (140, 0, False)
    share.open.set()
    reader.settle()
    assert reader.geometry.start_s == 140
    assert not {80, 110} & {*share.reads, *(start_s for start_s, _ in reader.shown)}


def test_a_lost_share_is_told_once_counts_as_unseen_and_recovers(read):
    reader = read(share := Share())
    failures = reader.collect(reader.viewer.read_failed)
    share.lost = True
    reader.press("End", "PgUp")
    assert failures == ["memory: is gone"]
    assert (reader.page_widget.frame.rows, reader.shown) == ((), [(0, 10)])
    assert reader.page_widget._notice() == "This page cannot be read: its file is gone"
    share.lost = False
    reader.press("PgDown")
    assert (len(reader.page_widget.frame.rows), reader.shown[-1]) == (18, (190, 200))


def test_page_and_strip_follow_a_recording_that_grows(read):
    recording = recording_of(scalp_noise(40))
    whole, recording.segments = recording.segments, ((0, 6),)
    reader = read(recording)
    assert np.isnan(reader.page_widget.frame.rows[0].curve.between(7, 9)).all()
    recording.segments = whole
    reader.viewer.timeline.follow_recording()
    reader.wait(lambda: bool(np.isfinite(reader.page_widget.frame.rows[0].curve.between(7, 9)).all()))
    reader.press("End")
    assert (reader.viewer.page, reader.viewer.strip.zoomed) == ((30, 40), (0, 40))


def test_a_repaint_starts_no_read_and_a_page_that_is_not_up_yet_is_no_target(read):
    reader = read(share := Share())
    share.open.clear()
    reader.viewer.go_to(50)
    reader.page_widget.repaint()
    assert 50 not in share.reads
    reader.wait(lambda: share.held_up)
    assert not reader.viewer.shows(52, 54) and not reader.viewer.shows(2, 4)
    share.open.set()
    reader.settle()
    assert reader.viewer.shows(52, 54)
