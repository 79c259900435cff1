"""Files that continue a recording or a study: the neighbours to offer, and new files to take in."""

import contextlib
from collections.abc import Callable, Iterable
from pathlib import Path

from eegreview.errors import EegReviewError, RecordingError
from eegreview.protected import is_export
from eegreview.recording.study.document import Member, Stamp, StudyDocument, check_limits, relative, stamp_of
from eegreview.recording.study.members import (
    FileShelf,
    Newcomer,
    corrected_like,
    meet,
    scale_of,
    with_channel_set,
)
from eegreview.recording.study.patients import Patient, differences, is_named, patient_of, surely_same
from eegreview.recording.study.placing import HOUR_S, JITTER_S, Placer, may_change
from eegreview.timeline.clock import DAY_S, is_dated

Finder = Callable[[Path], list[Path]]
"""The recordings directly in a folder."""
_LONGEST_PAUSE_S = 12 * 3600.0
_LONGEST_UNNAMED_PAUSE_S = 60.0
"""Without a name, only a start too prompt for another patient to have been wired up ties two files."""


def continues(before: Newcomer, after: Newcomer) -> bool:
    """Whether ``after`` goes on where ``before`` ends, and is safe to take for the same patient's."""
    first, second = before.member.clock, after.member.clock
    if not (first and second) or differences(before.patient, after.patient):
        return False
    later_s = (second - first).total_seconds()
    pause_s = later_s - before.member.length_s
    if not is_dated(first) and not is_dated(second):
        pause_s = (pause_s + JITTER_S) % DAY_S - JITTER_S
    elif later_s <= 0 or (pause_s < -JITTER_S and pause_s + after.member.length_s <= JITTER_S):
        return False
    if surely_same(before.patient, after.patient) and is_dated(first):
        return pause_s <= _LONGEST_PAUSE_S
    alike = before.channel_set.signature == after.channel_set.signature
    named_alike = is_named(before.patient) == is_named(after.patient)
    return alike and named_alike and -JITTER_S <= pause_s <= _LONGEST_UNNAMED_PAUSE_S


def folders_of(members: Iterable[Member], folder: Path) -> list[Path]:
    """Where a study's new files may arrive: beside it, and beside its last file."""
    last = max(members, key=lambda member: member.end_s)
    return list(dict.fromkeys((folder, (folder / last.files[0]).parent.resolve())))


class Arrivals:
    """Watches a study's folders. Each file is opened once, and again only when it has changed."""

    def __init__(self, path: Path, shelf: FileShelf, finder: Finder) -> None:
        self._path, self._shelf, self._finder = path, shelf, finder
        self._met: dict[str, tuple[Stamp | None, Newcomer | None]] = {}
        self._names: dict[Path, str] = {}
        self.left_out: list[str] = []
        """The names of new files that may be this patient's, and need the user's word to join."""

    def take_in(self, document: StudyDocument) -> StudyDocument:
        """With the new files that continue the study. Its channels and its start stay as they are."""
        waiting, self.left_out = self._newcomers(document), []
        if not waiting or (patient := self._patient(document)) is None:
            return document
        waiting = [new for new in waiting if not differences(patient, new.patient)]
        exports = {new.member for new in waiting if is_export(self._shelf.folder / new.member.files[0])}
        own = [
            new.member
            for new in waiting
            if is_named(new.patient) == is_named(patient) and new.member not in exports
        ]
        halted = False
        for new in waiting:
            last = max(document.members, key=lambda member: member.end_s)
            if not (halted or _in_repeated_hour(new.member, own)):
                with contextlib.suppress(EegReviewError):
                    document = self._with(
                        document, Newcomer(last, document.channel_sets[last.channel_set], patient), new
                    )
                    continue
            self.left_out += [new.member.name] * (new.member not in exports)
            # Where this file belongs decides where the later ones do.
            halted |= new.member in own and not _ends_before(new.member, document.members)
        return document

    def _patient(self, document: StudyDocument) -> Patient | None:
        """By the header that says most and can be read."""
        most = max(member.patient_fields for member in document.members)
        for member in sorted(document.members, key=lambda member: (-member.patient_fields, -member.at_s)):
            with contextlib.suppress(EegReviewError):
                return patient_of(self._shelf(member)) if member.patient_fields or not most else None
        return None

    def _with(self, document: StudyDocument, last: Newcomer, new: Newcomer) -> StudyDocument:
        """Raises ``EegReviewError`` for a file that leaves any question open."""
        if continues(last, new):
            new = corrected_like(new, document.channel_sets, self._shelf)
            wider, member = with_channel_set(document, new)
            wider = Placer(wider, self._shelf, {}).place([member])
            check_limits(self._path, wider)
            wrong = [bool(scale_of(one.member, one.channel_set, self._shelf).refusal) for one in (last, new)]
            if wider.members[-1].at_s >= last.member.at_s and wrong[0] == wrong[1]:
                return wider
        raise RecordingError(new.member.name, "does not plainly continue the study")

    def _newcomers(self, document: StudyDocument) -> list[Newcomer]:
        folder = self._shelf.folder
        known = {*document.passed_over, *(member.files[0] for member in document.members)}
        origins = {member.origin for member in document.members}
        found = []
        for path in (path for place in folders_of(document.members, folder) for path in self._finder(place)):
            name = self._names.get(path) or self._names.setdefault(path, relative(path, folder))
            if name in known:
                continue
            stamp, new = self._met.get(name, (None, None))
            now = stamp_of(folder, new.member.files if new else (name,))
            if now != stamp or (new is None and not name.lower().endswith((".edf", ".bdf"))):
                try:
                    new = meet(path, folder, self._shelf.opener)
                except EegReviewError:  # its header or its samples are still to come
                    new = None
                self._met[name] = now, new
            if new and new.member.origin not in origins:
                origins.add(new.member.origin)
                found.append(new)
        return sorted(found, key=lambda new: str(new.member.clock))


def _in_repeated_hour(member: Member, others: list[Member]) -> bool:
    """Whether another file starts during this one, on a night when the clocks may have gone back."""
    if not (member.clock and may_change(member.clock, member.clock)):
        return False
    later_s = ((o.clock - member.clock).total_seconds() for o in others if o.clock and o is not member)
    return any(0 <= after_s < min(HOUR_S, member.length_s - JITTER_S) for after_s in later_s)


def _ends_before(member: Member, members: Iterable[Member]) -> bool:
    first = min(members, key=lambda other: other.at_s).clock
    if not (first and member.clock):
        return True
    margin_s = HOUR_S if may_change(first, first) else -JITTER_S
    return (first - member.clock).total_seconds() >= member.length_s + margin_s
