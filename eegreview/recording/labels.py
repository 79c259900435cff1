"""What a channel's label says: its kind, its electrode and its reference."""

import re
from dataclasses import dataclass

from eegreview.recording.model import Channel, Kind
from eegreview.recording.units import MICROVOLT, is_uncalibrated, microvolts_in

_ROWS = (
    ("Fp", "z 1 2"),
    ("AF", "z 1 2 3 4 5 6 7 8 9 10"),
    ("F", "z 1 2 3 4 5 6 7 8 9 10"),
    ("FC", "z 1 2 3 4 5 6"),
    ("FT", "7 8 9 10"),
    ("C", "z 1 2 3 4 5 6"),
    ("T", "1 2 7 8 9 10"),
    ("CP", "z 1 2 3 4 5 6"),
    ("TP", "7 8 9 10"),
    ("P", "z 1 2 3 4 5 6 7 8 9 10"),
    ("PO", "z 1 2 3 4 5 6 7 8 9 10"),
    ("O", "z 1 2 9 10"),
    ("I", "z 1 2"),
    ("N", "z"),
    ("A", "1 2"),
    ("M", "1 2"),
    ("Sp", "1 2"),
    ("Pg", "1 2"),
)
ELECTRODE_NAMES = tuple(row + place for row, places in _ROWS for place in places.split())
"""The 10-10 system, with ears, mastoids, and anterior temporal, sphenoidal and nasopharyngeal electrodes."""

_ELECTRODES = {name.upper(): name for name in ELECTRODE_NAMES} | {
    "T3": "T7",
    "T4": "T8",
    "T5": "P7",
    "T6": "P8",
}
_ZERO_FOR_O = {"01": "O1", "02": "O2"}
_COMMON_REFERENCES = {"A1", "A2", "M1", "M2", "CZ"}
_REFERENCES = {
    **dict.fromkeys(("", "REF", "REFERENCE", "RF", "ORG", "ORIG", "RAW", "COM", "CREF", "EEG", "UV"), "ref"),
    **dict.fromkeys(("AVG", "AV", "AVE", "AVR", "AVER", "AVERAGE", "AR", "CAR", "AVREF", "AVGREF"), "avg"),
    **dict.fromkeys(
        ("LE", "LM", "A12", "M12", "A1A2", "A2A1", "M1M2", "M2M1", "A1A22", "M1M22", "AAV"), "le"
    ),
    "G2": "g2",
    "CS2": "cs2",
}
_LOCAL_REFERENCES = {"LAP", "LAPLACIAN", "SD", "SRC", "SOURCE", "CSD"}
"""Each channel has its own, so no two of them may be subtracted."""

_LOOKALIKES = str.maketrans("АСМОРТ", "ACMOPT")
_WORD = re.compile(r"[^\W_]+(?:['’′]\d*)?")
_EEG_PREFIX = re.compile(r"(?:S|I)?EEG|ECOG|ЭЭГ")
_LEAD_IN = re.compile(r"POL|UNSPEC|(?:S|I)?EEG\d*|ECOG|ЭЭГ|(?:CH|CHAN|CHANNEL)\d*|\d+")

_NAMED_KINDS = (
    (Kind.ECG, re.compile(r"ECG|EKG|ЭКГ")),
    (Kind.EOG, re.compile(r"EOG|ЭOГ")),
    (Kind.EMG, re.compile(r"EMG|ЭMГ")),
)
_SITES = (
    (Kind.ECG, re.compile(r"II|III|AV[LF]|HEART|CARDIO|HERZ")),
    (Kind.EOG, re.compile(r"([LR]OC|[LR][UL][CE]|RAE|[LR][IS]O|[LR]?EYES?[LR]?|AUGE)\d?|[ILS]O[12]|E[12]")),
    (Kind.EMG, re.compile(r"[LR]?(CHIN|LEG|DELT|DELTOID|TIB|ARM|MENTON|SUBMENTAL|KINN)[LRZ]?\d?|[LR]AT\d?")),
)
_NOT_A_BIOPOTENTIAL = re.compile(
    r"(IMP|IMPEDANCE|QUALITY|CQ|AEEG|CFM|TREND|RATE|HR|PR|IBI|BURSTS?|SUPPR|PULSE|PLETH|OSAT|S[AP]O2|(ET)?CO2"
    r"|RESP\w*|THOR\w*|ABD\w*|CHEST|(AIR)?FLOW|SNOR\w*|TEMP|PHOT\w*|TRIG\w*|DTRIG|STATUS|STI|STIM|EVENTS?"
    r"|MARK\w*|MKR?|VNS|DC|ACC[XYZ]?|GYRO[XYZ]?|POSITION|GND|GROUND|OFFSET)\d*"
)


@dataclass(frozen=True)
class Reading:
    """A label taken apart."""

    kind: Kind
    electrode: str | None = None
    reference: str = "ref"
    name: str = ""
    """The input's own name in capitals, without prefix or reference; empty where the kind is beyond doubt."""


