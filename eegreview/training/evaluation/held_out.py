"""The folder of an evaluation: each fold's model and its scores of subjects that it never saw.

``run.json`` says what is being measured, so that a later command resumes the same run and no other.
"""

import hashlib
import json
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from eegreview.atomic import atomic_path, write_text
from eegreview.detectors.contract import Example, Scores
from eegreview.detectors.registry import Model
from eegreview.errors import FileError
from eegreview.training.evaluation.identity import signal_digest

RUN_NAME = "run.json"
RUN_VERSION = 2
_TRACK = "track:"


def claim_folder(folder: Path, run: Mapping[str, Any]) -> None:
    """Begin a run in a new or empty folder, or check that the folder holds this very run."""
    wanted = json.loads(json.dumps({"format_version": RUN_VERSION, **run}))
    try:
        if not (folder / RUN_NAME).exists():
            if folder.exists() and any(not path.name.startswith(".") for path in folder.iterdir()):
                raise FileError(folder, "it holds other files; name a new or an empty folder")
            write_text(folder / RUN_NAME, json.dumps(wanted, indent=1) + "\n")
            return
        found = dict(json.loads((folder / RUN_NAME).read_bytes()))
    except OSError as error:
        raise FileError(folder, error) from error
    except (ValueError, TypeError) as error:
        raise FileError(folder / RUN_NAME, "it is damaged; name a new folder") from error
    if found.get("format_version") != RUN_VERSION:
        raise FileError(folder, "it holds an evaluation by another version of eegreview; name a new folder")
    if differing := [key for key in wanted if found.get(key) != wanted[key]]:
        raise FileError(
            folder, f"it holds an evaluation with other {', '.join(differing)}; name a new folder"
        )


def model_folder(folder: Path, fold: int) -> Path:
    return folder / f"fold-{fold}"


def save_scores(folder: Path, example: Example, signal: str, model: Model, scores: Scores) -> None:
    """``signal`` is the example's ``signal_digest``."""
    made_from = [signal, model.card.digest]
    facts = [made_from, scores.detector, scores.threshold, scores.channels, scores.gate, scores.notices]
    arrays: dict[str, Any] = {_TRACK + name: values for name, values in scores.tracks.items()}
    with atomic_path(_path(folder, example), durable=False) as temporary, temporary.open("wb") as stream:
        np.savez(stream, facts=json.dumps(facts), probability=scores.probability, **arrays)


def read_scores(folder: Path, example: Example, signal: str, model: Model | None = None) -> Scores | None:
    """None where they are missing, damaged, or of another signal or model: they can be computed again."""
    try:
        with _path(folder, example).open("rb") as stream, np.load(stream, allow_pickle=False) as stored:
            made_from, detector, threshold, channels, gate, notices = json.loads(str(stored["facts"]))
            if made_from[0] != signal or (model and made_from[1] != model.card.digest):
                return None
            tracks = {name.removeprefix(_TRACK): stored[name] for name in stored if name.startswith(_TRACK)}
            described = (threshold, tracks, tuple(channels), gate, tuple(notices))
            return Scores(detector, stored["probability"], *described, duration_s=example.duration_s)
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
        return None


def load_held_out(folder: Path, examples: Sequence[Example]) -> dict[str, Scores]:
    """The saved scores by example name. An example that is not scored, or was refused, is absent."""
    return {one.name: found for one in examples if (found := read_scores(folder, one, signal_digest(one)))}


def _path(folder: Path, example: Example) -> Path:
    return folder / "scores" / f"{hashlib.sha256(example.name.encode(errors='replace')).hexdigest()[:20]}.npz"
