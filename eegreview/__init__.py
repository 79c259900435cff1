"""Review long EEG recordings.

The names in ``__all__`` and ``eegreview.gui.open_window`` are the public Python interface.
Every other module is internal.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_HOMES = {
    "EegReviewError": "eegreview.errors",
    "Event": "eegreview.review.events",
    "OpenReview": "eegreview.api",
    "Recording": "eegreview.recording.model",
    "Scores": "eegreview.detectors.contract",
    "detect": "eegreview.detectors.api",
    "open_recording": "eegreview.recording.opening",
    "open_review": "eegreview.api",
}
__all__ = [
    "EegReviewError",
    "Event",
    "OpenReview",
    "Recording",
    "Scores",
    "detect",
    "open_recording",
    "open_review",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'eegreview' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
