"""The notice that a recording's amplitudes cannot be EEG, and the dialog that corrects its scale."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QObject
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QLineEdit,
    QRadioButton,
    QVBoxLayout,
    QWidget,
)

from eegreview.gui.viewer.display_model import DisplayModel
from eegreview.gui.widgets.banner import Banner
from eegreview.gui.widgets.dialogs import open_dialog
from eegreview.gui.widgets.plain import plain_label
from eegreview.recording.model import ChannelSetup
from eegreview.recording.scale import (
    FACTOR_RANGE,
    ScaleFinding,
    correction_notice,
    correction_words,
    with_scale,
)

_KEY = "scale"
_FACTORS = {
    1e3: "Multiply by 1,000: the file says µV, but holds mV",
    1e6: "Multiply by 1,000,000: the file holds volts",
    1e-3: "Divide by 1,000: the file says mV, but holds µV",
    1e-6: "Divide by 1,000,000: the file says volts, but holds µV",
}


class ScaleNotice(QObject):
    """Keeps the banner in step with the judgement of the scale. Nothing is corrected unasked."""

    def __init__(self, window: QWidget, banner: Banner, display: DisplayModel) -> None:
        super().__init__(display)
        self._window, self._banner, self._display = window, banner, display
        self._told: object = None
        display.scale_judged.connect(self._show_news)

    def _show_news(self) -> None:
        """A growing recording is judged again and again, and a dismissed notice must not return each time."""
        judged = self._display.scale_judgement
        news = judged and (judged.finding, judged.confirmed, judged.offer, self._display.headbox.setup)
        if news != self._told:
            self._told = news
            self._show()

    def _show(self) -> None:
        display = self._display
        judgement = display.scale_judgement
        if judgement is None or not judgement.cause or judgement.confirmed:
            self._banner.dismiss(_KEY)
            return
        actions: dict[str, Callable[[], object]] = {}
        certain = judgement.finding is ScaleFinding.IMPOSSIBLE
        if certain:
            actions["Correct it"] = lambda: display.edit_setup(
                replace(display.headbox.setup, scale=judgement.offer)
            )
        actions["Scale…"] = self._ask
        consequence = " No detector runs until the scale is corrected or confirmed." * certain
        self._banner.show_notice(_KEY, judgement.notice + consequence, actions, urgent=certain)

    def _ask(self) -> None:
        dialog = ScaleDialog(self._window, self._display)
        dialog.finished.connect(self._show)  # the notice returns if the scale was left as it is
        open_dialog(dialog)


class ScaleDialog(QDialog):
    def __init__(self, parent: QWidget, display: DisplayModel) -> None:
        super().__init__(parent)
        self.setWindowTitle("Scale")
        self._display = display
        setup, channels, judgement = (
            display.headbox.setup,
            display.recording.channels,
            display.scale_judgement,
        )
        choices = {
            "As the file says": replace(setup, scale={}),
            "As the file says, and I confirm that this is right": with_scale(setup, channels, 1.0),
        }
        for factor, text in _FACTORS.items():
            choice = with_scale(setup, channels, factor)
            choices[text + " (suggested)" * bool(judgement and judgement.offer == choice.scale)] = choice
        # Either may concern only some of the channels.
        for lead, scale in (("Suggested", judgement.offer if judgement else {}), ("As now", setup.scale)):
            own = replace(setup, scale=scale)
            if scale and own not in choices.values():
                choices[f"{lead}: {correction_words(channels, own)}".replace("&", "&&")] = own
        self.choices = {QRadioButton(text, self): choice for text, choice in choices.items()}
        self.other, self.factor = QRadioButton("Multiply by", self), QLineEdit(self)
        self.factor.setPlaceholderText("another factor, such as 0.5")
        self.factor.textEdited.connect(lambda: self.other.setChecked(True))
        self.problem = plain_label(wrap=True)
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)

        found = judgement.notice if judgement else ""
        if judgement and not found and judgement.amplitude_uv:
            found = f"The amplitudes (about {judgement.amplitude_uv:.0f} µV) are those of EEG."
        state = " ".join(filter(None, (correction_notice(channels, setup), found)))
        effect = (
            "A correction applies to pages, detectors, exports and the report. It is kept in the review, "
            "and can be undone. The recording is not changed."
        )
        layout, row = QVBoxLayout(self), QHBoxLayout()
        for widget in (plain_label(state, wrap=True), *self.choices):
            layout.addWidget(widget)
        row.addWidget(self.other)
        row.addWidget(self.factor, 1)
        layout.addLayout(row)
        for widget in (plain_label(effect, wrap=True), self.problem, buttons):
            layout.addWidget(widget)
        self.setMinimumWidth(520)
        present = next(button for button, choice in self.choices.items() if choice == setup)
        present.setChecked(True)
        present.setFocus()

    def accept(self) -> None:
        if (setup := self._chosen()) is None:
            self.problem.setText("Type a factor above zero, with no comma, such as 0.5 or 2000.")
            return
        self._display.edit_setup(setup)
        super().accept()

    def _chosen(self) -> ChannelSetup | None:
        if not self.other.isChecked():
            return next(choice for button, choice in self.choices.items() if button.isChecked())
        try:
            factor = float(self.factor.text())
        except ValueError:
            return None
        if not FACTOR_RANGE[0] <= factor <= FACTOR_RANGE[1]:
            return None
        return with_scale(self._display.headbox.setup, self._display.recording.channels, factor)
