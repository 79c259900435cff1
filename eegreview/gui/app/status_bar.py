"""The last thing done, how much has been seen, and whether the review is safe."""

from PySide6.QtWidgets import QStatusBar, QWidget

from eegreview.gui.app.workspace import Workspace
from eegreview.gui.widgets.plain import plain_label, plain_tooltip
from eegreview.timeline.spans import covered_share

_MESSAGE_MS = 8000


class StatusBar(QStatusBar):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setSizeGripEnabled(False)
        self._workspace: Workspace | None = None
        self.facts = plain_label()
        self.facts.setContentsMargins(0, 0, 8, 0)
        self.addPermanentWidget(self.facts)

    def say(self, text: str) -> None:
        self.showMessage(" ".join(text.split()), _MESSAGE_MS)

    def follow(self, workspace: Workspace | None) -> None:
        self._workspace = workspace
        self.clearMessage()
        if workspace:
            for signal in (workspace.seen_changed, workspace.session.saved, workspace.session.growth.changed):
                signal.connect(self.refresh)
            workspace.viewer.timeline.following_changed.connect(self.refresh)
        self.refresh()

    def refresh(self) -> None:
        if self._workspace is None:
            self.facts.clear()
            return
        recording, review = self._workspace.session.recording, self._workspace.session.review
        parts = ["SIMULATED EEG"] if recording.simulated else []
        growth = self._workspace.session.growth
        if growth.growing:
            following = self._workspace.viewer.timeline.following
            state = "⚠ No new EEG" if growth.error else "Following the end" if following else "Still growing"
            parts.append(f"{state} (not an alarm)")
        elif growth.has_grown:
            parts.append("Not growing now")
        parts.append(f"{int(100 * covered_share(review.seen, recording.segments))} % of pages seen")
        parts.append(f"Reviewer: {review.reviewer[:40]}")
        parts.append("⚠ NOT SAVED" if review.unsaved else "All decisions saved")
        self.facts.setText("   ·   ".join(parts))
        self.facts.setToolTip(plain_tooltip(f"The review is kept in {review.path}"))
