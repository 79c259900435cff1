"""A study's files: describing one for the study's document, and opening few of them at a time."""

import hashlib
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from eegreview.errors import RecordingError
from eegreview.recording.fingerprint import origin
from eegreview.recording.model import ChannelSetup, Recording
from eegreview.recording.scale import ScaleFinding, ScaleJudgement, judge_scale
from eegreview.recording.study.document import ChannelSet, Member, StudyDocument, relative, stamp_of
from eegreview.recording.study.patients import Patient, patient_of

Opener = Callable[[Path], Recording]
_MOST_OPEN = 8
_CLOCK_TICK_NS = 20_000_000


@dataclass(frozen=True)
class Newcomer:
    """A file that may join a study, and has no place in it yet."""

    member: Member
    channel_set: ChannelSet
    patient: Patient


def describe(file: Recording, folder: Path) -> Newcomer:
    """``folder`` is the study's."""
    if not (file.channels and file.segments):
        raise RecordingError(file.path, "holds no signal")
    names = tuple(dict.fromkeys(relative(path, folder) for path in (file.path, *file.files)))
    patient, known_as = patient_of(file), origin(file)
    member = Member(
        key=known_as[:10],
        files=names,
        origin=known_as,
        stamp=(0, 0),
        clock=file.start and file.start.replace(tzinfo=None),
        segments=file.segments,
        bad=tuple(sorted(file.stated_bad)),
        patient_fields=len(patient),
        simulated=file.simulated,
    )
    family = file.format.removesuffix("+C").removesuffix("+D")
    signature = hashlib.sha256(ascii([family, file.channels]).encode()).hexdigest()[:16]
    return Newcomer(member, ChannelSet(signature, family, file.channels), patient)


def meet(path: Path, folder: Path, opener: Opener) -> Newcomer:
    """Describe a file. One that was written meanwhile gets no stamp, and so is looked at again."""
    began_ns = time.time_ns()
    with opener(path) as file:
        found = describe(file, folder)
    stamp = stamp_of(folder, found.member.files)
    if stamp is None or began_ns - _CLOCK_TICK_NS <= stamp[1] <= time.time_ns():
        return found
    return replace(found, member=replace(found.member, stamp=stamp))


def scale_of(member: Member, channel_set: ChannelSet, shelf: "FileShelf") -> ScaleJudgement:
    """Of this file alone, with the corrections of a channel set. In a study, the other files outvote it."""
    scale = {index: one.correction for index, one in enumerate(channel_set.channels) if one.correction != 1}
    return judge_scale(shelf(member), ChannelSetup(frozenset(member.bad), scale=scale))


def corrected_like(new: Newcomer, sets: Sequence[ChannelSet], shelf: "FileShelf") -> Newcomer:
    """With the corrections of files that were recorded alike, unless its amplitudes speak against them."""
    alike = [one for one in sets if one.signature == new.channel_set.signature and one.corrected_by]
    if new.channel_set.corrected_by or not alike:
        return new
    findings = list(ScaleFinding)
    best = min(
        (*alike, new.channel_set), key=lambda one: findings.index(scale_of(new.member, one, shelf).finding)
    )
    return replace(new, channel_set=best)


def with_channel_set(document: StudyDocument, new: Newcomer) -> tuple[StudyDocument, Member]:
    """The document with the newcomer's channel set in it, and the member that points to that."""
    sets, own = document.channel_sets, new.channel_set
    same = (
        at for at, one in enumerate(sets) if (one.signature, one.channels) == (own.signature, own.channels)
    )
    index = next(same, len(sets))
    sets += (own,) * (index == len(sets))
    return replace(document, channel_sets=sets), replace(new.member, channel_set=index)


class FileShelf:
    """The files that were read last. It is safe from several threads."""

    def __init__(self, folder: Path, opener: Opener) -> None:
        self.folder, self.opener = folder, opener
        self._open: OrderedDict[tuple[str, object], Recording] = OrderedDict()
        self._lock = threading.Lock()

    def __call__(self, member: Member) -> Recording:
        """Raises ``RecordingError`` if the file is gone, or is no longer the one that joined."""
        key = (member.files[0], member.stamp)
        with self._lock:
            if key in self._open:
                self._open.move_to_end(key)
                return self._open[key]
        file = self.fresh(member)
        with self._lock:
            self._open[key] = file
            if len(self._open) > _MOST_OPEN:
                self._open.popitem(last=False)  # not closed: another thread may be reading it
        return file

    def fresh(self, member: Member) -> Recording:
        """An object that no one else has."""
        file = self.opener(self.folder / member.files[0])
        unchanged = stamp_of(self.folder, member.files) == member.stamp and file.segments == member.segments
        if not unchanged and (not file.segments or origin(file) != member.origin):
            raise RecordingError(file.path, "is not the recording that joined the study under this name")
        return file

    def close(self) -> None:
        with self._lock:
            while self._open:
                self._open.popitem()[1].close()
