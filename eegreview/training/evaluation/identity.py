"""Digests of the recordings and the code behind a result, so that it is never reused once they change."""

import ast
import hashlib
import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

import numpy as np

import eegreview
from eegreview.detectors.contract import Example
from eegreview.detectors.registry import NAMES, package_of
from eegreview.errors import RecordingError

_ROOT = Path(eegreview.__file__).parent.parent
_COMPUTING = ("eegreview.detectors.", "eegreview.signals.", "eegreview.simulation.", "eegreview.timeline.")
"""The readers are not among these: what they give is in the recordings' digests."""
_BOOKKEEPING = tuple(f"eegreview.detectors.{name}" for name in ("cache", "card", "curve", "registry"))
_LIBRARIES = ("numpy", "scipy", "scikit-learn", "lightgbm", "torch", "pyriemann", "pyod")


def signal_digest(example: Example) -> str:
    """Of every sample that analysis reads, with its time and the derivation that it goes into."""
    digest = hashlib.sha256()
    with suppress(RecordingError), example.open() as eeg:
        used = [index for index, channel in enumerate(eeg.channels) if channel.electrode]
        rates_hz = [eeg.channels[index].rate_hz for index in used]
        electrodes = [(eeg.channels[index].electrode, eeg.channels[index].reference) for index in used]
        facts = (electrodes, rates_hz, eeg.setup.as_json(), eeg.labels, eeg.recording.segments)
        digest.update(json.dumps(facts).encode())
        for span in eeg.spans():
            for row in eeg.recording.read(used, *span):
                digest.update(np.ascontiguousarray(row).data)
    return digest.hexdigest()[:20]


@cache
def code_digest(detector: str, parts: Sequence[str] = ("model", "fit")) -> str:
    """Of these modules of a detector, all that they compute with, and the libraries' versions.

    Comments and docstrings do not count.
    """
    digest = hashlib.sha256(eegreview.__version__.encode())
    waiting = {"eegreview.detectors.api", *(f"{package_of(detector)}.{part}" for part in parts)}
    sources: dict[str, str] = {}
    while waiting:
        module = waiting.pop()
        path = _ROOT.joinpath(*module.split(".")).with_suffix(".py")
        if module.startswith(_COMPUTING) and module not in (*sources, *_BOOKKEEPING) and path.is_file():
            tree = ast.parse(path.read_bytes())
            waiting.update(_used_modules(tree, parts))
            sources[module] = _without_docstrings(tree)
    digest.update(json.dumps(sources, sort_keys=True).encode())
    for library in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            digest.update(metadata.version(library).encode())
    return digest.hexdigest()[:20]


def _used_modules(tree: ast.AST, parts: Sequence[str]) -> Iterator[str]:
    """What is imported, and the detectors that are loaded by name."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            yield from (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))
        elif isinstance(node, ast.Assign | ast.Call):
            given = node.args if isinstance(node, ast.Call) else getattr(node.value, "elts", [node.value])
            for value in given:
                if isinstance(value, ast.Constant) and value.value in NAMES:
                    yield from (f"{package_of(str(value.value))}.{part}" for part in parts)


def _without_docstrings(tree: ast.AST) -> str:
    for node in ast.walk(tree):
        if isinstance(body := getattr(node, "body", None), list):
            body[:] = [
                one
                for one in body
                if not isinstance(getattr(one, "value", None), ast.Constant) or not isinstance(one, ast.Expr)
            ]
    return ast.dump(tree)
