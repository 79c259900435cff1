"""Making a study of files, and adding files to one."""

import contextlib
import os
import time
import uuid
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from eegreview.errors import FileError, RecordingError
from eegreview.jobs import Progress, no_progress
from eegreview.protected import is_export
from eegreview.recording.fingerprint import fingerprint
from eegreview.recording.model import ChannelSetup
from eegreview.recording.opening import find_recordings, find_unreadable, is_recording_folder, open_file
from eegreview.recording.study.arrivals import folders_of
from eegreview.recording.study.document import (
    Member,
    StudyDocument,
    check_limits,
    folder_of,
    is_study,
    relative,
    stamp_of,
)
from eegreview.recording.study.matching import bridged, widened
from eegreview.recording.study.members import (
    FileShelf,
    Newcomer,
    corrected_like,
    meet,
    scale_of,
    with_channel_set,
)
from eegreview.recording.study.patients import Patient, differences, is_named, patient_of
from eegreview.recording.study.placing import ANSWERS, Placer, UnsettledError
from eegreview.timeline.clock import format_duration
from eegreview.words import listing

SetupFinder = Callable[[Path, str], ChannelSetup | None]
"""From a file and its origin to the channel setup in its review, if it has one."""
_JUST_NOW_S = 120
_HEADER_BYTES = 2**16
_NO_SIGNAL = ("holds no signal", "is empty")
_PLACE_KEPT = "A file keeps its place in a study. To place it anew, make a study of another name."


def joined(
    target: Path,
    document: StudyDocument | None,
    paths: Sequence[Path],
    answers: Mapping[str, str],
    setup_of: SetupFinder,
    pairs: Sequence[tuple[str, str]],
    progress: Progress = no_progress,
) -> tuple[StudyDocument, list[str]]:
    """``document``, or a new one, with these files and folders in it, and remarks. Nothing is written.

    ``pairs`` are derivations that no file may lose by joining. Raises ``UnsettledError`` for a question that
    ``answers`` leaves open.
    """
    before = document = document or StudyDocument(uuid.uuid4().hex)
    shelf = FileShelf(folder_of(target), open_file)
    remarks: list[str] = []
    with contextlib.closing(shelf):
        newcomers = _meet_all(_files(paths, target, remarks), shelf, remarks, progress)
        if unknown := set(answers) - set(ANSWERS) - {new.member.name for new in newcomers}:
            raise FileError(target, f"none of the files is called {listing(sorted(unknown))}")
        document, newcomers = _without_known(document, newcomers, shelf, remarks)
        if unused := sorted(
            set(answers) - {*ANSWERS, *(new.member.name for new in newcomers)} if newcomers else answers
        ):
            remarks.append(f"Not used: the answer on {listing(unused)}. {_PLACE_KEPT}")
        if not (document.members or newcomers):
            raise FileError(target, "not written: none of the files holds a signal")
        remarks += _check_patients(document, newcomers, shelf) if newcomers else []
        members = []
        newcomers = _corrected(document, newcomers, shelf, setup_of)
        for new in _in_scale(document, newcomers, shelf, answers.get("scale"), remarks):
            document, member = with_channel_set(document, new)
            members.append(member)
        document = Placer(document, shelf, answers).place(members)
    channels = document.channels
    for index in dict.fromkeys(member.channel_set for member in document.members):
        channels = widened(channels, document.channel_sets[index].channels)
    channels = bridged(channels, [one.channels for one in document.channel_sets], pairs)
    document = replace(document, channels=channels, passed_over=_passed_over(document, before, shelf.folder))
    _check_span(target, document)
    if before.members and members:
        remarks.insert(0, f"Added: {listing([member.name for member in members])}.")
    return document, remarks


