"""What a reader knows while it reads one file, and how it reports doubt."""

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from eegreview.errors import AnnotationError
from eegreview.jobs import Progress, no_progress
from eegreview.recording.model import Recording
from eegreview.review.labels import LabelReading

MOST_ANNOTATIONS = 2_000_000
MOST_CELLS = 50_000_000
MOST_BYTES = 1 << 30
LATEST_S = 1e10
"""No time lies further than this from the start: about 300 years."""


@dataclass(frozen=True)
class Question:
    """Something that a file leaves open. ``choices`` maps each answer to its wording."""

    key: str
    text: str
    choices: Mapping[str, str]
    answer: str | None = None


class AmbiguousError(AnnotationError):
    """A file that can be read in more than one way. It is read once the question is answered."""

    def __init__(self, path: Path, question: Question) -> None:
        answers = " or ".join(list(question.choices)[:13]) + (" or …" if len(question.choices) > 13 else "")
        super().__init__(path, f"{question.text} Choose with --assume {question.key}={answers}")
        self.question = question


@dataclass
class Context:
    path: Path
    recording: Recording
    answers: Mapping[str, str] = field(default_factory=dict)
    progress: Progress = no_progress
    format: str = ""
    notices: list[str] = field(default_factory=list)
    questions: dict[str, Question] = field(default_factory=dict)
    states_status: bool = False
    """Whether the file itself tells accepted events from others."""
    stated: dict[str, LabelReading] = field(default_factory=dict)
    """Readings that the file gives beyond a label's words. While it is read, a row's id is its key here."""
    row_count: int = 0
    """At least so many rows are in the file."""

    def error(self, cause: str, line: int | None = None) -> AnnotationError:
        return AnnotationError(self.path, f"line {line}: {cause}" if line else cause)

    def notice(self, text: str) -> None:
        if text not in self.notices:
            self.notices.append(text)

    def choose(self, key: str, text: str, choices: Mapping[str, str], default: str | None = None) -> str:
        """The user's answer; else ``default``, with a notice; else an ``AmbiguousError``."""
        answer = self.answers.get(key, default)
        if answer is None or answer not in choices:
            raise AmbiguousError(self.path, Question(key, text, choices))
        if key not in self.questions:
            self.questions[key] = Question(key, text, choices, answer)
            if key not in self.answers:
                self.notice(f"{text[0].upper()}{text[1:]} Assumed: {choices[answer]} ({key}={answer}).")
        return answer

    def check_length(self, stated: str) -> None:
        """A format that states the recording's length in seconds shows a file made for another one."""
        with contextlib.suppress(ValueError):
            stated_s, own_s = float(stated.replace(",", ".")), self.recording.duration_s
            if abs(stated_s - own_s) > 1:
                self.notice(f"The file was made for a recording of {stated_s:g} s; this one has {own_s:g} s.")

    def check_count(self, count: int) -> None:
        if count > MOST_ANNOTATIONS:
            raise self.error(f"it holds more than {MOST_ANNOTATIONS:,} annotations, which is the limit")

    def check_cells(self, count: int) -> None:
        if count > MOST_CELLS:
            raise self.error(f"the table has more than {MOST_CELLS:,} cells, which is the limit")


def quoted(text: str) -> str:
    """A value from the file, short and on one line, for a message."""
    text = "".join(letter if letter.isprintable() else " " for letter in text[:61])
    return f'"{text[:60]}…"' if len(text) > 60 else f'"{text}"'
