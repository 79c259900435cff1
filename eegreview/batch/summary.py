"""The ranked list of a results folder."""

import csv
import io
import os
from collections.abc import Iterable
from pathlib import Path

from eegreview.atomic import write_text
from eegreview.batch.receipts import EVENTS, Receipt
from eegreview.exchange.cells import decimal, guard
from eegreview.recording.study.finding import files_in_studies

SUMMARY_NAME = "summary.csv"
COLUMNS = (
    "rank",
    "recording",
    "status",
    "likely_seizures",
    "candidates",
    "candidate_s",
    "highest_probability",
    "duration_s",
    "analysed_share",
    "detector",
    "threshold",
    "events_file",
    "notes",
    "channels_analysed",
)


def ranked(folder: Path, receipts: Iterable[Receipt]) -> list[Receipt]:
    """In order, without results that were deleted, bad files that are gone, and files of a listed study."""
    present = [
        one
        for one in receipts
        if os.path.lexists(one.recording if one.problem else folder / (one.name + EVENTS))
    ]
    joined = files_in_studies(Path(one.recording) for one in present if not one.problem)
    present = [one for one in present if not joined or os.path.realpath(one.recording) not in joined]
    return sorted(present, key=lambda one: one.order)


def write_summary(folder: Path, receipts: Iterable[Receipt]) -> None:
    text = io.StringIO()
    table = csv.DictWriter(text, COLUMNS)
    table.writeheader()
    for rank, receipt in enumerate(ranked(folder, receipts), 1):
        table.writerow({column: guard(cell) for column, cell in _row(rank, receipt).items()})
    # The mark tells a spreadsheet that this is UTF-8, and a file's name may hold bytes that are not.
    write_text(folder / SUMMARY_NAME, text.getvalue().encode(errors="replace").decode(), "utf-8-sig")


def _row(rank: int, receipt: Receipt) -> dict[str, str]:
    if receipt.problem:
        return {
            "recording": receipt.recording,
            "status": "failed",
            "notes": f"not analysed: {receipt.problem}",
        }
    return {
        "rank": str(rank),
        "recording": receipt.recording,
        "status": "analysed",
        "likely_seizures": decimal(receipt.likely_seizures, 2),
        "candidates": str(len(receipt.candidates)),
        "candidate_s": decimal(sum(length_s for _, length_s, _ in receipt.candidates), 2),
        "highest_probability": decimal(receipt.highest_probability, 3),
        "duration_s": decimal(receipt.duration_s, 2),
        "analysed_share": decimal(receipt.analysed_share, 4),
        "detector": receipt.detector,
        "threshold": decimal(receipt.threshold),
        "events_file": receipt.name + EVENTS,
        "notes": " ".join(receipt.notices),
        "channels_analysed": receipt.channels,
    }
