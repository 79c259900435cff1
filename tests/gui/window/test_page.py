"""What the page says and keeps, on the screen and on paper, through the real window."""

import re
from datetime import date, time

import edfio
import numpy as np
import pytest
from PySide6.QtCore import QEvent, QPoint, QRect
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QDockWidget, QMenu

from eegreview.cli.main import main
from eegreview.detectors.cache import Cache
from eegreview.detectors.registry import find_model
from eegreview.gui.drawing import pens
from eegreview.gui.preferences import HIDE_PATIENT
from eegreview.recording.model import ChannelSetup
from eegreview.recording.opening import open_recording
from eegreview.recording.scale import with_scale
from eegreview.review.events import Event
from eegreview.signals.montage import Montage
from tests.gui.window.driving import PATIENCE_MS, drag, plant_scores, point, press, shown
from tests.signals.traces import scalp_noise, sine


@pytest.fixture
def written(monkeypatch):
    """Gives the words that a function draws, on the screen or on paper."""
    texts, write = [], pens.write
    monkeypatch.setattr(
        pens, "write", lambda *given, **named: (texts.append(given[2]), write(*given, **named))
    )

    def during(draw):
        texts.clear()
        draw()
        return " | ".join(texts)

    return during


@pytest.fixture
def says(written, qtbot, tmp_path):
    """The words of a window's page: on the screen, and saved as a picture."""

    def both(window, anonymous=False):
        viewer = window.workspace.viewer
        qtbot.waitUntil(
            lambda: viewer.display.scale_judgement is not None and viewer.ready, timeout=PATIENCE_MS
        )
        paper = written(lambda: viewer.tools.save_page_as(tmp_path / "page.png", anonymous))
        return written(viewer.page_widget.grab), paper

    return both


def write_edf(path, signals, rate_hz, day=date(2024, 5, 2), notes=()):
    edfio.Edf(
        [edfio.EdfSignal(row, rate_hz, label=name, physical_dimension="uV") for name, row in signals.items()],
        patient=edfio.Patient(code="H4711", name="Erika_Mustermann", birthdate=date(1980, 1, 5)),
        recording=edfio.Recording(startdate=day),
        starttime=time(14),
        annotations=[edfio.EdfAnnotation(onset_s, None, text) for onset_s, text in notes],
    ).write(path)
    return path


@pytest.fixture
def slow(tmp_path):
    """Half a minute at 100 Hz, with a patient and a note that names her."""
    return write_edf(tmp_path / "slow.edf", scalp_noise(30, rate_hz=100), 100, notes=[(2, "Erika wakes")])


def choose(menu, *captions):
    for caption in captions:
        action = next(one for one in menu.actions() if one.text().startswith(caption))
        menu = next((one for one in menu.findChildren(QMenu) if one.menuAction() is action), None)
    action.trigger()


def test_screen_and_paper_say_what_is_hidden_and_which_filter_cannot_be_applied(show, slow, says):
    window = show(slow)
    viewer = window.workspace.viewer
    choose(viewer.tools.trace_menu(viewer.display.traces[1]), "Hide")
    screen, paper = says(window)
    for words in (screen, paper):
        assert "Hidden: F7-T7" in words and "High cut 70 Hz not applied: sampled at 100 Hz" in words
    assert "low cut 1 Hz, no high cut" in paper
    viewer.commands.actions["Show hidden traces"].trigger()
    viewer.display.change_filters(high_cut_hz=35)
    assert not any("Hidden" in words or "not applied" in words for words in says(window))


def test_screen_and_paper_say_when_traces_are_scrolled_out_of_sight(show, slow, says):
    window = show(slow)
    window.workspace.viewer.display.set_rows_on_screen(8)
    press(window, "Shift+Down")
    assert all("Only traces 9 to 16 of 18" in words for words in says(window))


def test_paper_names_the_patient_unless_that_is_switched_off(show, slow, says):
    window = show(slow)
    assert all(part in says(window)[1] for part in ("Erika Mustermann", "ID H4711", "44 years"))
    window.preferences.set(HIDE_PATIENT, True)
    assert not any(part in says(window)[1] for part in ("Mustermann", "H4711", "44 years"))


def test_the_placeholder_date_is_never_written(show, tmp_path, says):
    window = show(write_edf(tmp_path / "undated.edf", scalp_noise(12), 256, day=None))
    assert all("14:00:05" in words and "1985" not in words for words in says(window))


