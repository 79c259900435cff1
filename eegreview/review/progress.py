"""How far a review has come, in the words that every export and report carries."""

from eegreview.review.events import Event, Status
from eegreview.review.labels import seizures_among
from eegreview.review.state import ReviewState
from eegreview.words import counted, percent


def accepted_events(state: ReviewState) -> list[Event]:
    return [event for event in state.events if event.status is Status.ACCEPTED]


def remaining(state: ReviewState) -> str:
    if state.unreviewed is None:
        return "No detector has analysed the recording, so there are no candidates."
    count = len(state.unreviewed)
    return f"{counted(count, 'unreviewed candidate')} remain{'s' * (count == 1)}."


def coverage(state: ReviewState) -> str:
    seen = f"{percent(state.seen_share)} of it was displayed"
    if not state.detectors:
        return f"Of the recording, nothing was analysed and {percent(state.seen_share)} was displayed."
    return f"{percent(state.analysed_share).capitalize()} of the recording was analysed, and {seen}."


def doubt(state: ReviewState) -> str:
    """Why a review without seizures does not yet show that there are none. Empty when nothing is open."""
    if seizures_among(accepted_events(state)):
        return ""
    if state.unreviewed:
        reason = "candidates are still unreviewed"
    elif state.detectors and not (state.seen or state.history):
        reason = "a detector proposed none, and nobody has read it"
    elif max(state.analysed_share, state.seen_share) >= 0.99:
        return ""
    elif state.detectors or state.seen:
        reason = "it was only partly analysed or displayed"
    else:
        reason = "it was neither analysed nor reviewed"
    return f"No seizure was accepted, but that does not show the recording to be seizure-free: {reason}."


def progress_lines(state: ReviewState) -> tuple[str, ...]:
    return tuple(filter(None, (remaining(state), coverage(state), doubt(state))))
