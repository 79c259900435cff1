"""What the columns of a table mean, from their names."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

_UNITS = {
    "us|μs|usecs?|microseconds?": "us",
    "ms|msecs?|milliseconds?": "ms",
    "s|secs?|seconds?|sek|sekunden|secondes|secondi|segundos": "s",
    "mins?|mn|minutes?|minuten|minuti|minutos": "min",
    "h|hrs?|hours?": "h",
    "samples?": "samples",
}
_FORMS = "hhmmss|hmmss|mmss|hhmm|hmm|24h|clock|elapsed|relative|local|utc"
_UNIT = "|".join(_UNITS)
_SEIZURE = "seizures?|sz|ictal|anfalls?|crise"
_BEFORE = f"(?:{_SEIZURE}|event|eeg|electrographic|annotation|timeof|t|{_FORMS})*"
_AFTER = (
    f"(?:of(?:{_SEIZURE}|event))?(?:date(?=time))?(?:time|zeit)?(?:{_FORMS})?(?:(?:in)?(?P<unit>{_UNIT}))?"
)
_START = "onset|start|starts|begin|beginn|beginning|anfang|debut|inizio|inicio"
_END = "end|ends|stop|offset|finish|ende|fin|fine|einde"
_TIMES = (
    ("onset", _START),
    ("onset", "from|von|latency|tmin"),
    ("end", f"{_END}|to|until|bis|tmax"),
    ("duration", "duration|dur|length|len|dauer|duree|durata|duracion|duracao|duur"),
    ("onset", f"time|timestamp|datetime|zeit|uhrzeit|heure|ora|hora|tijd|timeofday|clock|elapsed|{_UNIT}"),
)
_OTHERS = (
    ("date", f"(?:{_SEIZURE}|event|{_START})?(?:date|datum|fecha|data)"),
    ("end_date", f"(?:{_END})(?:date|datum)"),
    ("day", "day|tag|jour"),
    ("label", "eventtype"),
    ("label", "trialtype"),
    ("label", f"(?:event|{_SEIZURE})?(?:labels?|type|typ|tipo|art|class|classification|category)"),
    ("label", "events?(?:name)?|ereignis|evenement|evento|marker|finding|befund|stage"),
    ("label", "(?:event)?(?:annotations?|description|desc|beschreibung|descrizione|descripcion|text)"),
    ("comment", "comments?|notes?|remarks?|kommentar|bemerkung(?:en)?|commentaires?|comentarios?|notiz"),
    ("value", "value|name|title"),
    (
        "flag",
        f"(?:is|was|has|true|real|confirmed)?(?:{_SEIZURE}|epileptic)(?:yn|yesno|present|confirmed|flag)?",
    ),
    (
        "confirmed",
        "(?:is|eeg)?(?:confirmed|verified|validated|valid|accepted|truepositive|bestatigt|correlate|real|"
        "true|correct|keep|included?|agreed?|tpfp)",
    ),
    (
        "refuted",
        "(?:is)?(?:art[ie]fa[ck]t|falsepositive|falsealarm|rejected|excluded?|deleted|pnes|nonepileptic)",
    ),
    ("kind", "kind"),
    ("half", "ampm"),
    ("channels", "channels?|chnames|electrodes?|kanal|kanale|canal|canaux|canali|canales"),
    ("status", "status|decision"),
    ("probability", "confidence|probability"),
    ("origin", "origin"),
    ("reviewer", "reviewer|reader|annotator|rater"),
    ("changed", "changed"),
    ("file", "(?:edf|eeg)?file(?:name)?|recording|edf|datei"),
    ("recording_duration", "recordingduration"),
    ("derived", "outsidesignal|sample"),
)
_PATTERNS = [(role, re.compile(f"{_BEFORE}(?:{names}){_AFTER}")) for role, names in _TIMES] + [
    (role, re.compile(names)) for role, names in _OTHERS
]
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_NO_UNIT = re.compile(
    rf"{_SEIZURE}|{_START}|{_END}|{_FORMS}|gmt|[hmsdy:]{{2,}}|yyyy|am|pm|in|of|from|since|the|time|day|date|"
    r"eeg|clinical|electro\w+|video|recording|file|approx\w*|est\w*|ca|total|optional|unix"
)
"""Words in a heading's brackets that say nothing of a unit."""
MOST_COLUMNS = 1000


