"""What a results folder remembers of each recording: enough to skip it next time, and to rank it."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from pathlib import Path, PurePosixPath

from eegreview.atomic import write_text
from eegreview.errors import FileError

RECEIPTS_FOLDER = ".receipts"
RECEIPT_VERSION = 2
EVENTS, SCORES = "_events.tsv", "_scores.csv"


@dataclass(frozen=True)
class Receipt:
    """It holds no time of day and no host, so equal runs leave equal files."""

    name: str
    """Where the results are in the folder, before ``EVENTS`` or ``SCORES``, with forward slashes."""
    recording: str
    problem: str = ""
    """Why the recording could not be analysed."""
    key: str = ""
    """Stands for the recording, its channel setup, the model and the threshold."""
    files: Mapping[str, str] = field(default_factory=dict)
    """The SHA-256 of each file written, by its ending."""
    detector: str = ""
    threshold: float = 0.0
    duration_s: float = 0.0
    analysed_share: float = 0.0
    highest_probability: float = 0.0
    candidates: tuple[tuple[float, float, float], ...] = ()
    """Onset and length in seconds, and peak probability."""
    notices: tuple[str, ...] = ()
    channels: str = ""
    """Which channels were analysed, in words. Version 1 does not say."""

    @property
    def likely_seizures(self) -> float:
        """The candidates, each counted by its peak probability."""
        return sum(peak for _, _, peak in self.candidates)

    @property
    def order(self) -> tuple[bool, float, float, str]:
        """Sorts the most likely seizures first, and failures last."""
        return bool(self.problem), -self.likely_seizures, -self.highest_probability, self.name

    def intact(self, folder: Path, ending: str) -> bool:
        """Whether the file is still as it was written."""
        try:
            return checksum((folder / (self.name + ending)).read_bytes()) == self.files.get(ending)
        except OSError:
            return False


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def write_receipt(folder: Path, receipt: Receipt) -> None:
    path = folder / RECEIPTS_FOLDER / f"{checksum(ascii(receipt.name).encode())[:24]}.json"
    write_text(path, json.dumps({"format_version": RECEIPT_VERSION, **asdict(receipt)}) + "\n")


def read_receipts(folder: Path) -> dict[str, Receipt]:
    """By name. A damaged one is left out, so its recording is analysed again."""
    found = {}
    for path in sorted((folder / RECEIPTS_FOLDER).glob("*.json")):
        try:
            stored = json.loads(path.read_bytes())
            if stored["format_version"] > RECEIPT_VERSION:
                raise FileError(
                    folder, "these results come from a newer version of eegreview; update to use them"
                )
            receipt = parse_receipt(stored)
        except (OSError, ValueError, KeyError, TypeError):
            continue
        found[receipt.name] = receipt
    return found


def parse_receipt(stored: Mapping[str, object]) -> Receipt:
    blank, stored = Receipt("", ""), {"channels": "", **stored}
    receipt = replace(
        blank, **{f.name: type(getattr(blank, f.name))(stored[f.name]) for f in fields(Receipt)}
    )
    name = PurePosixPath(Path(receipt.name).as_posix())
    if not name.parts or Path(receipt.name).anchor or ".." in name.parts:
        raise ValueError("the name leads out of the folder")
    candidates = tuple(
        (float(onset), float(length), float(peak)) for onset, length, peak in receipt.candidates
    )
    return replace(receipt, candidates=candidates, notices=tuple(map(str, receipt.notices)))
