import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QMenu

from eegreview.gui.drawing.display_options import DisplayOptions
from eegreview.gui.montages import channels_dialog
from eegreview.gui.montages import editor as montage_editor
from eegreview.gui.preferences import Preferences
from eegreview.gui.widgets.theme import LIGHT
from eegreview.recording.model import ChannelSetup
from eegreview.signals.derivation import ELECTRODES, LONGITUDINAL
from eegreview.signals.montage_files import own_montages
from eegreview.signals.page.filters import Filters
from tests.gui.viewer.reader import like
from tests.signals.traces import recording_of, scalp_noise, sine


def choose_from(menu, text):
    next(action for action in menu.actions() if action.text().startswith(text)).trigger()


def test_number_keys_switch_the_montage_and_keep_the_place(reader):
    reader.press("PgDown", "Right")
    for key, first in (("2", "F7-Fp1"), ("3", "F7-Avg"), ("4", "F7-Cz"), ("6", "F7-Lap"), ("7", "Fp1")):
        reader.press(key)
        assert (reader.labels[0], reader.viewer.page) == (first, (11, 21))
    reader.press("5")
    assert reader.viewer.toolbar.montage_box.currentText() == "As recorded"
    assert reader.messages[-1] == "Ipsilateral ear cannot be shown: the file has no A1, A2."


def test_settings_are_remembered_but_muscle_removal_is_not(read, reader):
    assert reader.viewer.options == DisplayOptions(None, 7, Filters(1, 70, 0), 10)
    reader.press("3", "Down", "-", "B", "Ctrl+T")
    reader.viewer.toolbar.boxes["High cut"].activated.emit(3)
    assert like(reader.picture(), LIGHT.warning, 0).sum() > 2000
    again = read(recording_of(scalp_noise(30)))
    assert again.viewer.options == DisplayOptions(reader.viewer.options.montage, 10, Filters(1, 35, 0), 15)
    assert again.viewer.trend_choice.shown
    assert not like(again.picture(), LIGHT.warning, 0).any()


def test_a_remembered_montage_gives_way_on_a_file_that_cannot_show_it(read, reader):
    reader.press("3")
    bipolar = read(recording_of(scalp_noise(12, labels=map("-".join, LONGITUDINAL))))
    assert bipolar.viewer.display.montage.name == "Longitudinal bipolar"
    assert Preferences().get("viewer.montage") == "Average"


def test_nonsense_among_the_settings_is_ignored(read):
    for key, value in {
        "page_s": 0,
        "low_cut_hz": "x",
        "rows_on_screen": -3,
        "trends": [1],
        "montage": 4,
    }.items():
        Preferences().set(f"viewer.{key}", value)
    assert read(recording_of(scalp_noise(12))).viewer.options == DisplayOptions()


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_the_notch_key_finds_the_mains_frequency(read, mains_hz):
    reader = read(recording_of(scalp_noise(12) | {"F7": sine(mains_hz, 40, 12)}))
    reader.press("H")
    assert reader.viewer.toolbar.boxes["Notch"].currentText() == f"Notch {mains_hz} Hz"
    reader.press("H")
    assert reader.viewer.options.filters.notch_hz == 0


def test_every_key_is_in_a_menu_and_has_one_meaning(reader):
    def listed(menu):
        return {
            *menu.actions(),
            *(action for inner in menu.findChildren(QMenu) for action in inner.actions()),
        }

    actions = reader.viewer.actions()
    assert set(actions) <= set(reader.viewer.file_actions).union(*map(listed, reader.viewer.menus))
    keys = [key.toString() for action in actions for key in action.shortcuts()]
    assert len(keys) == len(set(keys)) > 35


def test_on_a_small_screen_the_traces_get_most_of_the_viewer(read):
    reader = read(recording_of(scalp_noise(12, labels=[*ELECTRODES, "ECG"])), size=(1020, 680))
    assert len(reader.labels) == 19
    assert reader.geometry.height > 0.72 * reader.viewer.height()


def test_depth_contacts_beside_scalp_electrodes_are_not_left_out_silently(read):
    reader = read(recording_of(scalp_noise(12, labels=[*ELECTRODES, "LH1", "LH2", "LH3", "LH4"])))
    assert "having no electrode: 4" in reader.messages[0]
    reader.press("8")
    assert reader.labels == ["LH1-LH2", "LH2-LH3", "LH3-LH4"]


