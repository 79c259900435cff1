"""A file's channels as a whole. ``C3`` is a scalp electrode beside ``Cz``, and a contact among C1 to C64."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from eegreview.recording.labels import Reading, make_channel, read_label
from eegreview.recording.model import Channel, Kind
from eegreview.recording.units import MICROVOLT
from eegreview.words import listing

_NUMBERED = re.compile(r"(.*\D|)(\d{1,4})")
_NUMBER_AGAINST = re.compile(r"(?:(?:EEG|POL|CH|CHAN|CHANNEL) ?)*\d+ ?[-:] ?\w+", re.IGNORECASE)
_SPARE_INPUTS = re.compile(r"|X|EX[GT]?|AUX|BI?P|DIFF?|AC|N[AR]|MISC|IN(PUT)?|POLY|PNG|CH(AN(NEL)?)?")
_DENSE_CAP = {"AFz", "FCz", "CPz", "POz"}
_FULL_CAP = {"Fp1", "Fp2", "O1", "O2", "Cz"}


def make_channels(
    labels: Sequence[str], rates_hz: Sequence[float], units: Sequence[str]
) -> tuple[tuple[Channel, ...], list[str]]:
    """The channels, and notices of what was assumed about them."""
    channels = [make_channel(*fields) for fields in zip(labels, rates_hz, units, strict=True)]
    readings = [read_label(label) for label in labels]
    notices = []

    contacts, plain_numbers = _contacts(readings), _running_numbers(readings)
    if lookalikes := [labels[index] for index in sorted(contacts) if channels[index].electrode]:
        notices.append(
            f"Taken as numbered contacts, not as scalp electrodes: {listing(lookalikes)}. "
            "Assign them to electrodes if that is wrong."
        )
    for index in contacts | plain_numbers:
        is_eeg = index in contacts and channels[index].unit in (MICROVOLT, "")
        kind = Kind.EEG if is_eeg or "EEG" in labels[index].upper() else Kind.OTHER
        channels[index] = replace(channels[index], kind=kind, electrode=None, reference="ref")

    for index in _unnamed_inputs(channels):
        channels[index] = replace(channels[index], electrode=None, reference=channels[index].electrode or "")

    if not any(channel.kind is Kind.EEG for channel in channels):
        # Nothing is named as EEG ("Channel 1"), so the voltages of no other kind are.
        channels = [
            replace(channel, kind=Kind.EEG)
            if channel.kind is Kind.OTHER and channel.unit == MICROVOLT and reading.name
            else channel
            for channel, reading in zip(channels, readings, strict=True)
        ]
    return tuple(channels), notices + _doubts(channels, readings)


def _doubts(channels: Sequence[Channel], readings: Sequence[Reading]) -> list[str]:
    notices = []
    if zeros := [
        channel.label
        for channel, reading in zip(channels, readings, strict=True)
        if channel.electrode and reading.name.isdigit()
    ]:
        notices.append(f"A zero was read as the letter O (occipital) in: {listing(zeros)}.")
    counts = Counter(channel.label for channel in channels if channel.electrode)
    if repeated := [label for label, count in counts.items() if count > 1]:
        notices.append(f"Stored more than once; montages use the first: {listing(repeated)}.")
    if unscaled := [
        channel.label
        for channel in channels
        if not channel.calibrated and channel.kind not in (Kind.SPACER, Kind.OTHER)
    ]:
        notices.append(f"Uncalibrated, so amplitudes are not known in µV: {listing(unscaled)}.")
    return notices


def _unnamed_inputs(channels: Sequence[Channel]) -> list[int]:
    """``EEG 26-Cz`` beside ``EEG Fp1-Cz`` is input 26 against Cz, and not Cz after a running number."""
    references = Counter(channel.reference for channel in channels if channel.electrode)
    return [
        index
        for index, channel in enumerate(channels)
        if references[channel.electrode or ""] > 1 and channel.reference == "ref"
        if _NUMBER_AGAINST.fullmatch(channel.label)
    ]


def _running_numbers(readings: Sequence[Reading]) -> set[int]:
    """``01`` and ``02`` where they cannot be O1 and O2: beside ``03``, beside the real ones, or alone."""
    spelled = {reading.electrode for reading in readings if reading.electrode and not reading.name.isdigit()}
    counted = not spelled or any(reading.name == "03" for reading in readings)
    return {
        index
        for index, reading in enumerate(readings)
        if reading.electrode and reading.name.isdigit() and (counted or reading.electrode in spelled)
    }


def _contacts(readings: Sequence[Reading]) -> set[int]:
    """The channels that are numbered along a depth electrode, a grid or a dense net."""
    series = list(_series(readings))
    # A series proves itself by a number that no scalp electrode has, such as A3 or C7.
    proven = [
        (first, indices)
        for first, indices in series
        if not all(readings[index].electrode for index in indices)
        and (len(indices) > 3 or readings[indices[0]].electrode)
    ]
    proven += [one for one in series if one not in proven and _no_row_of_a_cap(readings, *one, series)]
    in_series = {index for _, indices in proven for index in indices}
    scalp = {reading.electrode or "" for index, reading in enumerate(readings) if index not in in_series}
    on_scalp = any(name.endswith("z") or name.startswith("Fp") for name in scalp)
    # Beside an implant, T1 to T8 are contacts too, unless a whole cap explains them.
    implanted = any(first == 1 for first, _ in proven) and not (scalp & _DENSE_CAP or scalp >= _FULL_CAP)
    # An amplifier's unused inputs (C65 to C128) start high.
    found = {index for first, indices in proven if first <= 2 or not on_scalp for index in indices}
    for first, indices in series:
        side_by_side = indices == list(range(indices[0], indices[0] + len(indices)))
        if first == 1 and len(indices) > 3 and implanted and (side_by_side or not on_scalp):
            found.update(indices)
    return found


def _no_row_of_a_cap(
    readings: Sequence[Reading], first: int, indices: list[int], series: list[tuple[int, list[int]]]
) -> bool:
    """Whether a series is a shaft, although each of its names could lie on the scalp."""
    stem = readings[indices[0]].name.rstrip("0123456789")
    if not readings[indices[0]].electrode:
        return False
    if any(character.isdigit() for character in stem):  # no montage has F3 against each of C1, C2 and C3
        return True
    if first != 1 or len(indices) < 4 or indices != list(range(indices[0], indices[0] + len(indices))):
        return False
    numbered = {index for _, members in series for index in members}
    others = {one.electrode for index, one in enumerate(readings) if one.electrode and index not in numbered}
    stems = {readings[members[0]].name.rstrip("0123456789") for start, members in series if start == 1}
    if len(stems) > 1 and all(len(one) == 1 for one in stems) and others <= {"Fz", "Cz", "Pz"}:
        return True  # a cap with whole rows has more than the midline beside them
    if stem == "T":  # T1 to T6 are usual on the scalp, and have no midline
        return not others
    return f"{stem}Z" not in map(str.upper, others) and not (others & _DENSE_CAP or others >= _FULL_CAP)


def _series(readings: Sequence[Reading]) -> Iterator[tuple[int, list[int]]]:
    """Each run of three or more consecutive numbers on one stem: its first number and its channels."""
    stems: dict[str, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for index, reading in enumerate(readings):
        if (match := _NUMBERED.fullmatch(reading.name)) and not _SPARE_INPUTS.fullmatch(match[1]):
            stems[match[1]][int(match[2])].append(index)
    for numbers in stems.values():
        for first in (number for number in list(numbers) if number - 1 not in numbers):
            indices = [numbers[first][-1]]
            while (following := first + len(indices)) in numbers:
                # Of a scalp C3 and a contact C3, the contact is the one stored next to C2.
                indices.append(min(numbers[following], key=lambda index: abs(index - indices[-1])))
            if len(indices) >= 3:
                yield first, indices
