"""Whose recording a file is, and of which dataset. In doubt, files are taken for one person's."""

import os
import re
from collections.abc import Mapping
from pathlib import Path

LOCAL = "local"
"""The dataset of recordings that follow no public layout. Their folder's name may be a patient's."""

_BIDS = re.compile(r"sub-([^\W_]+)")
_IDS = (
    _BIDS,
    re.compile(r"(chb\d\d)(?!\d)", re.IGNORECASE),
    re.compile(r"(PN\d\d)(?!\d)"),
    re.compile(r"([a-z]{8}|\d{8})_s\d{3}_"),
)
_SAME_PERSON = {"chb21": "chb01"}
_LEADING_ID = re.compile(r"[^\W\d_]*[-_ ]?\d+")
_NOBODY = re.compile(r"[\Wx0_]*|anon.*|unknown|none|no.?name|n/?a|patient|test", re.IGNORECASE)


def public_subject(path: Path) -> tuple[str, str] | None:
    """The dataset and the subject in the BIDS, CHB-MIT, Siena and TUSZ layouts."""
    folder = next((parent for parent in path.parents if _BIDS.fullmatch(parent.name)), None)
    found = _BIDS.match(path.name) or (folder and _BIDS.match(folder.name))
    if not (found := found or next(filter(None, (pattern.match(path.name) for pattern in _IDS)), None)):
        return None
    subject = found[1].lower() if found[1].lower().startswith("chb") else found[1]
    own = folder or next((parent for parent in path.parents if parent.name.lower() == subject.lower()), path)
    return own.parent.name or LOCAL, _SAME_PERSON.get(subject, subject)


def patient_key(identity: Mapping[str, str]) -> str:
    """What a header says about who the patient is; empty where it has been anonymised."""
    fields = (identity.get(name, "").strip().casefold() for name in ("Patient ID", "Name"))
    return next((text for text in fields if not _NOBODY.fullmatch(text)), "")


def local_subjects(*folders: Mapping[Path, str]) -> dict[Path, str]:
    """A subject for each file of each folder, given its ``patient_key``.

    That is its first folder below the one that all share, or else the start of its name up to the first
    number. Subjects whose headers name the same patient are then made one.
    """
    subjects = {}
    for patients in filter(None, folders):
        shared = Path(os.path.commonpath([path.parent for path in patients]))
        for path in patients:
            first, *rest = path.relative_to(shared).parts
            leading = _LEADING_ID.match(path.stem)
            subjects[path] = first if rest else leading[0] if leading else path.stem
    first_of: dict[str, Path] = {}
    for path, patient in (entry for patients in folders for entry in patients.items()):
        if patient and (kept := subjects[first_of.setdefault(patient, path)]) != (own := subjects[path]):
            subjects = {other: kept if subject == own else subject for other, subject in subjects.items()}
    return subjects