def test_screen_and_paper_say_when_the_cascade_vetoes_a_high_score(show, path, says):
    plant_scores(path, (2, 8, 0.93))
    with open_recording(path) as recording:
        cache = Cache(recording, ChannelSetup())
        scores = cache.load_scores(find_model())
        cache.save_scores(find_model(), type(scores)(**vars(scores) | {"gate": "cascade"}))
    window = show(path)
    assert all("scored 0.93 here, but vetoed it" in words for words in says(window))
    press(window, "PgDown")
    assert not any("vetoed" in words for words in says(window))


def test_a_wrong_unit_never_looks_normal_without_a_word_and_its_correction_shows(show, tmp_path, says):
    window = show(write_edf(tmp_path / "large.edf", scalp_noise(30, 20_000), 256))
    viewer, session = window.workspace.viewer, window.workspace.session
    assert all("cannot be EEG" in words for words in says(window))
    assert viewer.options.sensitivity_uv_per_mm > 1000
    session.set_setup(with_scale(session.review.setup, session.recording.channels, 0.001))
    assert all("divided by 1,000" in words and "cannot be EEG" not in words for words in says(window))
    assert viewer.options.sensitivity_uv_per_mm == 7


def test_suppressed_eeg_is_not_enlarged(show, tmp_path, says):
    window = show(write_edf(tmp_path / "low.edf", scalp_noise(30, 0.8), 256))
    assert all("suppressed" in words for words in says(window))
    assert window.workspace.viewer.options.sensitivity_uv_per_mm == 7


def test_a_fitted_sensitivity_is_kept_for_its_recording_alone(show, slow, path):
    window = show(path)
    press(window, "0 Down Down Down Down")
    fitted = window.workspace.viewer.options.sensitivity_uv_per_mm
    window.open_path(slow)
    assert fitted > window.workspace.viewer.options.sensitivity_uv_per_mm == 7
    window.open_path(path)
    assert window.workspace.viewer.options.sensitivity_uv_per_mm == fitted


def test_one_trace_takes_a_filter_of_its_own_and_says_so(show, tmp_path, says):
    wave = sine(1, 50, 30)
    window = show(write_edf(tmp_path / "two.edf", {"C3": wave, "C4": wave}, 256))
    viewer = window.workspace.viewer
    choose(viewer.tools.trace_menu(viewer.display.traces[1]), "Low cut of C4", "TC 0.03 s")
    assert all("time constant 0.03 s (5.3 Hz)" in words for words in says(window))
    heights = [np.ptp(row.curve.between(5, 9)) for row in viewer.page_widget.frame.rows]
    assert heights == pytest.approx([100 / np.hypot(1, 1), 100 / np.hypot(1, 5.305)], rel=0.02)
    box = viewer.toolbar.boxes["Low cut"]
    box.activated.emit(box.findText("TC 0.3 s"))
    assert "time constant 0.3 s (0.53 Hz), high cut" in says(window)[1]
    assert show(tmp_path / "two.edf").workspace.viewer.toolbar.boxes["Low cut"].currentText() == "TC 0.3 s"


def test_the_old_names_are_written_and_the_modern_ones_stored(qtbot, window, says, written):
    viewer = window.workspace.viewer
    viewer.commands.actions["Old names: T3, T4, T5, T6"].trigger()
    QApplication.processEvents()
    paper = says(window)[1]
    assert (
        "T3-T5" in paper and "T7" not in paper and "T4-T6" in viewer.page_widget.frame.request.geometry.names
    )
    drag(qtbot, window, point(window, 2, row=1), point(window, 4, row=3))
    assert viewer.selection.channels == ("F7-T7", "T7-P7", "P7-O1")


def test_only_what_is_on_the_screen_is_a_target(qtbot, window):
    viewer = window.workspace.viewer
    QTest.mouseMove(viewer.page_widget, point(window, 3, row=5))
    assert (viewer.cursor_s, viewer.pointed_channel) == (pytest.approx(3, abs=0.02), "F8-T8")
    drag(qtbot, window, point(window, 4, row=2), point(window, 4, row=2))
    QApplication.sendEvent(viewer.page_widget, QEvent(QEvent.Type.Leave))
    assert (viewer.cursor_s, viewer.pointed_channel) == (pytest.approx(4, abs=0.02), "T7-P7")
    drag(qtbot, window, point(window, 5), point(window, 6))
    QApplication.sendEvent(viewer.page_widget, QEvent(QEvent.Type.Leave))
    assert viewer.selection and viewer.shows(5, 6)
    press(window, "PgDown")
    assert (viewer.selection, viewer.cursor_s, viewer.pointed_channel) == (None, None, None)
    assert not viewer.shows(5, 10)


