import pytest
from PySide6.QtWidgets import QFileDialog

from eegreview.gui.study import joining
from eegreview.review.events import Event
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
