import json

import numpy as np
import pytest
from PySide6.QtWidgets import QPushButton

from eegreview import open_recording
from eegreview.cli.main import main
from eegreview.gui.montages.scale import ScaleDialog
from eegreview.review.review import Review
from tests.gui.window.driving import PATIENCE_MS


@pytest.fixture
def wrong(path):
    """The header says mV where the samples are µV."""
    raw = path.read_bytes()
    size = int(raw[184:192])
    path.write_bytes(raw[:size].replace(b"uV      ", b"mV      ") + raw[size:])
    return path


def wait_for_notice(qtbot, window, shown):
    display = window.workspace.viewer.display
    qtbot.waitUntil(
        lambda: display.scale_judgement is not None and ("scale" in window.banner.notices) == shown,
        timeout=PATIENCE_MS,
    )


def test_the_offered_correction_is_stored_and_can_be_undone(qtbot, show, wrong):
    window = show(wrong)
    wait_for_notice(qtbot, window, True)
    session = window.workspace.session
    assert not session.review.setup.scale
    next(
        button for button in window.banner.findChildren(QPushButton) if button.text() == "Correct it"
    ).click()
    wait_for_notice(qtbot, window, False)
    assert set(Review.open(session.recording, create=False).setup.scale.values()) == {0.001}
    session.edit(Review.undo)
    wait_for_notice(qtbot, window, True)
    assert not window.workspace.viewer.display.headbox.setup.scale


def test_the_dialog_changes_nothing_until_a_usable_choice_is_made(qtbot, show, wrong):
    window = show(wrong)
    wait_for_notice(qtbot, window, True)
    review = window.workspace.session.review
    window.banner.notices["scale"].actions["Scale…"]()
    dialog = window.findChild(ScaleDialog)
    qtbot.keyClicks(dialog.factor, "1,000")
    dialog.accept()
    assert (dialog.isVisible(), review.setup.scale) == (True, {})
    next(button for button in dialog.choices if "confirm" in button.text()).click()
    dialog.accept()
    wait_for_notice(qtbot, window, False)
    assert set(review.setup.scale.values()) == {1}


def test_commands_refuse_a_wrong_scale_and_follow_its_correction(wrong, simulated, tmp_path, capsys):
    name, out = str(wrong), tmp_path / "out"
    assert main(["detect", name, "--out", str(out)]) == 1
    assert main(["export", name, "--to", str(tmp_path / "night.tsv")]) == 1
    assert not list(tmp_path.rglob("*.tsv"))
    assert main(["scale", name, "--correct"]) == 0
    assert "divided by 1,000" in capsys.readouterr().out
    assert main(["info", name, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["scale"]["finding"] == "plausible"
    assert main(["export", name, "--to", str(tmp_path / "copy.edf")]) == 0
    copy, right = (
        open_recording(path).read_channel(0, 0, 9) for path in (tmp_path / "copy.edf", simulated[0])
    )
    np.testing.assert_allclose(copy, right, atol=0.2)
    assert main(["scale", name, "--reset"]) == 0
    assert "cannot be EEG" in capsys.readouterr().out
