import pytest
from PySide6.QtWidgets import QFileDialog

from eegreview.gui import growth
from eegreview.gui.study import controller, joining
from eegreview.review.events import Event
from eegreview.review.study.making import make_study
from tests.gui.window.driving import PATIENCE_MS
from tests.recording.study.cutting import cut


@pytest.fixture
def files(tmp_path):
    return [cut(tmp_path / f"{name}.edf", 60 * at, 60 * at + 60) for at, name in enumerate("cab")]


def test_the_offer_opens_a_study_at_the_same_page_with_the_decisions(show, qtbot, files):
    window = show(files[1])
    window.workspace.session.add([Event("", 21, 5)], "Mark")
    window.workspace.viewer.go_to(20)
    qtbot.waitUntil(lambda: "study" in window.banner.notices, timeout=PATIENCE_MS)
    window.banner.notices["study"].actions["Open as one study"]()
    session = window.workspace.session
    assert (session.recording.path.name, session.recording.duration_s) == ("c_study.eegstudy", 180)
    assert (window.workspace.viewer.page[0], [event.onset_s for event in session.events]) == (80, [81])
    assert "a.edf" in window.banner.notices["joined"].text
    window.open_path(files[2])
    qtbot.waitUntil(lambda: "study" in window.banner.notices, timeout=PATIENCE_MS)
    assert list(window.banner.notices["study"].actions) == ["Open the study"]


def test_a_file_opened_alone_names_the_study_that_has_a_seizure_in_it(show, qtbot, files):
    make_study(study := files[0].with_name("stay.eegstudy"), files)
    window = show(study)
    window.workspace.session.add([Event("", 81, 5)], "Mark")
    window.open_path(files[1])
    qtbot.waitUntil(lambda: "other study" in window.banner.notices, timeout=PATIENCE_MS)
    assert "stay.eegstudy has 1 accepted seizure" in window.banner.notices["other study"].text


def test_the_worklist_joins_the_selection_and_an_earlier_file_is_added_after_a_question(
    show, qtbot, files, monkeypatch
):
    window = show()
    window.open_path(files[0].parent)
    qtbot.waitUntil(lambda: not window.worklist.busy and len(window.worklist.table.shown) == 3)
    window.worklist.view.selectAll()
    window.worklist.table.arrange()
    window.worklist.study_button.click()
    window.workspace.session.add([Event("", 21, 5)], "Mark")
    window.workspace.viewer.go_to(20)
    earlier, asked = cut(files[0].with_name("z.edf"), 500, 560, time="09.59.30"), []
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(earlier)], ""))
    monkeypatch.setattr(joining, "ask", lambda parent, title, text, answers: asked.append(text) or answers[0])
    window.study.action.trigger()
    assert "z.edf and c.edf overlap by 30 s" in asked[0]
    assert [event.onset_s for event in window.workspace.session.events] == [81]
    assert window.workspace.viewer.page[0] == 80
    window.close_recording()
    qtbot.waitUntil(lambda: not window.worklist.busy and len(window.worklist.table.shown) == 1)


def test_the_study_of_a_read_only_folder_is_kept_with_the_user(show, files, monkeypatch):
    window = show(files[0])
    monkeypatch.setattr(joining.os, "access", lambda path, mode: path != files[0].parent)
    window.study.action.trigger()
    recording = window.workspace.session.recording
    assert (recording.path.parent, recording.duration_s) == (joining.own_studies(), 180)


def test_a_growing_file_says_when_the_recorder_has_begun_the_next(show, qtbot, tmp_path, monkeypatch):
    monkeypatch.setattr(growth, "POLL_MS", 50)
    monkeypatch.setattr(controller, "_LOOK_AFTER_MS", 10**6)
    monkeypatch.setattr(controller, "_PAUSE_MS", 50)
    window = show(cut(tmp_path / "a.edf", 0, 30))
    cut(tmp_path / "b.edf", 60, 90)
    cut(tmp_path / "spare" / "a.edf", 0, 60).replace(tmp_path / "a.edf")
    qtbot.waitUntil(lambda: "study" in window.banner.notices, timeout=PATIENCE_MS)
    assert window.banner.notices["study"].text.startswith("The recording goes on in another file")


def test_a_growing_study_does_not_keep_saying_that_its_last_file_is_unfinished(
    show, qtbot, files, monkeypatch
):
    monkeypatch.setattr(growth, "POLL_MS", 50)
    window = show(files[0])
    window.study.action.trigger()
    recording = window.workspace.session.recording
    cut(files[0].parent / "spare" / "b.edf", 120, 200, records=-1).replace(files[2])
    qtbot.waitUntil(lambda: any("gives no length" in one for one in recording.notices), timeout=PATIENCE_MS)
    qtbot.waitUntil(lambda: window.workspace.session.growth.growing, timeout=PATIENCE_MS)
    assert "recording" not in window.banner.notices


def test_a_missing_file_that_returns_is_not_taken_for_a_running_recorder(show, qtbot, files, monkeypatch):
    monkeypatch.setattr(growth, "POLL_MS", 50)
    make_study(study := files[0].with_name("stay.eegstudy"), files)
    away = files[1].rename(files[1].with_suffix(".away"))
    window = show(study)
    session = window.workspace.session
    with qtbot.waitSignal(session.growth.ended, timeout=PATIENCE_MS):
        away.rename(files[1])
    assert session.recording.segments == ((0, 180),)
    assert not session.growth.growing and not {"live", "recording"} & set(window.banner.notices)
