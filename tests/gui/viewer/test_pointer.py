import re

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtWidgets import QApplication

from eegreview.gui.drawing.page_events import EventIndex
from eegreview.review.events import Event, Status
from tests.signals.traces import recording_of, scalp_noise, sine

SEIZURE = Event("one", 3.0, 4.0)
PIXEL_S = 0.011


def test_a_level_drag_selects_all_channels_and_a_slanting_one_those_crossed(reader):
    reader.drag(reader.at(6, "F7-T7"), reader.at(2, "F7-T7") + QPoint(0, 15))
    selection = reader.viewer.selection
    assert (selection.start_s, selection.stop_s) == pytest.approx((2, 6), abs=PIXEL_S)
    assert selection.channels == ()
    reader.drag(reader.at(1, "F7-T7"), reader.at(4, "Fp2-F8"))
    assert reader.viewer.selection.channels == ("F7-T7", "T7-P7", "P7-O1", "Fp2-F8")
    reader.press("Esc")
    assert reader.viewer.selection is None


def test_shift_click_selects_from_the_cursor_across_pages(reader):
    reader.click(reader.at(4))
    reader.press("PgDown", "PgDown")
    reader.click(reader.at(25), Qt.KeyboardModifier.ShiftModifier)
    selection = reader.viewer.selection
    assert (selection.start_s, selection.stop_s) == pytest.approx((4, 25), abs=PIXEL_S)


@pytest.mark.parametrize(
    ("from_s", "to_s", "span"), [(3, 1.5, (1.5, 7)), (7, 9, (3, 9)), (3, 9, (6.95, 7)), (3, -0.5, (0, 7))]
)
def test_an_edge_is_dragged_and_reported_once_on_release(reader, from_s, to_s, span):
    reader.viewer.set_events([SEIZURE])
    resized = reader.collect(reader.viewer.event_resized)
    reader.drag(reader.at(from_s), reader.at(to_s), release=False)
    assert not resized
    reader.release(reader.at(to_s))
    assert resized == [pytest.approx(("one", *span), abs=PIXEL_S)]


def test_dragging_past_the_page_scrolls_and_stops_at_the_end_of_the_recording(read):
    reader = read(recording_of(scalp_noise(14.5)))
    reader.viewer.set_events([SEIZURE])
    resized = reader.collect(reader.viewer.event_resized)
    beyond = reader.at(12)
    reader.drag(reader.at(7), beyond, release=False)
    reader.wait(lambda: reader.geometry.start_s == 5)
    reader.release(beyond)
    assert resized == [("one", 3, 14.5)]


def test_an_edge_snaps_to_a_change_point_nearby(reader):
    reader.viewer.set_events([SEIZURE])
    reader.viewer.set_snap_points(np.array([1.234, 50.0]))
    resized = reader.collect(reader.viewer.event_resized)
    reader.drag(reader.at(3), reader.at(1.28))
    assert resized == [("one", 1.234, 7)]


def test_escape_gives_up_a_drag_and_the_file_s_notes_cannot_be_dragged(reader):
    reader.viewer.set_events([SEIZURE, Event("note", 8, 1, "eyes closed", Status.NOTE)])
    resized = reader.collect(reader.viewer.event_resized)
    reader.drag(reader.at(3), reader.at(1), release=False)
    reader.press("Esc")
    reader.release(reader.at(1))
    reader.drag(reader.at(9), reader.at(9.8))
    assert not resized


def test_clicks_find_the_event_on_the_page_and_on_the_strip(reader):
    reader.viewer.set_events([Event("note", 0, 100, "asleep", Status.NOTE), SEIZURE, Event("late", 90, 5)])
    clicked, asked = (
        reader.collect(one) for one in (reader.viewer.event_clicked, reader.viewer.context_requested)
    )
    reader.click(place := reader.at(5))
    QApplication.sendEvent(
        reader.page_widget, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, place, place)
    )
    assert reader.viewer.cursor_s == pytest.approx(5, abs=PIXEL_S)
    assert asked == [(reader.viewer.cursor_s, "one", place)]
    lane = reader.viewer.strip.lanes()["Events"]
    reader.click(QPoint(round(lane.x(90)) + 2, round(lane.top) + 5), widget=reader.viewer.strip)
    assert clicked == ["one", "late"]


def test_an_event_on_some_channels_finds_its_rows_in_another_montage(reader):
    def rows(*channels):
        return [reader.labels[row] for row in reader.geometry.rows_of(channels)]

    assert rows("F7-T3", "Cz-Pz") == ["F7-T7", "Cz-Pz"]
    reader.press("3")
    assert rows("F7-T7") == ["F7-Avg", "T7-Avg"]


def test_a_crowd_of_notes_never_hides_a_seizure():
    notes = [Event(str(at), at / 1000, 0, "tick", Status.NOTE) for at in range(10_000)]
    found = EventIndex([*notes, SEIZURE]).within(0, 10)
    assert SEIZURE in found
    assert len(found) < 200


def test_a_flag_s_tooltip_holds_the_whole_comment(reader):
    reader.viewer.set_events([Event("one", 3, 4, comment="<b>left</b> arm & leg")])
    tip = reader.tip(QPointF(reader.at(4).x(), 5))
    assert tip == "23:59:33.0, 4 s: Accepted: Seizure – <b>left</b> arm & leg"


def test_measuring_one_cycle_gives_its_length_frequency_and_height(read):
    reader = read(recording_of({"C3": sine(4, 40, 20), "C4": sine(2, 10, 20)}))
    reader.viewer.display.change(page_s=2)
    reader.viewer.display.change_filters(low_cut_hz=0, high_cut_hz=0)
    reader.press("M")
    reader.drag(reader.at(0.5, "C3"), reader.at(0.75, "C3"))
    text = reader.page_widget.pointer.measure.describe(
        "C3", reader.geometry.traces[0], reader.page_widget.frame.rows[0].curve
    )
    assert re.fullmatch(r"C3: +250 ms +· +4 Hz +· +0.0 µV between the ends +· +80 µV peak to peak", text)
    assert reader.viewer.selection is None