@pytest.mark.parametrize("key", ["Ctrl+G", "F1"])
def test_playing_stops_behind_a_dialog(qtbot, window, key):
    viewer, review = window.workspace.viewer, window.workspace.session.review
    press(window, f"] ] ] Space {key}")
    assert shown(window, QDialog)
    stop_s = viewer.page[1]
    qtbot.waitUntil(lambda: not viewer.timeline.playing, timeout=PATIENCE_MS)
    assert review.seen[-1][1] <= viewer.page[1] == stop_s < 240


def test_the_spectrum_and_the_map_cover_nothing(qtbot, window):
    press(window, "F V")
    panels = window.workspace.viewer.tools.panels.values()
    qtbot.waitUntil(lambda: not any(isinstance(panel.result, str) for panel in panels), timeout=PATIENCE_MS)
    parts = [*window.findChildren(QDockWidget), window.workspace.viewer, window.workspace.side]
    rects = [QRect(part.mapTo(window, QPoint()), part.size()) for part in parts if part.isVisible()]
    assert len(rects) == 4
    assert not any(one.intersects(other) for at, one in enumerate(rects) for other in rects[:at])
    press(window, "PgDown F")
    assert window.workspace.viewer.page[0] == 10 and not parts[0].isVisible()


def test_a_page_never_replaces_a_recording(path, slow, qapp):
    disguised = slow.rename(slow.with_suffix(".png"))
    before = disguised.read_bytes()
    assert main(["snapshot", str(path), "--at", "0", "--to", str(disguised)]) == 1
    assert disguised.read_bytes() == before


def test_an_anonymous_page_holds_no_name_number_or_date(show, tmp_path, says, written, capsys):
    signals = scalp_noise(12) | {label: sine(1, 900, 12) for label in ("ECG Mustermann", "Schmidt 4711")}
    window = show(path := write_edf(tmp_path / "a.edf", signals, 256, notes=[(2, "Erika seizure 2.5.2024")]))
    viewer, session = window.workspace.viewer, window.workspace.session
    session.add([Event("", 4, 1, "Schmidt visits"), Event("", 6, 2, comment="left arm, H4711")], "mark")
    rows = (("F7", "T7"), ("Schmidt 4711", "Cz"), ("Schmidt 4711", ""))
    viewer.display.choose_montage(Montage("For Erika", (rows,)))
    viewer.display.change(hidden=frozenset({"ECG Mustermann"}))
    telling = ("Erika", "Mustermann", "Schmidt", "4711", "2024", "14:00", "44 years")
    assert all(word in says(window)[1] for word in telling)
    pages = [says(window, anonymous=True)[1]]
    command = [
        "snapshot",
        str(path),
        "--at",
        "0",
        "--montage",
        "as",
        "--to",
        str(tmp_path / "a.pdf"),
        "--anonymous",
    ]
    pages.append(written(lambda: main(command)))
    for words in pages:
        assert "Accepted: Seizure" in words and "+0:00:05" in words and "left arm" not in words
        assert not [word for word in telling if word in words]
    assert not re.search(rb"Date[ =]", (tmp_path / "a.pdf").read_bytes())
    kept = written(lambda: main([*command, "--keep-free-text"]))
    assert "left arm" in kept and "Erika" not in kept and "4711" not in kept
    assert "free text is kept" in capsys.readouterr().err


def test_a_snapshot_says_which_rows_the_file_cannot_give(tmp_path, qapp, written, capsys):
    signals = {label: row for label, row in scalp_noise(12).items() if label != "O1"}
    command = ["snapshot", str(write_edf(tmp_path / "a.edf", signals, 256)), "--at", "0"]
    assert "the file has no O1" in written(lambda: main([*command, "--to", str(tmp_path / "a.png")]))
    assert "lacks 2 of 18 rows" in capsys.readouterr().err
