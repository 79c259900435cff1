"""The comments of a Persyst layout. Their onsets count stored seconds, gaps left out."""

import re
from collections.abc import Iterator

from eegreview.exchange.readers.context import LATEST_S, Context, quoted
from eegreview.exchange.readers.marks import from_text
from eegreview.exchange.readers.text import numbered_lines
from eegreview.review.events import Event

SIGNATURE = re.compile(r"^[ \t]*\[ *(?:comments|fileinfo) *\]", re.IGNORECASE | re.MULTILINE)
_SECTION = re.compile(r"\[ *([A-Za-z][^\[\]]{0,80}?) *\]")
_COMMENT = re.compile(
    r"([+-]?[\d.]+(?:[eE][+-]?\d+)?) *, *([\d.]+) *, *(-?\d+) *, *(-?\d+) *,(.*)", re.DOTALL
)


def section_name(line: str) -> str | None:
    return found[1].casefold() if (found := _SECTION.fullmatch(line)) else None


def comments(text: str, context: Context) -> Iterator[tuple[float, float, str, str]]:
    """Stored onset, duration, the fields ``state,type`` as written, and text."""
    section = ""
    for number, line in numbered_lines(text):
        if name := section_name(line):
            section = name
        elif section == "comments" and line[0] not in ";#":
            match = _COMMENT.fullmatch(line)
            try:
                if not match or max(abs(float(match[1])), float(match[2])) > LATEST_S:
                    raise ValueError(line)
            except ValueError as error:
                cause = f"{quoted(line)} is no comment of the form onset,duration,state,type,text"
                raise context.error(cause, number) from error
            yield float(match[1]), float(match[2]), f"{match[3]},{match[4]}", match[5].strip()


def read_comments(text: str, context: Context) -> list[Event]:
    context.format = "Persyst comments"
    found = list(comments(text, context))
    context.check_count(len(found))
    recording = context.recording
    if len(recording.segments) > 1 and found:
        context.notice("Persyst counts time without gaps: the comments were moved past the recording's gaps.")
    events = []
    for stored_s, duration_s, _, words in found:
        onset_s, stop_s = recording.true_s(stored_s), recording.true_s(stored_s + duration_s, end=True)
        length_s = round(max(0.0, stop_s - onset_s), 6)
        events.append(
            from_text(Event("", round(onset_s, 6), length_s, words, origin=context.path.name), context)
        )
    return events
