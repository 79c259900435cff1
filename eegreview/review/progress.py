"""How far a review has come, in the words that every export and report carries."""

from eegreview.recording.scale import scale_notices
from eegreview.recording.study.recording import StudyRecording
from eegreview.review.events import Event, Status
from eegreview.review.notes import moved_notes
from eegreview.review.state import ReviewState
from eegreview.review.study.halves import cut_seizures
from eegreview.review.study.others import lacking_seizures
from eegreview.signals.coverage import channel_coverage
from eegreview.timeline.clock import format_duration
from eegreview.timeline.spans import clipped
from eegreview.words import counted, percent

_ALL = 0.99


def accepted_events(state: ReviewState) -> list[Event]:
    return [event for event in state.events if event.status is Status.ACCEPTED]


def remaining(state: ReviewState) -> str:
    if state.unreviewed is None or not (state.detectors or state.undecided):
        return "No detector has analysed the recording, so there are no candidates."
    count = state.undecided
    where = " in the part that was analysed" if state.detectors and state.analysed_share < _ALL else ""
    return f"{counted(count, 'unreviewed candidate')} remain{'s' * (count == 1)}{where}."


def open_points(state: ReviewState) -> list[str]:
    """What is undecided, in sentences. While there is any, the review is preliminary."""
    return [remaining(state)] * bool(state.undecided) + _beyond_the_count(state)


def _beyond_the_count(state: ReviewState) -> list[str]:
    lines = []
    if (count := state.undecided_at_default) > state.undecided:
        verb = "is" if count == 1 else "are"
        there = f"there would be {count:,} in all"
        if not state.undecided:
            there = f"{counted(count, 'candidate')} {verb} still undecided"
        lines.append(f"The chosen thresholds hide candidates: at the detector's own threshold, {there}.")
    if count := _open_marks(state):
        verb = "is" if count == 1 else "are"
        lines.append(f"{counted(count, 'ward mark')} in the file {verb} not answered.")
    return [*lines, *filter(None, [absent_files(state)])]


def _open_marks(state: ReviewState) -> int:
    return sum(mark.open for mark in state.ward_marks)


def coverage(state: ReviewState) -> str:
    seen = percent(state.seen_share)
    if not state.detectors:
        return f"Of the recording, nothing was analysed and {seen} was displayed."
    channels = channel_coverage(state.recording, state.setup).words
    analysed = percent(state.analysed_share).capitalize()
    return f"{analysed} of the recording was analysed, on {channels}, and {seen} of it was displayed."


def absent_files(state: ReviewState) -> str:
    """The shares of ``coverage`` are of what is there, so a study must say what is not."""
    study = state.recording
    if not (isinstance(study, StudyRecording) and study.absent):
        return ""
    absent = [member for member in study.members if member.key in study.absent]
    length = format_duration(sum(member.length_s for member in absent))
    files = f"{len(study.absent):,} of the study's {len(study.members):,} files"
    said = f"{files} ({length}) cannot be read, and that time is not covered."
    holes = [(study.start_of(member), study.start_of(member) + member.length_s) for member in absent]
    if count := sum(bool(clipped(holes, event.onset_s, event.stop_s)) for event in accepted_events(state)):
        said += (
            f" It holds {counted(count, 'accepted event')}, still counted, but without EEG or burden there."
        )
    return said


def doubt(state: ReviewState) -> str:
    """Why a review without seizures does not yet show that there are none. Empty when nothing is open."""
    if state.seizures:
        return ""
    reasons = {
        "its amplitudes cannot be those of EEG": state.scale.refusal,
        "some of its files are missing": absent_files(state),
        "a separate study has a seizure in it": state.accepted_elsewhere,
        "candidates are still unreviewed": state.undecided or state.undecided_at_default,
        "ward marks are not answered": _open_marks(state),
        "some labels may mean a seizure": state.unsure_notice,
    }
    found = [reason for reason, holds in reasons.items() if holds]
    if not (state.undecided or state.undecided_at_default) and (unread := _unread(state)):
        found.append(unread)
    why = "; ".join(found)
    return why and f"No seizure was accepted, but that does not show the recording to be seizure-free: {why}."


def _unread(state: ReviewState) -> str:
    if state.detectors and not (state.seen or state.history):
        return "a detector proposed none, and nobody has read it"
    if state.seen_share >= _ALL:
        return ""
    if state.analysed_share >= _ALL:
        channels = channel_coverage(state.recording, state.setup)
        return "most of its channels were not analysed" * (len(channels.left_out) > len(channels.analysed))
    if state.detectors or state.seen:
        return "it was only partly analysed or displayed"
    return "it was neither analysed nor reviewed"


def progress_lines(state: ReviewState) -> tuple[str, ...]:
    """The first use may scan the file for its notes."""
    scale = scale_notices(state.recording, state.setup, state.scale)
    lines = (
        remaining(state),
        *_beyond_the_count(state),
        coverage(state),
        *lacking_seizures(state.accepted_elsewhere, named=False),
        *scale,
        state.unsure_notice,
        cut_seizures(state.recording, state.events),
        moved_notes(state.notes, state.events, state.history),
        doubt(state),
    )
    return tuple(filter(None, lines))
