"""Text and numbers as they stand in a table's cells."""

import re

_FORMULA = re.compile(r"'*[=+\-@]")


def guard(text: str) -> str:
    """Text that a spreadsheet will not run as a formula. ``unguard`` gives it back."""
    text = text.strip()
    return f"'{text}" if _FORMULA.match(text) else text


def unguard(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and _FORMULA.match(cell) else cell


def decimal(value: float, places: int = 6) -> str:
    """A number with no exponent and no trailing zeros."""
    text = f"{value:.{places}f}".rstrip("0").rstrip(".")
    return "0" if text == "-0" else text
