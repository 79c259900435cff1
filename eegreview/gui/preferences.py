"""The user's settings: a versioned JSON file, written on every change."""

import contextlib
import json
import time
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from eegreview.atomic import atomic_path
from eegreview.errors import FileError
from eegreview.places import config_dir

SETTINGS_VERSION = 1
HIDE_PATIENT = "hide_patient"


class Preferences(QObject):
    """A damaged file is kept aside, and a newer one is left as it is; ``notice`` then says so."""

    changed = Signal(str)
    """The key that has a new value."""

    def __init__(self, path: Path | None = None) -> None:
        super().__init__()
        self.path = path or config_dir() / "settings.json"
        self.notice = ""
        self._writable = True
        self._values = self._read()

    @property
    def patient_hidden(self) -> bool:
        """Whether the patient's name, ID and age are kept off the screen and off paper."""
        return bool(self.get(HIDE_PATIENT, False))

    def get(self, key: str, default: Any = None) -> Any:
        """The stored value, or ``default`` if there is none of the same JSON type."""
        value = self._values.get(key, default)
        return value if default is None or _kind(value) is _kind(default) else default

    def set(self, key: str, value: Any) -> None:
        value = json.loads(json.dumps(value))
        if key in self._values and self._values[key] == value:
            return
        # Another window may have stored other keys meanwhile.
        self._values = {**self._values, **self._read(), key: value}
        if self._writable:
            text = json.dumps({"format_version": SETTINGS_VERSION, "settings": self._values}, indent=1)
            try:
                with atomic_path(self.path, durable=False) as temporary:
                    temporary.write_text(text, encoding="utf-8")
            except FileError as error:
                self.notice = f"Settings are not saved. {error}"
        self.changed.emit(key)

    def _read(self) -> dict[str, Any]:
        try:
            stored = json.loads(self.path.read_bytes())
            if stored["format_version"] <= SETTINGS_VERSION:
                return dict(stored["settings"])
            self.notice = f"{self.path} comes from a newer version of eegreview. Settings are not saved."
        except (FileNotFoundError, NotADirectoryError):
            return {}
        except OSError as error:
            self.notice = f"{self.path}: {error.strerror}. Settings are not saved."
        except (ValueError, KeyError, TypeError):
            aside = self.path.with_name(f"{self.path.name}.damaged-{time.strftime('%Y%m%d-%H%M%S')}")
            self.notice = f"The settings were damaged and are kept as {aside}. Defaults are in use."
            with contextlib.suppress(OSError):
                self.path.rename(aside)
                return {}
        self._writable = False
        return {}


def _kind(value: object) -> type:
    if isinstance(value, tuple):
        return list
    return float if type(value) is int else type(value)
