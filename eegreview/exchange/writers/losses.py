"""Wording for what a format cannot carry."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from eegreview.exchange.content import Content
from eegreview.jobs import Progress
from eegreview.review.events import Event, Status
from eegreview.words import counted

_FIELDS = {
    "comment": "comments",
    "channels": "channels",
    "probability": "probabilities",
    "reviewer": "who decided and when",
}


def not_carried(content: Content, events: Sequence[Event], *fields: str) -> list[str]:
    """Names those of ``fields`` that some event has, and the history if there is one."""
    lost = [_FIELDS[name] for name in fields if any(getattr(event, name) for event in events)]
    if content.state and content.state.history:
        lost.append("the history")
    return [f"The format has no place for: {', '.join(lost)}."] if lost else []


def changed(before: Iterable[str], after: Iterable[str], how: str) -> list[str]:
    count = sum(old != new for old, new in zip(before, after, strict=True))
    return [f"{how}, in {counted(count, 'annotation')}."] if count else []


def tally(events: Sequence[Event], content: Content) -> str:
    """``2 accepted events, 5 notes of the recording``."""
    nouns = {
        Status.ACCEPTED: "accepted event" if content.state else "annotation",
        Status.NOTE: "file note",
        Status.REJECTED: "rejected event",
        Status.CANDIDATE: "unreviewed candidate",
        Status.OVERRULED: "overruled artifact",
    }
    counts = {status: sum(event.status is status for event in events) for status in nouns}
    return ", ".join(
        counted(n, nouns[status]) for status, n in counts.items() if n or status is Status.ACCEPTED
    )


def text_writer(make: Callable[[], str]) -> Callable[[Path, Progress], None]:
    def write(path: Path, progress: Progress) -> None:
        path.write_bytes(make().encode(errors="replace"))

    return write
