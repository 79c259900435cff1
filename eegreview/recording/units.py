"""Every spelling of a voltage."""

import re

MICROVOLT = "µV"

_VOLT = r"(?:v|volts?|в)"
_PREFIXES = (
    # After micro's own spellings come the marks that a wrong code page leaves of it.
    (r"u|μ|micro|mikro|mc|mk|мк|âμ|î¼|î1⁄4|ƒê|æ|\?+|\ufffd+|¦ì", 1.0),
    (r"m|milli|м", 1e3),
    (r"n|nano", 1e-3),
    (r"", 1e6),
)
_VOLTAGES = [(re.compile(rf"(?:{prefix}){_VOLT}"), factor) for prefix, factor in _PREFIXES]
_CYRILLIC_READ_AS_WESTERN = {"ìêâ": 1.0, "ìâ": 1e3}
_NO_UNIT = {
    "",
    "?",
    "n/a",
    "na",
    "none",
    "unknown",
    "au",
    "adu",
    "adc",
    "bit",
    "bits",
    "lsb",
    "count",
    "counts",
}


def _plain(unit: str) -> str:
    return re.sub(r"[\s.\-_\[\]()]", "", unit).casefold()


def microvolts_in(unit: str) -> float | None:
    """How many µV one ``unit`` is, or None where it is no voltage."""
    plain = _plain(unit)
    for pattern, factor in _VOLTAGES:
        if pattern.fullmatch(plain):
            return factor
    return _CYRILLIC_READ_AS_WESTERN.get(plain)


def is_uncalibrated(unit: str) -> bool:
    return _plain(unit) in _NO_UNIT
