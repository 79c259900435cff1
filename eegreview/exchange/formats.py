"""The export formats. A writer's module is loaded only when it is used."""

from collections.abc import Callable
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from eegreview.errors import FileError
from eegreview.jobs import Progress
from eegreview.timeline.spans import Span

if TYPE_CHECKING:
    from eegreview.exchange.content import Content


@dataclass(frozen=True)
class ExportOptions:
    notes: bool = True
    """Add the recording's own notes, where the format can hold them."""
    undecided: bool = False
    """Add rejected events and unreviewed candidates, where the format has a status column."""
    anonymous: bool = False
    clips: tuple[Span, ...] = ()
    """The parts of the signal to write, a file each. Empty means the whole recording."""
    free_text: bool = False
    """In an anonymous export, keep comments and labels outside the vocabulary, scrubbed."""
    continuous: bool = False
    """Join the signal at its gaps, for programs that refuse EDF+D."""
    kept: tuple[Span, ...] = ()
    """The parts of the signal that one pruned file holds."""
    per_file: bool = False
    """Of a study, write one annotation file for each recording."""


@dataclass(frozen=True)
class Output:
    """One file, ready to be written."""

    summary: str
    write: Callable[[Path, Progress], list[str] | None]
    """Fills a temporary file, and returns losses that show only then."""
    losses: list[str] = field(default_factory=list)
    """What the format cannot carry of this content."""
    companions: dict[Path, "Output"] = field(default_factory=dict)
    """Further files that this one needs."""


@dataclass(frozen=True)
class Format:
    name: str
    title: str
    suffix: str
    writer: str
    """``module:function`` in ``writers``, called with content, options and the target's path."""
    notes: bool = True
    statuses: bool = False
    signals: bool = False

    @property
    def per_file(self) -> bool:
        """Whether a study can be written as one such file a recording. A history is the whole study's."""
        return not self.signals and self.name != "json"

    def prepare(self, content: "Content", options: ExportOptions, path: Path) -> Output:
        module, function = self.writer.split(":")
        return getattr(import_module(f"eegreview.exchange.writers.{module}"), function)(
            content, options, path
        )


FORMATS = {
    entry.name: entry
    for entry in (
        Format("szcore", "SzCORE events (TSV)", ".tsv", "szcore:szcore", notes=False),
        Format("csv", "Table (CSV)", ".csv", "spreadsheet:csv_table", statuses=True),
        Format("xlsx", "Workbook (xlsx)", ".xlsx", "spreadsheet:workbook", statuses=True),
        Format("json", "Whole review with its history (JSON)", ".json", "review_json:review_json"),
        Format("edf", "EDF+ with signals", ".edf", "edf:edf", signals=True),
        Format("bdf", "BDF+ with 24-bit signals", ".bdf", "edf:bdf", signals=True),
        Format("edf-annotations", "EDF+ with annotations only", ".edf", "edf:annotations_only"),
        Format("tusz", "TUSZ terms (csv_bi)", ".csv_bi", "szcore:tusz", notes=False),
        Format("bids", "BIDS events (TSV)", ".tsv", "mne:bids"),
        Format("mne-txt", "MNE annotations (txt)", ".txt", "mne:mne_txt"),
        Format("mne-csv", "MNE annotations (CSV)", ".csv", "mne:mne_csv"),
        Format("persyst", "Persyst comments (lay)", ".lay", "persyst:layout"),
    )
}


def format_for(path: Path) -> Format:
    """The first format with the path's extension."""
    for entry in FORMATS.values():
        if path.suffix.casefold() == entry.suffix:
            return entry
    suffixes = ", ".join(dict.fromkeys(entry.suffix for entry in FORMATS.values()))
    raise FileError(path, f"the extension names no export format; use one of {suffixes}")