def test_128_channels_scroll_and_can_all_be_shown(read):
    labels = [f"G{number}" for number in range(1, 129)]
    reader = read(recording_of(scalp_noise(12, labels=labels)))
    seen = list(reader.labels)
    assert reader.geometry.row_px >= 16
    while labels[-1] not in seen:
        reader.press("Shift+Down")
        seen += reader.labels
    assert list(dict.fromkeys(seen)) == labels
    reader.viewer.display.set_rows_on_screen(1024)
    reader.settle()
    assert reader.labels == labels


def test_a_label_s_menu_sets_gain_hides_and_marks_bad(reader):
    tools, setups = reader.viewer.tools, reader.collect(reader.viewer.setup_changed)
    reader.wheel(
        reader.viewer, QPoint(20, reader.at(0, "F7-T7").y()), 240, Qt.KeyboardModifier.ControlModifier
    )
    first, second = (row.scale for row in reader.page_widget.frame.rows[:2])
    assert (second.px_per_unit, second.note) == (2 * first.px_per_unit, "3.5 µV/mm")
    choose_from(tools.trace_menu(reader.geometry.traces[1]), "Mark T7 as bad")
    choose_from(tools.trace_menu(reader.geometry.traces[0]), "Hide")
    reader.settle()
    assert setups == [ChannelSetup(frozenset({ELECTRODES.index("T7")}))]
    assert [(trace.label, trace.bad) for trace in reader.geometry.traces[1:3]] == [
        ("T7-P7", True),
        ("P7-O1", False),
    ]
    reader.choose("Show hidden traces")
    reader.viewer.set_setup(ChannelSetup())
    assert (reader.labels[0], len(setups)) == ("Fp1-F7", 1)


def test_a_label_is_given_an_electrode_but_never_one_that_is_taken(read):
    labels = ["<i>X9" if name == "T7" else name for name in ELECTRODES]
    reader = read(recording_of(scalp_noise(12, labels=labels)))
    assert "no T7" in reader.messages[0]
    dialog, row = reader.dialog("Ctrl+K"), labels.index("<i>X9")
    dialog.table.setCurrentCell(row, channels_dialog.ELECTRODE)
    box = dialog.table.cellWidget(row, channels_dialog.ELECTRODE)
    box.setCurrentText("Cz")
    dialog.accept()
    assert "Two channels would be Cz" in dialog.problem.text()
    box.setCurrentText("T7 (T3)")
    dialog.accept()
    reader.settle()
    assert reader.viewer.display.headbox.setup.assigned == {row: "T7"}
    assert len(reader.labels) == 18


def add_row(editor, first, second):
    for box, name in ((editor.rows.input, first), (editor.rows.reference, second)):
        box.setCurrentIndex(box.findData(name))
    editor.rows.buttons["Add row"].click()


def test_a_montage_is_made_shared_and_found_again(read, reader, tmp_path, monkeypatch):
    editor = reader.dialog("Ctrl+Shift+M")
    editor.buttons["New"].click()
    editor.name.setText("Average")
    add_row(editor, "F7", "F8")
    editor.rows.buttons["Add space"].click()
    add_row(editor, "O1", "Avg")
    editor.accept()
    assert "already" in editor.status.text()
    editor.name.setText("Mine & <b>yours</b>")
    editor.export_file(tmp_path / "shared.json")
    editor.accept()
    reader.settle()
    assert [(trace.label, trace.chain) for trace in reader.geometry.traces] == [("F7-F8", 0), ("O1-Avg", 1)]
    assert "Mine && <b>yours</b>" in [action.text() for action in reader.viewer.menus[1].actions()]

    monkeypatch.setenv("EEGREVIEW_HOME", str(tmp_path / "colleague"))
    colleague = read(recording_of(scalp_noise(12)))
    colleague.press("9")
    assert "no montage of your own" in colleague.messages[-1]
    montage_editor.MontageEditor(colleague.viewer, colleague.viewer.display).import_file(
        tmp_path / "shared.json"
    )
    colleague.press("9")
    assert colleague.labels == ["F7-F8", "O1-Avg"]


def test_editing_a_standard_montage_makes_a_copy_and_closing_offers_to_keep_it(reader, monkeypatch):
    editor = reader.dialog("Ctrl+Shift+M")
    editor.rows.list.setCurrentRow(0)
    editor.rows.buttons["Move down"].click()
    monkeypatch.setattr(montage_editor, "ask", lambda *question: None)
    editor.reject()
    assert editor.isVisible()
    monkeypatch.setattr(montage_editor, "ask", lambda *question: "Save")
    editor.reject()
    (saved,) = own_montages()[0].values()
    assert (saved.name, saved.chains[0][:2]) == ("My longitudinal bipolar", (("F7", "T7"), ("Fp1", "F7")))
    assert reader.viewer.display.montages[0].chains[0][0] == ("Fp1", "F7")
