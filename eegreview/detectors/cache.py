"""A disposable cache of analysis, keyed by recording, channel setup, code, and stage or model.

A stage's rows are kept chunk by chunk, so a run resumes and detectors share them. A detector's finished
scores are kept whole, so they open without loading the model. A recording keeps its folder when it grows or
is edited: each entry holds a proof of what it was made from. Anything unreadable is computed again.
"""

import contextlib
import hashlib
import json
import os
import shutil
import sys
import time
import zlib
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from io import BufferedReader
from pathlib import Path
from typing import IO, Any

import numpy as np

from eegreview import __version__
from eegreview.atomic import atomic_path
from eegreview.detectors.contract import Scores
from eegreview.detectors.registry import Model
from eegreview.errors import FileError
from eegreview.places import cache_dir
from eegreview.recording.fingerprint import fingerprint, origin
from eegreview.recording.model import ChannelSetup, Recording

DEFAULT_LIMIT_MB = 4000
WHOLE_TRENDS = ("trends", "whole")
"""The key and part of a recording's finished trends."""
_TRIM_EVERY_S = 60
_COMPUTING = ("recording", "signals", "detectors")

Arrays = Mapping[str, np.ndarray]


class Cache:
    def __init__(self, recording: Recording, setup: ChannelSetup) -> None:
        lasting = replace(setup, bad_spans=()).as_json(), ascii(setup.apply(recording.channels))
        self.folder = _root() / digest_of(__version__, _code_digest(), origin(recording), lasting)
        self.content = digest_of(recording.stamps_in(0.0, recording.duration_s)), fingerprint(recording)
        """The files' stamps, and the fingerprint, which in a long recording can miss a brief edit."""
        self._whole_proof = digest_of(self.content, setup.as_json())
        self.damaged = 0
        """How many entries could not be read."""
        with contextlib.suppress(OSError):
            os.utime(self.folder)

    def load(self, key: str, part: str, proof: str | None = None) -> dict[str, np.ndarray] | None:
        """What was saved with this proof. Without one, what was saved for the whole recording as it is."""
        path = self._path(key, part)
        try:
            with path.open("rb") as stream:
                return _read_entry(stream, self._whole_proof if proof is None else proof)
        except (FileNotFoundError, NotADirectoryError):
            return None
        except Exception:  # damage raises whatever the JSON or array parser meets first
            self.damaged += 1
            with contextlib.suppress(OSError):
                path.unlink()
            return None

    def save(self, key: str, part: str, arrays: Arrays, proof: str | None = None) -> None:
        """A cache that cannot be written is no error."""
        with (
            contextlib.suppress(FileError),
            atomic_path(self._path(key, part), durable=False) as temporary,
            temporary.open("wb") as stream,
        ):
            _write_entry(stream, arrays, self._whole_proof if proof is None else proof)

    def load_scores(self, model: Model) -> Scores | None:
        if (arrays := self.load(model.card.digest, "scores")) is None:
            return None
        facts = json.loads(arrays.pop("facts").tobytes())
        return join_scores({**facts, "threshold": model.card.threshold}, arrays)

    def save_scores(self, model: Model, scores: Scores) -> None:
        facts, arrays = split_scores(scores)
        packed = np.frombuffer(json.dumps(facts).encode(), np.uint8)
        self.save(model.card.digest, "scores", {**arrays, "facts": packed})

    def trim(self, *, force: bool = False) -> None:
        """Drop the recordings used longest ago until the cache fits ``EEGREVIEW_CACHE_MB``."""
        stamp = _root() / "trimmed"
        with contextlib.suppress(OSError):
            if not force and stamp.exists() and abs(time.time() - stamp.stat().st_mtime) < _TRIM_EVERY_S:
                return
            stamp.touch()
            folders = [folder for folder in _root().iterdir() if folder.is_dir()]
            total = 0
            for folder in sorted(folders, key=lambda f: (f != self.folder, -f.stat().st_mtime)):
                total += sum(entry.stat().st_size for entry in folder.iterdir())
                if total > _limit_bytes():
                    shutil.rmtree(folder, ignore_errors=True)

    def _path(self, key: str, part: str) -> Path:
        return self.folder / f"{digest_of(key)}-{part}.arrays"


def _write_entry(stream: IO[bytes], arrays: Arrays, proof: str) -> None:
    """A line of JSON, the arrays' bytes, and a checksum of both. An npz takes longer to read."""
    blocks = {name: np.asarray(values, order="C") for name, values in arrays.items()}
    layout = [(name, block.dtype.str, block.shape) for name, block in blocks.items()]
    stream.write(line := json.dumps([proof, layout]).encode() + b"\n")
    checksum = zlib.crc32(line)
    for block in blocks.values():
        stream.write(raw := block.reshape(-1).view(np.uint8).data)
        checksum = zlib.crc32(raw, checksum)
    stream.write(checksum.to_bytes(4))


def _read_entry(stream: BufferedReader, proof: str) -> dict[str, np.ndarray] | None:
    """None if it has another proof. Damage raises."""
    held_proof, layout = json.loads(line := stream.readline())
    if held_proof != proof:
        return None
    arrays, checksum = {}, zlib.crc32(line)
    for name, dtype, shape in layout:
        arrays[name] = block = np.empty(shape, dtype)
        stream.readinto(raw := block.reshape(-1).view(np.uint8).data)  # NumPy refuses this view of objects
        checksum = zlib.crc32(raw, checksum)
    if stream.read() != checksum.to_bytes(4):
        raise ValueError("the checksum differs")
    return arrays


def split_scores(scores: Scores) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """JSON values and arrays, for a file or a pipe."""
    facts = {name: value for name, value in vars(scores).items() if name not in ("probability", "tracks")}
    return facts, {**scores.tracks, "probability": scores.probability}


def join_scores(facts: Mapping[str, Any], arrays: Arrays) -> Scores:
    tracks = dict(arrays)
    values: dict[str, Any] = {k: tuple(v) if isinstance(v, list) else v for k, v in facts.items()}
    return Scores(probability=tracks.pop("probability"), tracks=tracks, **values)


@cache
def _code_digest() -> str:
    """Of the code that reads and scores, so that nothing outlives a change of a stage, its key or its scores.

    Finished scores open without the model, whose stages' keys are therefore not at hand. A bundle has no
    source, and its program stands for it.
    """
    package, digest = Path(__file__).parent.parent, hashlib.sha256()
    with contextlib.suppress(OSError):
        for path in sorted(path for layer in _COMPUTING for path in (package / layer).rglob("*.py")):
            digest.update(path.read_bytes())
        if getattr(sys, "frozen", False):
            programs = sorted(Path(sys.executable).parent.glob("eegreview*"))
            digest.update(str([path.stat().st_size for path in programs]).encode())
    return digest.hexdigest()


def _root() -> Path:
    return cache_dir() / "analysis"


def _limit_bytes() -> float:
    try:
        return float(os.environ["EEGREVIEW_CACHE_MB"]) * 1e6
    except (KeyError, ValueError):
        return DEFAULT_LIMIT_MB * 1e6


def digest_of(*values: object) -> str:
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()[:24]
