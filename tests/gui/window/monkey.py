"""A seeded monkey that uses the window carelessly, and checks ``rules`` after every step.

    python -m tests.gui.window.monkey FILE.edf --seed 1 --steps 3000 [--analyse] [--favour Report] [--gallery]

It works on copies in a temporary folder, and takes its actions and keys from the menus, so it tries a new
feature by itself. The seed fixes its choices, but not the timing of background work.
"""

import argparse
import contextlib
import faulthandler
import os
import random
import shutil
import sys
import tempfile
import time
import traceback
from collections import Counter
from pathlib import Path
from unittest import mock

from PySide6 import QtPrintSupport
from PySide6.QtCore import QEventLoop, QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QDesktopServices, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QFileDialog,
    QLineEdit,
    QMenu,
    QPlainTextEdit,
    QProgressDialog,
    QPushButton,
    QWidget,
)

from eegreview.errors import EegReviewError
from eegreview.gui import open_window
from eegreview.gui.app.key_sheet import menu_actions
from eegreview.gui.jobs import ProcessJob
from eegreview.gui.widgets.forms import TargetField
from eegreview.log import log_path
from tests.gui.window import rules
from tests.gui.window.cards import wait_until, watching_cards
from tests.gui.window.driving import plant_scores

_TEXTS = (
    "",
    "0",
    "-3",
    "nan",
    "95",
    "22:31",
    "day 2 1:00",
    "<i>a&b",
    "癲癇",
    "=A1",
    "Seizure",
    "Fp1",
    "w" * 200,
)
_CONTROLS = (
    QAbstractButton,
    QComboBox,
    QLineEdit,
    QPlainTextEdit,
    QAbstractSlider,
    QAbstractSpinBox,
    QAbstractItemView,
)
_LEFT, _PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
_SLOW_OR_FINAL = ("demo", "Quit")


