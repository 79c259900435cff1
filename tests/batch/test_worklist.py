import pytest
from PySide6.QtCore import Qt

from eegreview import open_recording, open_review
from eegreview.batch import worklist as core
from eegreview.batch.receipts import read_receipts
from eegreview.gui.preferences import HIDE_PATIENT, Preferences
from eegreview.gui.worklist.page import Worklist
from eegreview.gui.worklist.table import COLUMNS
from eegreview.review.events import Event
from eegreview.review.review import Review


@pytest.fixture
def preferences():
    return Preferences()


@pytest.fixture
def show(qtbot, preferences):
    def opener(folder):
        qtbot.addWidget(widget := Worklist(folder, preferences), before_close_func=Worklist.shut_down)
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


def test_what_was_analysed_outside_the_list_is_counted_and_the_patient_can_be_hidden(
    archive, show, preferences
):
    with open_review(archive / "east" / "night_eeg.edf", "tangent-space", 0.01) as review:
        count = len(review.queue())
        review.reject(review.queue()[0])
    widget = show(archive / "east")
    assert (column(widget, "Candidates"), column(widget, "Length")) == ([str(count)], ["1 min"])
    assert "not analysed" not in widget.tally.text()
    assert "Simulated" in column(widget, "Patient")[0]
    assert not widget.view.isColumnHidden(COLUMNS.index("Patient"))
    preferences.set(HIDE_PATIENT, True)
    assert widget.view.isColumnHidden(COLUMNS.index("Patient"))


def test_studies_that_cannot_be_read_are_listed_with_what_to_do(archive, detect, show, tmp_path):
    for name in ("stay.stc", "stay.erd", "stay_001.erd", "stay.eeg", "old.e"):
        (archive / "east" / name).write_bytes(bytes(400))
    widget = show(archive / "east")
    assert column(widget, "Recording") == ["night_eeg.edf", "old.e", "stay.stc"]
    assert column(widget, "Candidates") == ["Not analysed"] * 3
    assert all("export it as EDF+" in note for note in column(widget, "Notes")[1:])

    status, said, errors = detect(archive / "east", "--out", tmp_path / "out")
    assert (status, errors.count("export it as EDF+")) == (1, 2)
    assert "1 analysed, 2 failed" in said
    summary = (tmp_path / "out" / "summary.csv").read_text("utf-8-sig")
    assert summary.count("not analysed: looks like") == 2
    assert " of 21 EEG channels" in summary
