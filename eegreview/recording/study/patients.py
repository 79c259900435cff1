"""Whether two recordings are of one patient, as far as their headers tell."""

import re
import unicodedata
from collections.abc import Mapping
from datetime import date

from eegreview.recording.model import Recording

Patient = Mapping[str, str]
"""The fields that say who was recorded, by their name for display."""

_FREE, _BORN = "Patient", "Date of birth"
_NAMING = ("Name", "Patient ID")
_PLACEHOLDER = re.compile(
    r"(?:x+|0+|no|not|name|none|na|n a|id|unknown|anon|anonym\w*|surrogate|patient|subject|de ?identified| )*"
)
_PLACEHOLDER_DATES = (date(1900, 1, 1), date(1899, 12, 30), date(1970, 1, 1), date(1985, 1, 1))


def patient_of(recording: Recording) -> Patient:
    """Without fields that are empty or only say that they are."""
    found = {name: recording.identity.get(name, "") for name in (*_NAMING, _FREE)}
    found = {name: text for name, text in found.items() if not _PLACEHOLDER.fullmatch(" ".join(_words(text)))}
    if recording.birth_date and recording.birth_date not in _PLACEHOLDER_DATES:
        found[_BORN] = recording.birth_date.isoformat()
    sex = recording.identity.get("Sex", "").strip()[:1].upper().replace("W", "F")
    return found | ({"Sex": sex} if sex in ("M", "F") else {})


def differences(first: Patient, second: Patient) -> list[str]:
    """Each field that both have and that differs, with both values."""
    found = [
        f"{name} (“{first[name]}” and “{second[name]}”)"
        for name in first
        if name in second and not _same(name, first[name], second[name])
    ]
    for free, fielded in ((first, second), (second, first)):
        values = [fielded[name] for name in _NAMING if name in fielded]
        if _FREE in free and values and not any(_within(value, free[_FREE]) for value in values):
            found.append(f"{_FREE} (“{free[_FREE]}” and “{' '.join(values)}”)")
    return found


def is_named(patient: Patient) -> bool:
    return any(name in patient for name in (*_NAMING, _FREE))


def surely_same(first: Patient, second: Patient) -> bool:
    """Whether a name or a number agrees, and nothing differs."""
    compared = any(name in first and name in second for name in _NAMING) or _FREE in first or _FREE in second
    return is_named(first) and is_named(second) and compared and not differences(first, second)


def _words(text: str) -> list[str]:
    bare = "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", bare)


def _same(name: str, first: str, second: str) -> bool:
    """Formats put surname and first name in either order."""
    one, other = _words(first), _words(second)
    return "".join(one) == "".join(other) or (name == "Name" and sorted(one) == sorted(other))


def _within(value: str, text: str) -> bool:
    return set(_words(value)) <= set(_words(text))