def _files(paths: Sequence[Path], target: Path, remarks: list[str]) -> dict[Path, bool]:
    """Each file, and whether the user named it."""
    found: dict[Path, bool] = {}
    for path in paths:
        if is_study(path):
            if path.resolve() != target.resolve():
                raise FileError(path, "is a study itself; name it after --to, to add files to it")
        elif os.path.isdir(path) and not is_recording_folder(path):  # noqa: PTH112 - it never raises
            inside = find_recordings(path, recursive=False) or find_recordings(path)
            if not inside:
                raise FileError(path, "this folder holds no recording")
            found |= {file: found.get(file, False) for file in inside}
            remarks += [f"Left out: {error}" for error in find_unreadable(path, recursive=False)]
        else:
            found[path] = True
    exports = [path for path, named in found.items() if not named and is_export(path)]
    if exports and len(exports) < len(found):
        remarks.append(f"Left out, as exports of this program: {listing([path.name for path in exports])}.")
        return {path: named for path, named in found.items() if path not in exports}
    return found


def _meet_all(
    files: dict[Path, bool], shelf: FileShelf, remarks: list[str], progress: Progress
) -> list[Newcomer]:
    found: dict[str, Newcomer] = {}
    for done, (path, named) in enumerate(files.items()):
        progress(done / len(files))
        try:
            new = meet(path, shelf.folder, open_file)
        except RecordingError as error:
            if named or not (error.cause in _NO_SIGNAL or _is_just_begun(path)):
                raise
            remarks.append(f"Left out: {path.name} ({error.cause}).")
        else:
            found.setdefault(os.path.realpath(shelf.folder / new.member.files[0]), new)
    return list(found.values())


def _without_known(
    document: StudyDocument, newcomers: list[Newcomer], shelf: FileShelf, remarks: list[str]
) -> tuple[StudyDocument, list[Newcomer]]:
    """A file that has joined does not join again. One that was moved or renamed takes its old place."""
    members = list(document.members)
    fresh: list[Newcomer] = []
    for new in newcomers:
        own = new.member
        twins = [m for m in (*members, *(one.member for one in fresh)) if m.origin == own.origin]
        if any(twin.files[0] == own.files[0] for twin in twins):
            continue
        if lost := next((m for m in twins if m in members and not _is_there(m, shelf)), None):
            members[members.index(lost)] = replace(lost, files=own.files, stamp=(0, 0))
            remarks.append(f"{own.name} takes the place of {lost.files[0]}, which is the same recording.")
        elif not own.clock and any(fingerprint(shelf(m)) == fingerprint(shelf(own)) for m in twins):
            remarks.append(f"Left out: {own.name} is a copy of {twins[0].name}.")
        else:
            key = f"{own.key}-{len(twins)}" if twins else own.key
            fresh.append(replace(new, member=replace(own, key=key)))
    return replace(document, members=tuple(members)), fresh


def _is_there(member: Member, shelf: FileShelf) -> bool:
    try:
        return stamp_of(shelf.folder, member.files) is not None and bool(shelf(member))
    except RecordingError:
        return False


def _check_patients(document: StudyDocument, newcomers: list[Newcomer], shelf: FileShelf) -> list[str]:
    known: list[tuple[Member, Patient]] = []
    everyone = [(m, patient_of(shelf(m)), False) for m in document.members if _is_there(m, shelf)]
    if any(member.patient_fields for member in document.members) and not everyone:
        first = shelf.folder / document.members[0].files[0]
        raise RecordingError(first, "is missing with the study's other files, so the patient is unknown")
    for member, patient, is_new in (*everyone, *((new.member, new.patient, True) for new in newcomers)):
        for other, theirs in known if is_new else ():
            if differing := differences(patient, theirs):
                cause = f"is not of the same patient as {other.name}. They differ in {', '.join(differing)}"
                raise RecordingError(shelf.folder / member.files[0], cause)
        if all(patient != theirs for _, theirs in known):
            known.append((member, patient))
    unnamed = [new.member.name for new in newcomers if not is_named(new.patient)]
    if unnamed and len(everyone) + len(newcomers) > 1:
        return [f"No patient is named in {listing(unnamed, 3)}, so check that all files are of one."]
    return []