class Monkey:
    """``faults`` counts what went wrong, and ``diary`` tells what was done."""

    def __init__(self, window, path, seed, favour="", gallery=False):
        """With ``gallery`` it keeps going back to the cards, and now and then waits for them."""
        self.faults, self.diary, self.edits, self.edits_on_cards = Counter(), [], 0, 0
        self._window, self._path, self._favour, self._gallery = window, path, favour, gallery
        self._random = random.Random(seed)
        folder = path.parent
        self._neighbour = Path(shutil.copy(path, folder / f"neighbour{path.suffix}"))
        self._disguised = Path(shutil.copy(path, folder / "disguised.pdf"))
        (folder / "marks.tsv").write_text(
            "onset\tduration\teventType\n28\t12\tsz\n105\t0\tsz\n172\t3\tspike\n"
        )
        self._files = rules.KeptFiles([path, self._neighbour, self._disguised])
        self._earlier = [widget for widget in QApplication.topLevelWidgets() if not widget.parent()]

    def play(self, steps, analyse=False):
        """Without ``analyse`` no process is started, which keeps a run short."""
        self._steps_left, self._loop, self._depth = steps, QEventLoop(), 0
        self._timer = QTimer(singleShot=True)
        self._timer.timeout.connect(self._step)
        with contextlib.ExitStack() as stack:
            for owner, name, stand_in in (
                (QFileDialog, "getOpenFileName", lambda *a, **k: (self._some_file(), "")),
                (
                    QFileDialog,
                    "getSaveFileName",
                    lambda *a, **k: (str(self._path.with_name(self._target())), ""),
                ),
                (QFileDialog, "getExistingDirectory", lambda *a, **k: str(self._path.parent)),
                (QtPrintSupport.QPrintDialog, "exec", lambda dialog: 0),
                (QDesktopServices, "openUrl", lambda url: True),
                (sys, "excepthook", lambda kind, error, trace: self._raised(error)),
                *[(ProcessJob, "start", lambda job: job._post("failed", "Not in this run."))] * (not analyse),
            ):
                stack.enter_context(mock.patch.object(owner, name, stand_in))
            self._drawn = stack.enter_context(watching_cards(self._window))
            self._timer.start(0)
            self._loop.exec()
        if log_path().exists():
            self.faults[log_path().read_text()] += 1

    def _raised(self, error):
        if not isinstance(error, EegReviewError):  # that one is how the window refuses
            place = traceback.format_exception(error)[-4:]
            if not any(fault.startswith("".join(place[:-1])) for fault in self.faults):
                self.faults["".join(place) + "after " + ", ".join(self.diary[-8:])] += 1

    def _step(self):
        """The timer fires in a dialog's own event loop too, but never cuts a step in the window short."""
        top = QApplication.activePopupWidget() or QApplication.activeModalWidget()
        self._timer.start(self._random.choice((0, 2, 10, 30)))
        if self._depth and not top:
            return
        if self._steps_left <= 0:
            top.close() if top else (self._timer.stop(), self._loop.quit())
            return
        if isinstance(top, QProgressDialog) and self._random.random() > 0.005:
            time.sleep(0.02)
            return
        self._steps_left -= 1
        self._depth += 1
        try:
            before, done = rules.Moment.of(self._window), len(self.diary)
            check = (
                self._in_popup(top)
                if isinstance(top, QMenu)
                else self._in_dialog(top)
                if top
                else self._in_window()
            )
            if before and len(self.diary) <= done + 1:  # otherwise a dialog came between
                self.edits += bool(before.edits()[0])
                self.edits_on_cards += any(new and new.from_card for _, new in before.edits()[0])
                if check:
                    check(before)
                rules.check_queue(before, after := rules.Moment.of(self._window))
                rules.check_cards(before, after, self._drawn)
            self._files.check()
            rules.check_no_orphan(self._earlier)
        except Exception as error:
            self._raised(error)
        finally:
            self._depth -= 1

    def _in_window(self):
        if self._window.workspace is None and self._random.random() < 0.3:
            self.diary.append("open")
            return self._window.open_path(self._path)
        moves = {self._key: 50, self._action: 15, self._mouse: 20, self._wheel: 4, self._resize: 1}
        moves[lambda: self._use_control(self._window)] = 10
        moves[lambda: self._action(self._favour)] = 15 * bool(self._favour)
        moves[self._look_at_cards] = 25 * bool(self._gallery and self._window.workspace)
        return self._random.choices(list(moves), list(moves.values()))[0]()

    def _look_at_cards(self):
        if not self._window.features.gallery.shown:
            return self._action("Gallery")
        self.diary.append("look")
        grid, deadline = self._window.features.gallery.panel.grid, time.monotonic() + 3
        events = [slot.event for slot in grid.board.slots[grid.board.current :][:1] if not slot.gone]
        self._window.activateWindow()
        wait_until(lambda: all(map(grid.sight.has_seen, events)) or time.monotonic() > deadline)
        if self._random.random() < 0.4:
            self.diary[-1] += " and decide"
            QTest.keyClick(self._window.windowHandle(), self._random.choice([Qt.Key.Key_A, Qt.Key.Key_R]))
            return rules.check_key
        return lambda before: rules.check_no_edit(before, "looking")

    def _actions(self):
        found = menu_actions(self._window.menuBar())
        return [a for a in found if a.isEnabled() and not any(word in a.text() for word in _SLOW_OR_FINAL)]

    def _action(self, words=""):
        if actions := [action for action in self._actions() if words in action.text()]:
            action = self._random.choice(actions)
            self.diary.append(action.text())
            action.trigger()
        return rules.check_key

    def _key(self):
        """The keys of the Review menu, which decide, come up more often. Those of a hidden page come too."""
        keys = [key[0] for action in self._actions() for key in action.shortcuts()]
        if self._window.workspace and self._random.random() < 0.7:
            keys = [key[0] for a in menu_actions(self._window.workspace.side.menu) for key in a.shortcuts()]
        if self._window.workspace and self._window.features.gallery.shown and self._random.random() < 0.4:
            keys = [
                QKeySequence(name)[0] for name in ("A", "R", "U", "Space", "Ctrl+A", "Shift+Down", "PgDown")
            ]
        chosen = self._random.choice(keys)
        key, modifiers = chosen.key(), chosen.keyboardModifiers()
        if self._random.random() < 0.3:
            key, modifiers = (
                self._random.choice([Qt.Key.Key_N] * 3 + [Qt.Key.Key_PageDown, Qt.Key.Key_Escape]),
                _PLAIN,
            )
        self.diary.append(f"{modifiers.name} {key.name}".removeprefix("NoModifier "))
        self._window.activateWindow()
        QTest.keyClick(self._window.windowHandle(), key, modifiers)
        return rules.check_key

    def _place(self, widget):
        return QPoint(self._random.randint(0, widget.width()), self._random.randint(0, widget.height()))

    def _mouse(self):
        start = self._place(self._window)
        if (widget := self._window.childAt(start)) is None or widget is self._window.menuBar():
            return
        if isinstance(widget, QAbstractButton):
            return
        start = widget.mapFrom(self._window, start)
        stop = self._random.choice([start, self._place(widget)])
        self.diary.append(f"mouse on {type(widget).__name__} {start.toTuple()} to {stop.toTuple()}")
        QTest.mousePress(widget, _LEFT, _PLAIN, start)
        QTest.mouseMove(widget, stop)
        QTest.mouseRelease(widget, _LEFT, _PLAIN, stop)

    def _wheel(self):
        self.diary.append("wheel")
        notch = QPoint(0, self._random.choice((-120, 120)))
        QTest.wheelEvent(self._window.windowHandle(), QPointF(self._place(self._window)), notch)
        return lambda before: rules.check_no_edit(before, "the wheel")

    def _resize(self):
        self.diary.append("resize")
        self._window.resize(*self._random.choice([(1366, 768), (1920, 1080), (500, 300)]))

    def _in_popup(self, menu):
        actions = [action for action in menu.actions() if action.isEnabled() and not action.isSeparator()]
        if actions and self._random.random() < 0.8:
            menu.setActiveAction(action := self._random.choice(actions))
            self.diary.append(action.text())
            QTest.keyClick(menu, Qt.Key.Key_Return)
        else:
            menu.close()

    def _in_dialog(self, dialog):
        chance = self._random.random()
        default = [button for button in dialog.findChildren(QPushButton) if button.isDefault()]
        if chance < 0.1 and dialog.isModal():
            self.diary.append(f"type at {dialog.windowTitle()}")
            for (
                letter
            ) in "as a rule":  # into the window itself, as when the dialog is slow to get the keyboard
                QTest.keyClick(self._window.windowHandle(), letter)
            return lambda before: rules.check_no_edit(before, "typing behind a dialog")
        if chance < 0.55:
            return self._use_control(dialog)
        self.diary.append(f"leave {dialog.windowTitle()}")
        default[0].click() if default and chance < 0.85 else dialog.close()
        return None

    def _use_control(self, top):
        controls = [
            w
            for w in top.findChildren(QWidget)
            if isinstance(w, _CONTROLS) and w.isVisible() and w.isEnabled()
        ]
        controls = [w for w in controls if not (isinstance(w, QAbstractButton) and "demo" in w.text())]
        if not controls:
            return
        control, pick = self._random.choice(controls), self._random.randint
        self.diary.append(
            f"{type(control).__name__} {control.text() if isinstance(control, QAbstractButton) else ''}"
        )
        if isinstance(control, QAbstractButton):
            control.click()
        elif isinstance(control, QComboBox):
            control.setCurrentIndex(index := pick(0, max(0, control.count() - 1)))
            control.activated.emit(index)
        elif isinstance(control, QAbstractSlider):
            control.setValue(pick(control.minimum(), control.maximum()))
        elif isinstance(control, QAbstractSpinBox):
            control.stepBy(pick(-20, 20))
        elif isinstance(control, QAbstractItemView):
            modifiers = self._random.choice([_PLAIN, _PLAIN, Qt.KeyboardModifier.ShiftModifier])
            QTest.mouseClick(control.viewport(), _LEFT, modifiers, self._place(control.viewport()) / 2)
        elif isinstance(control.parentWidget(), TargetField):
            control.setText(self._target())
            control.editingFinished.emit()
        elif not control.isReadOnly():
            control.selectAll()
            text = self._random.choice(_TEXTS)
            control.insert(text) if isinstance(control, QLineEdit) else control.insertPlainText(text)

    def _some_file(self):
        files = sorted(path for path in self._path.parent.iterdir() if path.is_file())
        return str(self._random.choice([*files, self._path, *[self._path.with_name("marks.tsv")] * 4]))

    def _target(self):
        """As often as not, a file that must never be replaced."""
        kept = [self._path.name, self._neighbour.name, self._disguised.name, f"{self._path.name}.eegreview"]
        return self._random.choice([*kept, "out", "out.pdf", "out.edf", "out.tsv"])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recording", type=Path, help="one file of at least four minutes")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--steps", type=int, default=3000)
    parser.add_argument("--analyse", action="store_true", help="let detectors and learning run")
    parser.add_argument("--favour", default="", help="choose actions with this word more often")
    parser.add_argument("--gallery", action="store_true", help="stay mostly in the gallery")
    arguments = parser.parse_args()
    faulthandler.enable()
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["EEGREVIEW_HOME"] = str(Path(folder, "home"))
        path = Path(shutil.copy(arguments.recording, folder))
        plant_scores(path, *((at_s, at_s + 4 + at_s % 17, 0.9) for at_s in range(30, 230, 35)))
        window = open_window(path, detect=False)
        monkey = Monkey(window, path, arguments.seed, arguments.favour, arguments.gallery)
        monkey.play(arguments.steps, arguments.analyse)
        window.close()
    summary = f"Seed {arguments.seed}: {monkey.edits} edits ({monkey.edits_on_cards} on cards), "
    summary += f"{len(monkey.faults)} faults"
    print(*monkey.faults, summary, sep="\n\n")
    return bool(monkey.faults)


if __name__ == "__main__":
    sys.exit(main())
