"""The comments of a Persyst layout. Their onsets count stored seconds, gaps left out."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from eegreview.exchange.readers.context import LATEST_S, Context, quoted
from eegreview.exchange.readers.marks import from_text
from eegreview.exchange.readers.text import numbered_lines
from eegreview.review.events import Event
from eegreview.timeline.spans import Span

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
    segments = context.recording.segments
    if len(segments) > 1 and found:
        context.notice("Persyst counts time without gaps: the comments were moved past the recording's gaps.")
    stored_s = np.array([onset_s for onset_s, *_ in found])
    onsets_s = true_times(stored_s, segments, "right")
    stops_s = true_times(stored_s + [duration_s for _, duration_s, *_ in found], segments, "left")
    durations_s = np.maximum(stops_s - onsets_s, 0).round(6)
    return [
        from_text(Event("", onset_s, duration_s, comment[3], origin=context.path.name))
        for onset_s, duration_s, comment in zip(onsets_s.tolist(), durations_s.tolist(), found, strict=True)
    ]


def _starts(segments: Sequence[Span]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Where each segment starts on the true axis and among the stored seconds, and its length."""
    starts_s, stops_s = np.array(segments or [(0.0, 0.0)], float).T
    lengths_s = stops_s - starts_s
    return starts_s, np.cumsum(lengths_s) - lengths_s, lengths_s


def true_times(stored_s: np.ndarray, segments: Sequence[Span], side: str) -> np.ndarray:
    """A time at a gap goes to the gap's ``left`` or ``right``."""
    starts_s, before_s, _ = _starts(segments)
    place = np.maximum(np.searchsorted(before_s, stored_s + (1e-7 if side == "right" else -1e-7)) - 1, 0)
    return (starts_s[place] + stored_s - before_s[place]).round(6)


def stored_times(true_s: np.ndarray, segments: Sequence[Span]) -> np.ndarray:
    """A time inside a gap goes to the gap's edge."""
    starts_s, before_s, lengths_s = _starts(segments)
    lengths_s[-1] = np.inf
    place = np.maximum(np.searchsorted(starts_s, true_s, "right") - 1, 0)
    return before_s[place] + np.minimum(true_s - starts_s[place], lengths_s[place])
