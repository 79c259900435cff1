"""Export: the format, what goes in, and beforehand what it cannot carry and what remains to be reviewed."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

from PySide6.QtWidgets import QCheckBox, QComboBox, QDialog, QFormLayout, QSpinBox

from eegreview.errors import EegReviewError
from eegreview.exchange.anonymity import FREE_TEXT_CAPTION
from eegreview.exchange.content import review_content
from eegreview.exchange.export import SAMPLE_S, Export, clips_around, plan_export, pruned_spans
from eegreview.exchange.formats import FORMATS, ExportOptions, Format
from eegreview.exchange.nearby import base_name
from eegreview.gui.host import Host
from eegreview.gui.jobs import LatestJob, run_job
from eegreview.gui.queue.panel import QueuePanel
from eegreview.gui.session import Session
from eegreview.gui.viewer.viewer import Viewer
from eegreview.gui.widgets.forms import TargetField, button_row, may_replace, remarks_box
from eegreview.gui.widgets.plain import plain_label, show_message
from eegreview.jobs import Progress
from eegreview.recording.study.document import is_study
from eegreview.review.events import Event
from eegreview.review.progress import remaining
from eegreview.timeline.spans import Span
from eegreview.words import counted

_PRUNED = "For the archive: the accepted events and a sample of each hour"
_TAILS = {
    "json": "review",
    "edf": "export",
    "bdf": "export",
    "edf-annotations": "annotations",
    "mne-csv": "annot",
}


class ExportDialog(QDialog):
    def __init__(self, host: Host, session: Session, viewer: Viewer, queue: QueuePanel) -> None:
        super().__init__(host.window)
        self.setWindowTitle("Export")
        self._host, self._session = host, session
        self._queue = queue
        self._state = state = session.state()
        self._content = cache(partial(review_content, state))
        """The first call may scan the file, so a job makes it."""
        self.format = QComboBox()
        for entry in FORMATS.values():
            self.format.addItem(entry.title, entry.name)
        self.format.setMaxVisibleItems(len(FORMATS))
        self.format.setCurrentIndex(max(0, self.format.findData(host.preferences.get("export/format", ""))))
        self._parts = self._signal_parts(viewer)
        self.part = QComboBox()
        self.part.addItems([*self._parts, _PRUNED])
        self.margin = QSpinBox(minimum=0, maximum=3600, value=30, suffix=" s before and after")
        self.sample = QSpinBox(minimum=1, maximum=60, value=round(SAMPLE_S / 60), suffix=" min of each hour")
        self.per_file = QCheckBox("One file for each recording of the study, in its own times")
        self.notes = QCheckBox("The recording's own notes")
        self.notes.setChecked(True)
        self.undecided = QCheckBox("Rejected events and unreviewed candidates, marked as such")
        self.anonymous = QCheckBox("Anonymous: only times, kinds and standard labels")
        self.free_text = QCheckBox(FREE_TEXT_CAPTION)
        self.continuous = QCheckBox("Close the gaps, for programs that refuse a file with gaps")
        self.target = TargetField(session.recording.path.absolute().parent)
        self.remarks = remarks_box()
        buttons, self.button = button_row(self, "Export")
        self._form = form = QFormLayout(self)
        self.progress_lines = plain_label(remaining(state), wrap=True)
        self.progress_lines.setStyleSheet("font-weight: bold" if state.unreviewed else "")
        form.addRow(self.progress_lines)
        for caption, widget in (
            ("&Format", self.format),
            ("&Signals", self.part),
            ("&Margin", self.margin),
            ("Sam&ple", self.sample),
            ("", self.per_file),
            ("", self.continuous),
            ("", self.notes),
            ("", self.undecided),
            ("", self.anonymous),
            ("", self.free_text),
            ("Save as", self.target),
        ):
            form.addRow(caption, widget)
        form.addRow(self.remarks)
        form.addRow(buttons)
        self.resize(680, 480)
        self._job = LatestJob(self)
        self._job.succeeded.connect(self._show_plan)
        self._job.failed.connect(self.remarks.setPlainText)
        for signal in (
            self.format.currentIndexChanged,
            self.part.currentIndexChanged,
            self.anonymous.toggled,
            self.per_file.toggled,
        ):
            signal.connect(self._arrange)
        for signal in (
            self.margin.valueChanged,
            self.sample.valueChanged,
            self.notes.toggled,
            self.undecided.toggled,
            self.free_text.toggled,
            self.continuous.toggled,
            self.target.changed,
        ):
            signal.connect(self._preview)
        self._arrange()
        self.target.edit.setFocus()

    def _signal_parts(self, viewer: Viewer) -> dict[str, list[Event]]:
        """The events to cut clips around, by their caption."""
        parts: dict[str, list[Event]] = {"The whole recording": []}
        if seizures := self._state.seizures:
            parts[f"A clip around each accepted seizure ({len(seizures):,})"] = seizures
        if picked := self._queue.selected:
            parts[f"A clip around each event selected in the list ({len(picked):,})"] = list(picked)
        marked = viewer.selection
        start_s, stop_s = (marked.start_s, marked.stop_s) if marked else viewer.page
        parts[f"A clip around {'the selection' if marked else 'this page'}"] = [
            Event("", start_s, stop_s - start_s)
        ]
        return parts

    @property
    def _chosen(self) -> Format:
        return FORMATS[self.format.currentData()]

    @property
    def _pruned(self) -> bool:
        return self._chosen.signals and self.part.currentText() == _PRUNED

    @property
    def _divisible(self) -> bool:
        return self._chosen.per_file and is_study(self._session.recording.path)

    def _clips(self) -> tuple[Span, ...]:
        events = self._parts.get(self.part.currentText(), []) if self._chosen.signals else []
        return clips_around(events, self.margin.value(), self._session.recording.duration_s)

    def _arrange(self) -> None:
        chosen = self._chosen
        clipped = chosen.signals and self.part.currentIndex() > 0
        for widget, shown in (
            (self.part, chosen.signals),
            (self.margin, clipped),
            (self.sample, self._pruned),
            (self.per_file, self._divisible),
            (self.continuous, self._pruned or (chosen.signals and len(self._session.recording.segments) > 1)),
            (self.free_text, self.anonymous.isChecked()),
            (self.notes, chosen.notes),
            (self.undecided, chosen.statuses),
        ):
            self._form.setRowVisible(widget, shown)
        stem = "eeg" if self.anonymous.isChecked() else base_name(self._session.recording.path)
        tail = "pruned" if self._pruned else "clip" if clipped else _TAILS.get(chosen.name, "events")
        lead = "" if self._divisible and self.per_file.isChecked() else f"{stem}_"
        self.target.propose(f"{lead}{tail}{chosen.suffix}")
        self._preview()

    def _planner(self) -> Callable[[Progress], Export]:
        options = ExportOptions(
            self.notes.isChecked(),
            self.undecided.isChecked(),
            self.anonymous.isChecked(),
            self._clips(),
            self.free_text.isChecked(),
            self.continuous.isChecked(),
            per_file=self._divisible and self.per_file.isChecked(),
        )
        if self._chosen.signals and self.part.currentIndex() and not (options.clips or self._pruned):
            raise EegReviewError(
                "The chosen events give no clip: they have no length, or lie outside the signal."
            )
        content, path, chosen = self._content, self.target.path, self._chosen
        pruning_s = (self.margin.value(), 60 * self.sample.value()) if self._pruned else None

        def plan(progress: Progress) -> Export:
            kept = pruned_spans(content(), *pruning_s) if pruning_s else ()
            return plan_export(content(), path, chosen, replace(options, kept=kept), progress)

        return plan

    def _preview(self) -> None:
        try:
            self._job.start(self._planner())
            self.remarks.setPlainText("Preparing…")
        except EegReviewError as error:
            self._job.stop()
            self.remarks.setPlainText(str(error))

    def _show_plan(self, export: Export) -> None:
        self.progress_lines.setText(" ".join(self._content().progress_lines))
        lines = [f"{path.name}: {output.summary}." for path, output in export.outputs.items()]
        lines[4:] = [f"… and {counted(len(lines) - 4, 'more file')}."] if len(lines) > 4 else []
        self.remarks.setPlainText("\n".join([*lines, "", *(f"• {loss}" for loss in export.losses)]).strip())

    def accept(self) -> None:
        try:
            export = run_job(self, "Preparing the export", self._planner())
        except EegReviewError as error:
            show_message(self, "Export", str(error))
            return
        if export is None or not may_replace(self, list(export.outputs)):
            return
        if (found := run_job(self, "Exporting", export.write)) is None:
            return
        names = [path.name for path in export.outputs]
        self._session.remember("exported", sorted({*self._session.review.recall("exported", []), *names}))
        self._host.preferences.set("export/format", self._chosen.name)
        written = (
            names[0] if len(names) == 1 else counted(len(names), "clip" if self._chosen.signals else "file")
        )
        self._host.say(f"Exported {written}. {remaining(self._state)}")
        if found:
            self._host.banner.show_notice("export", f"Exported {written}. {' '.join(found)}")
        super().accept()
