"""Keeping an open study in step with its files, and with its own file, which other programs may write too."""

import contextlib
import time
from dataclasses import replace
from pathlib import Path

from eegreview.errors import EegReviewError, RecordingError
from eegreview.recording.study.document import Stamp, StudyDocument, read_document, stamp_of, write_document
from eegreview.recording.study.members import FileShelf

_STORE_EVERY_S = 300.0
"""While a file only grows. Opening finds its length anyway."""
MISSING = "not found"
_SHORTER = "was once found shorter than it had been"


class StudyFile:
    """``stored`` is what the file held when it was last read or written."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._stamp = self._stamp_now()
        self.stored = read_document(path)
        self._store_after = 0.0

    def _stamp_now(self) -> Stamp | None:
        return stamp_of(self._path.parent, (self._path.name,))

    def updated(self, document: StudyDocument, first_s: float) -> StudyDocument:
        """With what another program has added, but for files that start before ``first_s``."""
        if (stamp := self._stamp_now()) != self._stamp:
            with contextlib.suppress(EegReviewError):
                self.stored, self._stamp = read_document(self._path), stamp
                if (stored := self.stored).id == document.id:
                    later = tuple(member for member in stored.members if member.at_s >= first_s)
                    earlier = (member.files[0] for member in stored.members if member.at_s < first_s)
                    return replace(stored, members=later, passed_over=(*stored.passed_over, *earlier))
        return document

    def store(self, document: StudyDocument) -> None:
        """A study that cannot be written finds its new files again whenever it is refreshed."""
        stored, own = self.stored, {member.key: member for member in document.members}
        members = (*(own.pop(member.key, member) for member in stored.members), *own.values())
        wanted = replace(stored, members=members, channel_sets=document.channel_sets)
        due = len(members) > len(stored.members) or time.monotonic() > self._store_after
        if wanted != stored and due and stored.id == document.id and self._stamp_now() == self._stamp:
            self._store_after = time.monotonic() + _STORE_EVERY_S
            with contextlib.suppress(EegReviewError):
                write_document(self._path, wanted)
                self.stored, self._stamp = wanted, self._stamp_now()


def looked_at(document: StudyDocument, shelf: FileShelf) -> tuple[StudyDocument, dict[str, str]]:
    """With each file as it is now, and by key why any cannot be read. Only a changed one is opened."""
    members, absent = [], {}
    for member in document.members:
        stamp = stamp_of(shelf.folder, member.files)
        if stamp is None:
            absent[member.key] = MISSING
        elif stamp != member.stamp:
            try:
                with shelf.fresh(member) as file:
                    if len(file.channels) != len(document.channel_sets[member.channel_set].channels):
                        raise RecordingError(file.path, "has other channels than when it joined")
                    shorter = file.duration_s < member.length_s - 1
                    remark = _SHORTER if shorter else member.remark
                    member = replace(member, stamp=stamp, segments=file.segments, remark=remark)
            except RecordingError as error:
                absent[member.key] = error.cause
        members.append(member)
    return replace(document, members=tuple(members)), absent
