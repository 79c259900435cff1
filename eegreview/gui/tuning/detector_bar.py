"""Choosing detectors, and following or stopping their run."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QFileDialog, QHBoxLayout, QMenu, QProgressBar, QWidget

from eegreview.detectors.registry import SUMMARIES, shipped_names
from eegreview.errors import EegReviewError
from eegreview.gui.session import Session
from eegreview.gui.widgets.actions import make_action, make_button
from eegreview.gui.widgets.plain import menu_text, plain_label, plain_tooltip, show_message
from eegreview.review.session import analysed_share
from eegreview.signals.coverage import channel_coverage
from eegreview.timeline.clock import day_and_time


class DetectorBar(QWidget):
    def __init__(self, session: Session, say: Callable[[str], None]) -> None:
        super().__init__()
        self._session, self._say = session, say
        self._shipped = shipped_names()
        self.chooser = QComboBox()
        self.chooser.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.chooser.setAccessibleName("Detector")
        self.chooser.setToolTip("The detector whose candidates fill the queue")
        self.chooser.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.chooser.textActivated.connect(self.choose)
        self.progress = QProgressBar(maximum=1000)
        self.status = plain_label(wrap=True)
        self._run = make_action(self, "", self._run_or_cancel, "Ctrl+D")
        self.button = make_button("", self._run.trigger)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.chooser)
        layout.addWidget(self.progress, 1)
        layout.addWidget(self.status, 1)
        layout.addWidget(self.button)

        self.menu = QMenu("&Detectors", self)
        self.menu.addAction(self._run)
        self._choose_menu = self.menu.addMenu("Fill the queue from")
        self.compare_menu = self.menu.addMenu("Also run, to compare")
        self.menu.addAction(make_action(self, "Load a model…", self._ask_model))
        self._shipped_again = make_action(self, "Return to the shipped model", self._use_shipped)
        self.menu.addAction(self._shipped_again)
        self.menu.addSeparator()
        self.menu.aboutToShow.connect(self.fill_menus)
        session.analysis.state_changed.connect(self._refresh)
        session.analysis.scores_changed.connect(self._refresh)
        session.choices_changed.connect(self._refresh)
        session.growth.changed.connect(self._refresh)
        self._refresh()

    def choose(self, name: str) -> None:
        choices = self._session.choices
        keep = (choices.chosen,) if name in choices.others or choices.chosen not in self._shipped else ()
        self._session.use_detectors(name, (*choices.others, *keep))

    def compare(self, name: str) -> None:
        """Start or stop running a detector beside the chosen one."""
        choices = self._session.choices
        others = [other for other in choices.others if other != name]
        self._session.use_detectors(choices.chosen, others if name in choices.others else [*others, name])

    def load_model(self, folder: Path) -> None:
        try:
            self._session.run_model(folder)
        except EegReviewError as error:
            show_message(self, "The model cannot be used", str(error))
        else:
            self._say(f"Using the model in {folder}.")

    def fill_menus(self) -> None:
        choices = self._session.choices
        self._shipped_again.setEnabled(choices.chosen in choices.folders and choices.chosen in self._shipped)
        for menu, run, ticked in (
            (self._choose_menu, self.choose, (choices.chosen,)),
            (self.compare_menu, self.compare, choices.running),
        ):
            menu.clear()
            for name in self._names():
                action = make_action(
                    menu, menu_text(f"{name}: {SUMMARIES.get(name, '')}"), partial(run, name)
                )
                action.setCheckable(True)
                action.setChecked(name in ticked)
                action.setEnabled(name != choices.chosen)
                menu.addAction(action)

    def _names(self) -> list[str]:
        choices = self._session.choices
        return list(dict.fromkeys((*self._shipped, *choices.folders, *choices.running)))

    def _ask_model(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self, "Choose a model's folder"):
            self.load_model(Path(folder))

    def _use_shipped(self) -> None:
        self._session.use_folder(self._session.choices.chosen, None)
        self._session.analyse()

    def _run_or_cancel(self) -> None:
        analysis = self._session.analysis
        if analysis.running:
            analysis.stop()
            self._say("Analysis stopped. What was analysed is kept, and it can resume.")
        else:
            analysis.refusals.clear()
            self._session.analyse()

    def _show_status(self, refusal: str | None) -> None:
        """A share of the time must not pass for all of the channels."""
        session = self._session
        if refusal or not (scores := session.scores):
            self.status.setText("Cannot run" if refusal else "0 % analysed")
            self.status.setToolTip(plain_tooltip(refusal or ""))
            return
        channels = channel_coverage(session.recording, session.review.setup)
        text = f"{int(100 * analysed_share(scores, session.recording))} % analysed"
        if session.growth.growing:
            known = np.flatnonzero(np.isfinite(scores.probability))
            if scores.complete and len(known):
                recording = session.recording
                text = (
                    f"Analysed to {day_and_time(recording.start, recording.duration_s, known[-1] + 1.0, 0)}"
                )
            else:
                text += " so far"
        if channels.left_out:
            text += f",\non {len(channels.analysed)} of {len(channels.analysed + channels.left_out)} channels"
        self.status.setText(text)
        self.status.setToolTip(plain_tooltip("\n".join((f"Analysed on {channels.words}.", *scores.notices))))

    def _refresh(self) -> None:
        session, analysis = self._session, self._session.analysis
        if (names := self._names()) != [self.chooser.itemText(at) for at in range(self.chooser.count())]:
            self.chooser.clear()
            self.chooser.addItems(names)
        self.chooser.setCurrentText(session.choices.chosen)
        working = analysis.share is not None
        self.progress.setVisible(working)
        self.status.setVisible(not working)
        self.progress.setValue(round(1000 * (analysis.share or 0)))
        self.progress.setFormat("%p %" if analysis.share else "Starting")
        refusal = analysis.refusals.get(session.choices.chosen)
        if not working:
            self._show_status(refusal)
        caption = (
            "Cancel"
            if analysis.running
            else "Retry"
            if refusal
            else "Resume"
            if session.scores
            else "Analyse"
        )
        idle = not (analysis.running or analysis.following)
        useful = bool(working or refusal or (idle and analysis.unfinished(session.choices)))
        self.button.setText(caption)
        self.button.setVisible(useful)
        self._run.setText("Cancel the analysis" if analysis.running else "Analyse")
        self._run.setEnabled(useful)
