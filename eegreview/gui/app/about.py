"""The About box."""

from PySide6.QtWidgets import QWidget

from eegreview import __version__
from eegreview.gui.widgets.plain import show_message

NO_DEVICE = (
    "eegreview is not a certified medical device. Its detectors miss seizures and mark other activity, "
    "and they do not replace reading the EEG."
)


def show_about(parent: QWidget) -> None:
    text = (
        f"eegreview {__version__}\n\n{NO_DEVICE}\n\n"
        "The shipped models were trained on excerpts of the CHB-MIT Scalp EEG Database, the Siena Scalp EEG "
        "Database and the EEG Motor Movement/Imagery Dataset, all from PhysioNet, with their authors' "
        "labels. False alarms per day on long recordings have not been measured.\n\n"
        "Free software under the BSD 3-Clause licence. It uses Qt under the LGPL; NOTICES.md lists the rest."
    )
    show_message(parent, "About eegreview", text, warning=False)
