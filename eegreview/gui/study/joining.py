"""Making a study behind a dialog, and asking what its files leave open."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import count
from pathlib import Path

from PySide6.QtWidgets import QWidget

from eegreview.errors import FileError
from eegreview.gui.jobs import run_job
from eegreview.gui.widgets.plain import ask
from eegreview.jobs import Progress
from eegreview.recording.opening import open_recording
from eegreview.recording.study.document import SUFFIX, is_study
from eegreview.recording.study.finding import continuing, own_studies, study_holding
from eegreview.recording.study.placing import UnsettledError
from eegreview.review.review import Review
from eegreview.review.store import review_path

_TITLE = "Joining the files"
_ALONE = (
    "no other file in its folder continues it by its clock and its patient. To join files all the same, "
    "open the folder as a worklist, select them and choose Open as one study"
)


@dataclass(frozen=True)
class Joined:
    path: Path
    remarks: Sequence[str] = ()


def join_files(parent: QWidget, paths: Sequence[Path], reviewer: str) -> Joined | None:
    """One file stands for its study or its neighbours. A study among several takes in the others.

    None if the user cancels, or after a message.
    """
    answers: dict[str, str] = {}
    while isinstance(
        found := run_job(parent, _TITLE, partial(_join, paths, answers, reviewer)), UnsettledError
    ):
        words = {caption: word for word, caption in found.answers.items()}
        if (caption := ask(parent, _TITLE, found.text, list(words))) is None:
            return None
        answers[found.key] = words[caption]
    return found


def _join(
    paths: Sequence[Path], answers: dict[str, str], reviewer: str, progress: Progress
) -> Joined | UnsettledError:
    from eegreview.review.study.making import make_study

    if len(paths) == 1:
        if held := paths[0] if is_study(paths[0]) else study_holding(paths[0]):
            return Joined(held)
        if len(run := continuing(paths[0], progress)) < 2:
            raise FileError(paths[0].name, _ALONE)
        paths = run
    holding = (path if is_study(path) else study_holding(path) for path in (*paths[:1], *paths[-1:]))
    target = next(filter(is_study, paths), None) or next(filter(None, holding), None) or _new_target(paths[0])
    try:
        remarks = make_study(target, paths, answers, progress)
    except UnsettledError as question:
        return question.with_traceback(None)
    with open_recording(target) as study:  # taking over many reviews would freeze the window
        taken = [
            text for text in Review.open(study, reviewer, repair=False).notices if "has grown" not in text
        ]
    return Joined(target, [f"The study is kept as {target}.", *remarks, *taken])


def _new_target(first: Path) -> Path:
    folder = first.parent if os.access(first.parent, os.W_OK) else own_studies()
    names = (f"{first.stem}_study{f'-{number}' * (number > 1)}{SUFFIX}" for number in count(1))
    return next(
        folder / n for n in names if not any(map(os.path.lexists, (folder / n, review_path(folder / n))))
    )
