"""From bytes to text: the one place that deals with encodings and line ends."""

import codecs
import re
from collections.abc import Iterator

from eegreview.exchange.readers.context import Context, quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp932": "Japanese",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
    "mac_roman": "Macintosh",
    "cp850": "DOS",
}
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7fÀ-ÏÑ-ÜßÀ-ïñ-üœŒµ°±²½×–—‘’“”„…€«»¿¡ºª§·•\xa0]|[À-ÿ]{3}|[A-Za-z][‘“”„…±²½«»¿¡§•×][a-z]"
)
_STRAY = re.compile("[\udc80-\udcff]")
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")
_TYPOGRAPHY = {0xA0: " ", 0x202F: " ", 0x2009: " ", 0x3000: " ", 0x200B: None, 0x2212: "-", 0xFEFF: None}
_TYPOGRAPHY |= {0xFF01 + code: chr(0x21 + code) for code in range(94)}  # full-width forms


def decode(data: bytes, context: Context) -> str:
    """The file's text. A code page is never taken without a notice."""
    encoding = _unicode_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            line = data.count(b"\n", 0, error.start) + 1
            raise context.error(f"the text is damaged: it is not valid {encoding.upper()}", line) from error
        text = _from_code_page(data, error.start, context)
    return text.rstrip("\x1a").replace("\0", "").lstrip("\ufeff").replace("\n\ufeff", "\n")


def is_binary(head: bytes) -> bool:
    return (
        _unicode_encoding(head) == "utf-8" and len(_CONTROL.findall(head.rstrip(b"\0"))) > 2 + len(head) / 50
    )


def _unicode_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def _is_mostly_utf8(text: str) -> bool:
    """As after an edit in another program. Other code pages are valid UTF-8 only here and there."""
    stray = len(_STRAY.findall(text))
    return text[0] == "\ufeff" or len(re.findall("[À-ſ]", text)) >= max(2, stray)


def _from_code_page(data: bytes, position: int, context: Context) -> str:
    line = data.count(b"\n", 0, position) + 1
    mixed = data.decode(errors="surrogateescape")
    if "encoding" not in context.answers and _is_mostly_utf8(mixed):
        context.notice(f"Line {line}: bytes that are not UTF-8 like the rest were read as Western European.")
        return _STRAY.sub(lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", "replace"), mixed)
    sample = re.split(rb"[\r\n]", data[position : position + 30])[0]
    sample = re.split(rb"[\r\n\t,;]", data[max(0, position - 20) : position])[-1] + sample
    pages = dict(_CODE_PAGES)
    if named := context.answers.get("encoding"):
        pages.setdefault(named, named)
    choices = {}
    for page, name in pages.items():
        try:
            data.decode(page)
            choices[page] = f"{name}, {quoted(sample.decode(page, 'ignore').strip())}"
        except (ValueError, LookupError):
            continue
    western = "cp1252" in choices and not _NOT_WESTERN.search(data.decode("cp1252"))
    text = f"line {line}: the text is not UTF-8, and the file does not name its encoding."
    return data.decode(context.choose("encoding", text, choices, "cp1252" if western else None))


def tidy(text: str) -> str:
    """Without surrounding space, and with plain spaces, signs and digits for typographic ones."""
    return (text if text.isascii() else text.translate(_TYPOGRAPHY)).strip()


def keyword(text: str) -> str:
    """A word of a fixed vocabulary, however it was typed."""
    return tidy(text).casefold().rstrip(".")


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that hold something, trimmed, each with its number."""
    for number, line in enumerate(re.split(r"\r{0,2}\n|\r", text), 1):
        if line := tidy(line):
            yield number, line