def _corrected(
    document: StudyDocument, newcomers: list[Newcomer], shelf: FileShelf, setup_of: SetupFinder
) -> list[Newcomer]:
    """With the electrodes and scale of its own review, or else of a file that was recorded alike."""
    found = []
    for new in newcomers:
        setup = setup_of(shelf.folder / new.member.files[0], new.member.origin)
        if setup and (setup.assigned or setup.scale):
            new = _with_setup(new, setup, f"the review of {new.member.name}")
        found.append(new)
    sets = list(dict.fromkeys((*document.channel_sets, *(new.channel_set for new in found))))
    return [corrected_like(new, sets, shelf) for new in found]


def _with_setup(new: Newcomer, setup: ChannelSetup, by: str) -> Newcomer:
    channels = setup.apply(new.channel_set.channels)
    return replace(new, channel_set=replace(new.channel_set, channels=channels, corrected_by=by))


def _in_scale(
    document: StudyDocument,
    newcomers: list[Newcomer],
    shelf: FileShelf,
    answer: str | None,
    remarks: list[str],
) -> list[Newcomer]:
    """A wrong unit in only some files cannot be corrected later, when one scale holds for the whole study."""
    judged = {new.member: scale_of(new.member, new.channel_set, shelf) for new in newcomers}
    held = next((member for member in document.members if newcomers and _is_there(member, shelf)), None)
    held_wrong = held and scale_of(held, document.channel_sets[held.channel_set], shelf).refusal
    wrong = [member for member, judgement in judged.items() if judgement.refusal]
    if held_wrong and (right := [member.name for member in judged if member not in wrong]):
        remarks.append(f"The scale of {listing(right)} differs from the study's. Check its amplitudes.")
    if held_wrong or (not held and len(wrong) == len(judged)):
        return newcomers
    if odd := wrong or [member for member, judgement in judged.items() if judgement.notice]:
        text = f"{listing([member.name for member in odd])}: {judged[odd[0]].notice}"
        if wrong and answer not in ANSWERS["scale"]:
            raise UnsettledError("scale", text)
        remarks += [] if wrong and answer == "correct" else [text]
    return [
        _with_setup(new, ChannelSetup(scale=judged[new.member].offer), "your answer")
        if answer == "correct" and new.member in wrong
        else new
        for new in newcomers
    ]


def _passed_over(document: StudyDocument, before: StudyDocument, folder: Path) -> tuple[str, ...]:
    """What lies in a folder when the study begins to watch it, but for a file that is just being begun."""
    watched = folders_of(before.members, folder) if before.members else []
    places = (place for place in folders_of(document.members, folder) if place not in watched)
    members = {member.files[0] for member in document.members}
    there = {relative(path, folder): path for place in places for path in find_recordings(place, False)}
    names = {name for name, path in there.items() if name not in members and not _is_just_begun(path)}
    return tuple(sorted((names | set(document.passed_over)) - members))


def _is_just_begun(path: Path) -> bool:
    """Whether it was written a moment ago, and has no samples yet."""
    try:
        if abs(time.time() - path.stat().st_mtime) > _JUST_NOW_S:
            return False
        with open_file(path) as file:
            return not file.segments
    except RecordingError:
        return path.stat().st_size < _HEADER_BYTES
    except OSError:
        return False


def _check_span(target: Path, document: StudyDocument) -> None:
    try:
        check_limits(target, document)
    except RecordingError as error:
        members = sorted(document.members, key=lambda member: member.at_s)
        pairs = pairwise(members)
        gaps = [(b.at_s - a.end_s, a.name, b.name) for a, b in pairs if "days" in error.cause]
        gap_s, before, after = max(gaps, default=(0, "", ""))
        more = f"; {format_duration(gap_s)} lie between {before} and {after}" if gap_s > 0 else ""
        raise RecordingError(target, f"not written: it {error.cause}{more}") from error
