"""Text and numbers as acquisition systems write them."""

import contextlib
import locale
import math
import re

_SHIFT_JIS_PAIRS = re.compile(rb"(?:[\x81-\x9f][\x40-\x7e\x80-\xfc]){2}|\x83\xcaV")
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{3}")


def decode(raw: bytes) -> str:
    """UTF-8 where it is valid, else Shift-JIS or this computer's code page where likely, else Western."""
    encodings = ["utf-8"]
    if not raw.isascii():
        if _SHIFT_JIS_PAIRS.search(raw):
            encodings.append("cp932")
        if _NOT_WESTERN.search(raw):
            encodings.append(locale.getencoding())
    for encoding in (*encodings, "cp1252"):
        with contextlib.suppress(UnicodeDecodeError, LookupError):
            return raw.decode(encoding)
    return raw.decode("latin-1")


def field(raw: bytes) -> str:
    """A header field of fixed width, padded with spaces or ended by a zero byte."""
    text = decode(raw.lstrip(b"\0 ").partition(b"\0")[0])
    return "".join(character if character.isprintable() else " " for character in text).strip()


def number(text: str) -> float | None:
    """A finite number with either decimal mark, or None."""
    try:
        value = float(text.replace(",", ".").replace(" ", ""))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def whole_number(text: str) -> int | None:
    value = number(text)
    return int(value) if value is not None and value.is_integer() else None


def listing(names: list[str], most: int = 6) -> str:
    """Names for a notice."""
    shown = ", ".join(name or "(unnamed)" for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"
