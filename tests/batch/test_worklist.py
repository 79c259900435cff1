import pytest
from PySide6.QtCore import Qt

from eegreview import open_recording
from eegreview.batch import worklist as core
from eegreview.batch.receipts import read_receipts
from eegreview.gui.worklist.page import Worklist
from eegreview.gui.worklist.table import COLUMNS
from eegreview.review.events import Event
from eegreview.review.review import Review


@pytest.fixture
def show(qtbot):
    def opener(folder):
        qtbot.addWidget(widget := Worklist(folder), before_close_func=Worklist.shut_down)
        widget.show()
        settle(qtbot, widget)
        return widget

    return opener


def settle(qtbot, widget):
    qtbot.waitUntil(lambda: not widget.busy, timeout=180_000)


def column(widget, name):
    return [widget.table.index(row, COLUMNS.index(name)).data() for row in range(widget.table.rowCount())]


def test_results_are_ranked_and_follow_the_reviews(archive, detect, show, qtbot, tmp_path):
    detect(archive, "--out", tmp_path / "out", "--threshold", "0.01")
    widget = show(tmp_path / "out")
    assert column(widget, "Recording")[2:] == ["=calm.edf", "broken.edf"]
    assert column(widget, "Review") == ["Not started"] * 3 + ["Cannot be read"]
    assert not list(archive.rglob("*.eegreview"))
    with qtbot.waitSignal(widget.open_requested) as opened:
        widget.view.activated.emit(widget.view.currentIndex())
    first, second = widget.table.shown[:2]
    assert opened.args == [first.path]

    widget.hide()
    Review.open(open_recording(first.path)).add([Event("", 0, 60)], "Accept")
    Review.open(open_recording(second.path)).text = "begun"
    widget.show()
    settle(qtbot, widget)
    assert column(widget, "Review")[:2] == ["No candidates left", "In progress"]
    assert column(widget, "Accepted")[:2] == ["1", "0"]
    assert column(widget, "Left")[:2] == ["0", column(widget, "Candidates")[1]]
    widget.hide_done.setChecked(True)
    assert column(widget, "Rank") == ["2", "3", ""]
    widget.view.sortByColumn(COLUMNS.index("Length"), Qt.SortOrder.AscendingOrder)
    assert column(widget, "Rank") == ["", "3", "2"]
    widget.search.setText("CALM")
    assert column(widget, "Recording") == ["=calm.edf"]


def test_a_plain_folder_can_be_analysed_without_writing_to_it(archive, show, qtbot):
    before = set(archive.rglob("*"))
    widget = show(archive / "east")
    assert column(widget, "Candidates") == ["Not analysed"]
    widget.analyse_button.click()
    settle(qtbot, widget)
    assert int(column(widget, "Candidates")[0]) > 0
    assert set(archive.rglob("*")) == before


def test_results_inside_the_archive_are_found_and_new_recordings_follow_them(archive, detect):
    detect(archive / "west", "--out", archive / "results")
    entries = core.list_entries(archive)
    assert [entry.receipt for entry in entries] == [
        *read_receipts(archive / "results").values(),
        None,
        None,
        None,
    ]


def test_an_empty_folder_says_so(show, tmp_path):
    assert "no recording" in show(tmp_path).tally.text()