@dataclass(frozen=True)
class Column:
    index: int
    name: str
    role: str = ""
    rank: int = 0
    """Among columns with one role, the lowest rank is used."""
    unit: str = ""
    form: str = ""
    """``clock``, ``elapsed`` or ``mm:ss`` where the name says so."""
    digits: str = ""
    """``hh:mm:ss``, ``hh:mm`` or ``mm:ss`` where the name says so."""
    key: str = ""
    """The name in lower case, letters and digits only."""
    unknown_unit: str = ""
    """What stands in brackets where a unit would, such as ``pages``."""

    @property
    def in_utc(self) -> bool:
        return bool(re.search(r"(?<![a-z])(?:utc|gmt)(?![a-z]| ?[+-])", self.name.casefold()))

    @property
    def names_only_a_unit(self) -> bool:
        return bool(re.fullmatch(_UNIT, self.key))

    @property
    def names_seizures(self) -> bool:
        return bool(re.search(_SEIZURE, self.key))


def _squashed(text: str) -> str:
    return "".join(letter for letter in unicodedata.normalize("NFKD", text.casefold()) if letter.isalnum())


def _column(index: int, name: str) -> Column:
    if len(name) > 80 or not any(map(str.isalpha, name)):
        return Column(index, name)
    key, whole = _squashed(_BRACKETS.sub("", name)), _squashed(name)
    for rank, (role, pattern) in enumerate(_PATTERNS):
        if match := pattern.fullmatch(key):
            bracketed = re.findall(r"(?:[^\W\d_]|:)+", " ".join(_BRACKETS.findall(name.casefold())))
            words = [*bracketed, match.groupdict().get("unit") or "", key]
            units = (unit for word in words for names, unit in _UNITS.items() if re.fullmatch(names, word))
            digits = _digits(whole.replace("length", ""))
            unit = "" if digits else next(units, "")
            strange = [] if unit or digits else [word for word in bracketed if not _NO_UNIT.fullmatch(word)]
            return Column(index, name, role, rank, unit, _form(whole, digits), digits, key, " ".join(strange))
    return Column(index, name, key=key)


def _digits(name: str) -> str:
    spellings = {
        "hh:mm:ss": "hmmss|hms$|hminsec",
        "mm:ss": "mm?ss$|mins(?:e[ck])$|mmss",
        "hh:mm": "hmm|hmin$|stdmin",
    }
    return next((digits for digits, pattern in spellings.items() if re.search(pattern, name)), "")


def _form(name: str, digits: str) -> str:
    if digits == "mm:ss":
        return digits
    if re.search("elapsed|relative|fromstart|sincestart", name):
        return "elapsed"
    return "clock" if re.search("clock|timeofday|uhrzeit|24h|localtime", name) else ""


class TableHeader:
    """A row read as column names. ``score`` is 0 where it cannot be a header."""

    def __init__(self, names: Sequence[str]) -> None:
        self.columns = [_column(index, name.strip()) for index, name in enumerate(names[:MOST_COLUMNS])]
        if not self.has("status", "description"):  # only the product's own tables give a kind
            self.columns = [replace(c, role="label") if c.role == "kind" else c for c in self.columns]
        self.onset = self.first("onset") or self.first("date")
        self.score = len({column.role for column in self.columns} - {""}) if self.onset else 0
        self.understood = sum(bool(column.role) for column in self.columns)

    def all(self, *roles: str) -> list[Column]:
        return sorted((column for column in self.columns if column.role in roles), key=lambda c: c.rank)

    def first(self, role: str) -> Column | None:
        return next(iter(self.all(role)), None)

    def has(self, *keys: str) -> bool:
        return set(keys) <= {column.key for column in self.columns}
