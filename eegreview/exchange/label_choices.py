"""What the user has said that labels mean. It is kept in their settings folder for every later import."""

import contextlib
import json
from collections.abc import Mapping
from pathlib import Path

from eegreview.atomic import write_text
from eegreview.errors import FileError
from eegreview.places import config_dir

_FORMAT = "eegreview label choices"
VERSION = 1


def store_path() -> Path:
    return config_dir() / "labels.json"


class _NewerError(FileError):
    """The file is whole, and must stay as it is."""


def remembered() -> dict[str, str]:
    """Answers by their key, as ``--assume`` takes them. Raises ``FileError`` if they cannot be read."""
    path = store_path()
    try:
        stored = json.loads(path.read_bytes())
        if stored["format_version"] > VERSION:
            raise _NewerError(path, "it comes from a newer version of eegreview")
        return {str(key): str(answer) for key, answer in stored["answers"].items()}
    except (FileNotFoundError, NotADirectoryError):
        return {}
    except OSError as error:
        raise FileError(path, error) from error
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise FileError(path, "it is damaged") from error


def remember(answers: Mapping[str, str]) -> None:
    """Add to what is remembered. A damaged file is put aside, and a newer one is left alone."""
    path = store_path()
    try:
        earlier = remembered()
    except _NewerError:
        raise
    except FileError:
        earlier = {}
        with contextlib.suppress(OSError):
            path.replace(path.with_suffix(".damaged"))
    document = {"format": _FORMAT, "format_version": VERSION, "answers": earlier | dict(answers)}
    write_text(path, json.dumps(document, indent=1) + "\n")
