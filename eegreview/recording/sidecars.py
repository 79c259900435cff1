"""The BIDS ``channels.tsv`` beside a recording: which channels are bad, and what each one is."""

import re
from dataclasses import replace
from pathlib import Path

from eegreview.errors import RecordingError
from eegreview.recording.companions import neighbours, plain_name
from eegreview.recording.formats.common.ini import read_whole
from eegreview.recording.formats.common.text import decode
from eegreview.recording.labels import identify
from eegreview.recording.model import Channel, Kind, Recording
from eegreview.words import listing

_DATA_NAME = re.compile(r"(sub-.+)_(?:eeg|ieeg|meg)", re.IGNORECASE)
_ENDING = "channels.tsv"
_LEVELS = 4
"""A sidecar is inherited from as far up as the data set's root: past ``eeg``, the session and the subject."""
_KINDS = {"ECG": Kind.ECG, "EKG": Kind.ECG, "EMG": Kind.EMG}
_KINDS |= dict.fromkeys(("EOG", "HEOG", "VEOG"), Kind.EOG) | dict.fromkeys(("SEEG", "ECOG", "DBS"), Kind.EEG)
_UNSTATED = ("", "N/A")


def apply_channels_table(recording: Recording) -> None:
    """Take over what the recording's sidecar says, if it has one, with a notice of each difference."""
    path = _find(recording.path)
    if path is None:
        return
    try:
        rows = _rows(path)
    except RecordingError as error:
        recording.notices += (f"{path.name} was not used: it {error.cause.removeprefix('it ')}.",)
        return
    channels, bad, retyped, named = list(recording.channels), set(), [], set()
    for index, channel in enumerate(recording.channels):
        name = next((name for name in _names(channel.label) if name in rows), None)
        if name is None or channel.kind is Kind.SPACER:
            continue
        named.add(name)
        stated = rows[name].get("type", "").upper()
        channels[index] = _as_typed(channel, stated)
        if (channels[index].kind, channels[index].electrode) != (channel.kind, channel.electrode):
            retyped.append(f"{channel.label} is {stated}")
        if rows[name].get("status", "").casefold() == "bad":
            bad.add(index)
    recording.channels = tuple(channels)
    recording.stated_bad |= bad
    unknown = [row["name"] for name, row in rows.items() if name not in named]
    statements = {
        "Bad, by channels.tsv": [channels[index].label for index in sorted(bad)],
        "By channels.tsv": retyped,
        "Named in channels.tsv, but not in the recording": unknown,
    }
    recording.notices += tuple(f"{lead}: {listing(names)}." for lead, names in statements.items() if names)


def _find(path: Path) -> Path | None:
    """The nearest sidecar whose entities (``sub-01``, ``task-rest``) are all among the recording's."""
    if not (match := _DATA_NAME.fullmatch(path.name.partition(".")[0])):
        return None
    entities = set(plain_name(match[1]).split("_"))
    for folder in path.absolute().parents[:_LEVELS]:
        found = [
            other
            for other in neighbours(folder / path.name, _ENDING)
            if set(plain_name(other.name).split("_")) - entities == {_ENDING}
        ]
        if found:
            return max(found, key=lambda other: len(other.name))
        if not re.fullmatch(r"i?eeg|meg|(sub|ses)-.+", folder.name):
            break
    return None


def _rows(path: Path) -> dict[str, dict[str, str]]:
    """By name in lower case."""
    lines = [[cell.strip(' "') for cell in line.split("\t")] for line in decode(read_whole(path)).split("\n")]
    columns = [cell.casefold() for cell in lines[0]]
    if "name" not in columns:
        raise RecordingError(path, "has no column called name")
    rows = (dict(zip(columns, cells, strict=False)) for cells in lines[1:])
    return {row["name"].casefold(): row for row in rows if row.get("name")}


def _names(label: str) -> list[str]:
    """Converters drop the ``EEG`` before a label, and a reference after it."""
    label = label.casefold()
    bare = re.sub(r"^(eeg|seeg|ecog|pol|ecg|eog|emg) ", "", label)
    return [label, bare, label.rpartition("-")[0], bare.rpartition("-")[0]]


def _as_typed(channel: Channel, stated: str) -> Channel:
    if stated in _UNSTATED:
        return channel
    if stated != "EEG":
        return replace(channel, kind=_KINDS.get(stated, Kind.OTHER), electrode=None, reference="ref")
    # Converters call every channel of an EDF file EEG, so a label that says ECG or SpO2 still counts.
    kind, electrode, reference = identify(channel.label)
    if channel.kind is Kind.OTHER and kind is Kind.EEG and channel.unit == "µV":
        return replace(channel, kind=kind, electrode=electrode, reference=reference)
    return channel
