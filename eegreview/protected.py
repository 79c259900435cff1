"""Telling by content what no output may replace: a recording, a companion file, a video or a review."""

import contextlib
import os
import re
from pathlib import Path

EXPORT_MARK = "eegreview export"
"""Stands in an exported EDF+ header, and in an exported Persyst layout."""
WITH_SAMPLES = " with samples"
"""Follows the mark in a layout whose file of samples was exported too."""
_HEAD_BYTES = 1 << 16
_EDF = re.compile(rb"(?:0[ \0]{7}|\xffBIOSEMI)[^\n]{160}.{16} *\d{3,}[ \0]", re.DOTALL)
_LAYOUT = re.compile(rb"^[ \t]*\[ *FileInfo *\]", re.IGNORECASE | re.MULTILINE)
_SIGNATURES = {
    "a review, or another database": rb"SQLite format 3\0|\xd9\xd5\x05\xf9\x20\xa1\x63\xd7",
    "a recording": rb"(?:EEG-\d{4}|QI-403A|DAE-2100D).{0,4}V0\d\.|MATLAB \d\.\d MAT-file|\* MICROMED|GDF \d\."
    rb"|\0\0\0\x64\0\0\0\x1f\0\0\0\x14|Version 3\.0\0|(?:RIFF.{4}|RF64.{8})CNT |\x89HDF\r\n"
    rb"|\W{0,4}Brain ?Vision[^\n]{0,40}Header File",
    "a file of a recording": rb"\W{0,4}Brain ?Vision[^\n]{0,40}Marker File|\s*\[ELECTRODE\]"
    rb'|\W{0,3}name\ttype\tunits|\W{0,3}\{.*"(?:SamplingFrequency|EEGReference)" *:',
    "a video": rb"\0.{3}(?:ftyp|moov|wide|free|skip)|.{4}mdat|RIFF.{4}AVI |\x1a\x45\xdf\xa3|\x30\x26\xb2\x75"
    rb"|\0\0\x01[\xba\xb3]|FLV\x01|(?:.{4})?G[\x40\x1f\0].{186}(?:.{4})?G",
}
_UNSIGNED = re.compile(
    r"\.(?:eeg|dat|data|head|fdt|seg|21e|pnt|cmt|cn[23]|evt|11d|bft|sld|trg|cdt|dap|dp[ao]|rs3|ce[fo]|fif\.gz"
    r"|e|erd|ent|etc|stc|snc)$|_channels\.tsv$"
)
"""Bare samples and vendors' side files start with nothing that tells them."""
_HEADERS = (".vhdr", ".ahdr", ".lay")
_OUTPUTS = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"PK\3\4", b"\xd0\xcf\x11\xe0", b"\xff\xfe", b"\xfe\xff")


def why_protected(path: Path, successor: Path | None = None) -> str:
    """What the file is, such as ``a recording``, if it must stay; else empty.

    An export of ours may be replaced until it is given a review. ``successor`` is what would take its
    place: a simulated recording may follow another, and a study a study.
    """
    if not (head := _head(path)):
        return ""
    if path.suffix.lower() == ".eegstudy":
        return "" if successor and _head(successor)[:20] == head[:20] else "a study"
    if _EDF.match(head) or _LAYOUT.search(head):
        if _is_export(path, head) or (successor and _is_simulated(head) and _is_simulated(_head(successor))):
            return "a recording that has a review" if _has_review(path) and _is_export(path, head) else ""
        return "a recording"
    text = head.replace(b"\0", b"") if head[:2] in (b"\xff\xfe", b"\xfe\xff") else head
    for name, signature in _SIGNATURES.items():
        if re.match(signature, text, re.IGNORECASE | re.DOTALL):
            return name
    if _is_exported_samples(path):
        return ""
    in_study = any(folder.suffix.lower() in (".mff", ".mefd") for folder in path.absolute().parents[:3])
    logs = path.suffix.lower() == ".log" and any(path.with_suffix(end).exists() for end in (".EEG", ".eeg"))
    return "a file of a recording" if _UNSIGNED.search(path.name.lower()) or in_study or logs else ""


def why_suspect(path: Path) -> str:
    """As ``why_protected``, for a name that a person chose: samples may lie under any name."""
    if (reason := why_protected(path)) or not (head := _head(path)) or _is_exported_samples(path):
        return reason
    if _EDF.match(head) or _LAYOUT.search(head):
        return ""
    named = re.compile(rb"(?:File *=|[\\/]) *" + re.escape(os.fsencode(path.name)) + rb"\s*$", re.I | re.M)
    with contextlib.suppress(OSError):
        for header in path.parent.iterdir():
            if header.suffix.lower() in _HEADERS and named.search(_head(header)):
                return f"a file of the recording {header.name}"
    controls = len(re.findall(rb"[\x00-\x08\x0e-\x19]", head[:4096]))
    if controls > 40 and not head.startswith(_OUTPUTS):
        return "no document, and may hold a recording's samples"
    return ""


def is_export(path: Path) -> bool:
    """Whether it is an EDF+ file or a layout that this program exported."""
    try:
        return _is_export(path, _head(path))
    except OSError:
        return False


def _head(path: Path) -> bytes:
    """Empty where there is no file. An ``OSError`` for one that cannot be read, and so not be judged."""
    if not os.path.isfile(path):  # noqa: PTH113 - Path.is_file raises where permission is lacking
        return b""
    with path.open("rb") as stream:
        return stream.read(_HEAD_BYTES)


def _is_export(path: Path, head: bytes) -> bool:
    if _EDF.match(head):
        with path.open("rb") as stream:
            stream.seek(max(0, int(re.sub(rb"\D", b"", head[184:192]) or 0) - 32))
            return stream.read(32).rstrip() == EXPORT_MARK.encode()
    # A layout that was put in the place of the original is the recording now.
    in_place = path.with_suffix(".dat").exists() and (EXPORT_MARK + WITH_SAMPLES).encode() not in head
    return f"={EXPORT_MARK}".encode() in head and not in_place


def _is_exported_samples(path: Path) -> bool:
    if path.suffix != ".dat" or _has_review(layout := path.with_suffix(".lay")):
        return False
    return (EXPORT_MARK + WITH_SAMPLES).encode() in _head(layout)


def _is_simulated(head: bytes) -> bool:
    return bool(_EDF.match(head)) and b"eegreview_simulation" in head[88:168]


def _has_review(path: Path) -> bool:
    return any(os.path.lexists(path.with_name(f"{name}.eegreview")) for name in (path.name, path.stem))
