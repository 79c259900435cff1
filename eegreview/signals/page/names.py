"""The two spellings of the temporal electrodes. Everything is stored in the modern one."""

import re

OLD_NAMES = {"T7": "T3", "T8": "T4", "P7": "T5", "P8": "T6"}
_MODERN = re.compile(rf"(?<![A-Za-z0-9'])({'|'.join(OLD_NAMES)})(?![A-Za-z0-9])")


def with_old_names(text: str) -> str:
    """Words about scalp electrodes, with T3, T4, T5 and T6 in place of T7, T8, P7 and P8."""
    return _MODERN.sub(lambda match: OLD_NAMES[match[1]], text)