def identify(label: str) -> tuple[Kind, str | None, str]:
    """The kind, electrode and reference of one label. ``make_channels`` also weighs its neighbours."""
    reading = read_label(label)
    return reading.kind, reading.electrode, reading.reference


def electrode_named(name: str) -> str | None:
    """``Fp1`` for ``FP1`` and ``T7`` for ``T3``; None for any other kind of name."""
    return _ELECTRODES.get(name.strip().upper())


def make_channel(label: str, rate_hz: float, unit: str = MICROVOLT) -> Channel:
    """``unit`` is the file's. Every voltage is called µV, so the caller scales by ``microvolts_in(unit)``."""
    kind, electrode, reference = identify(label)
    calibrated = not is_uncalibrated(unit)
    if microvolts_in(unit) is not None:
        unit = MICROVOLT
    elif calibrated and kind is not Kind.SPACER and _measures_something_else(unit):
        kind, electrode, reference = Kind.OTHER, None, "ref"
    elif kind is Kind.EEG:
        calibrated = False
    return Channel(label, rate_hz, unit, kind, electrode, reference, calibrated)


def _measures_something_else(unit: str) -> bool:
    return bool(re.search(r"%|bpm|ohm|Ω|hg|pa\b|hz|deg|°|/|\^|²", unit, re.IGNORECASE))


def read_label(label: str) -> Reading:
    text = label.upper().translate(_LOOKALIKES)
    words = _WORD.findall(text)
    if not words:
        return Reading(Kind.SPACER if label.strip() else Kind.OTHER)
    if "$" in text or any(_NOT_A_BIOPOTENTIAL.fullmatch(word) for word in _own_words(words)):
        return Reading(Kind.OTHER)
    for kind, pattern in _NAMED_KINDS:
        if pattern.search(text):
            return Reading(kind)
    called_eeg = bool(_EEG_PREFIX.match(words[0]))
    name, *rest = _without_lead_in(words)
    if found := _electrode_and_reference(name, rest):
        return Reading(Kind.EEG, *found, name=name)
    for kind, pattern in _SITES:
        if any(pattern.fullmatch(word) for word in (name, *rest[:1])):
            return Reading(kind, name=name)
    if rest and rest[0].isdigit() and not name[-1].isdigit():
        name += rest[0]
    return Reading(Kind.EEG if called_eeg else Kind.OTHER, name=name)


def _own_words(words: list[str]) -> list[str]:
    """Without the ground of ``Fp1-GND``, which is that channel's reference."""
    return words[:-1] if len(words) > 1 and words[-1] in ("GND", "GROUND") else words


def _without_lead_in(words: list[str]) -> list[str]:
    """Drops ``EEG``, ``POL`` and a running number, apart or joined to the name."""
    while len(words) > 1 and _LEAD_IN.fullmatch(words[0]):
        if words[0][-1].isdigit():
            is_occipital = words[0] in _ZERO_FOR_O and words[1] in _COMMON_REFERENCES
            if is_occipital or not (_LEAD_IN.fullmatch(words[1]) or _electrode_and_reference(words[1], [])):
                break
        words = words[1:]
    joined = re.fullmatch(r"(?:EEG|POL)(\D.*)", words[0])
    return [joined[1], *words[1:]] if joined else words


def _electrode(word: str) -> str | None:
    return _ELECTRODES.get(word) or _ZERO_FOR_O.get(word)


def _electrode_and_reference(name: str, rest: list[str]) -> tuple[str, str] | None:
    if electrode := _electrode(name):
        return electrode, _reference(electrode, rest)
    for cut in range(min(len(name) - 1, 4), 1, -1):  # Fp1A1, FP1F7, Fp1Ref
        electrode, tail = _ELECTRODES.get(name[:cut]), name[cut:]
        if electrode and (tail in _ELECTRODES or tail in _REFERENCES):
            return electrode, _reference(electrode, [tail, *rest])
    return None


def _reference(electrode: str, words: list[str]) -> str:
    if "".join(words) in _REFERENCES:
        return _REFERENCES["".join(words)]
    words = [word for word in words if word not in ("EEG", "POL", "UV")]
    if words and words[-1].isdigit() and not (len(words) == 1 and words[0] in _ZERO_FOR_O):
        words = words[:-1]  # the number that an exporter gave to a repeated label
    if len(words) > 1 and words[0] == "REF":
        words = words[1:]  # Fp1 ref Cz
    if words and (second := _electrode(words[0])):
        if second == electrode:  # T3/T7
            return _reference(electrode, words[1:])
        if all(word == "REF" for word in words[1:]):
            return second
    token = "".join(words)
    if token in _LOCAL_REFERENCES:
        return f"around {electrode}".lower()
    for whole in ("REFERENCE", "AVERAGE"):  # cut short by the width of the field
        if len(token) > 3 and whole.startswith(token):
            token = whole
    return _REFERENCES.get(token) or (token.lower() if token.lower().islower() else f"ref {token.lower()}")
