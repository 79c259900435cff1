"""Headers of ``[Section]`` and ``key=value`` lines. Unlike in true INI, a line may hold anything."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

from eegreview.errors import RecordingError
from eegreview.recording import limits
from eegreview.recording.formats.common.datafile import DataFile
from eegreview.recording.formats.common.text import decode

_SECTION = re.compile(rb"^[ \t]*\[([^\[\]\n]{1,80})\][ \t]*$", re.MULTILINE)


def as_ascii_compatible(raw: bytes) -> bytes:
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return raw.decode("utf-16", "replace").encode()
    return raw.removeprefix(codecs.BOM_UTF8)


def read_whole(path: Path) -> bytes:
    file = DataFile(path)
    if file.size > limits.MAX_TEXT_BYTES:
        raise RecordingError(path, f"is larger than {limits.MAX_TEXT_BYTES >> 20} MB, the limit for text")
    return as_ascii_compatible(file.peek(0, file.size)).replace(b"\r\n", b"\n").replace(b"\r", b"\n")


class Ini:
    """A section is parsed when it is asked for. The lines before the first form the section ``""``."""

    def __init__(self, path: Path) -> None:
        lead, *parts = _SECTION.split(read_whole(path))
        self._sections = {"": [lead]}
        for name, body in zip(parts[::2], parts[1::2], strict=True):
            self._sections.setdefault(decode(name).strip().casefold(), []).append(body)

    @property
    def sections(self) -> list[str]:
        """Their names in lower case."""
        return list(self._sections)

    def lines(self, section: str, containing: bytes = b"") -> Iterator[str]:
        for body in self._sections.get(section.casefold(), ()):
            for match in re.finditer(rb"[^\n]+", body):
                if containing in match[0] and (line := decode(match[0]).strip()) and line[0] != ";":
                    yield line

    def values(self, section: str) -> dict[str, str]:
        """By key in lower case."""
        pairs = (line.partition("=") for line in self.lines(section, b"="))
        return {key.strip().casefold(): value.strip() for key, _, value in pairs}
