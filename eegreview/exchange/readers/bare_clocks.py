"""Times that are written without colons, such as ``2231`` and ``22.31``, which look like seconds."""

import re
from collections.abc import Sequence

_RUN = re.compile(r"\d{1,6}")
_DOTTED = re.compile(r"(\d\d?)[.,](\d\d?)")
_DAY_SHARE = re.compile(r"0[.,]\d{3,}")


def with_colons(cells: Sequence[str], form: str) -> list[str] | None:
    """The cells with each number spelled as a time; None if one cannot be, or there is no number.

    ``form`` is what the column's name says. Without it, digits that a spreadsheet may have dropped are
    not filled in.
    """
    spelled, found = [], False
    for cell in cells:
        if re.fullmatch(r"[\d.,]+", cell) and cell.count(".") < 2:
            if not (cell := _spelled(cell, form)):
                return None
            found = True
        spelled.append(cell)
    return spelled if found else None


def _spelled(cell: str, form: str) -> str:
    if _RUN.fullmatch(cell) and (form or len(cell) > 2):
        digits = cell.zfill(6 if len(cell) > 4 or form == "hh:mm:ss" else 4)
        parts = [digits[at : at + 2] for at in range(0, len(digits), 2)]
    elif (dotted := _DOTTED.fullmatch(cell)) and (form or len(dotted[2]) == 2):
        parts = [dotted[1], dotted[2].ljust(2, "0")]
    elif form == "clock" and _DAY_SHARE.fullmatch(cell):  # as a spreadsheet stores a time
        minutes, seconds = divmod(round(float(cell.replace(",", ".")) * 86_400), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    else:
        return ""
    if any(int(part) > 59 for part in parts[1:]) or (int(parts[0]) > 24 and form in ("", "clock")):
        return ""
    return ":".join(parts if form == "mm:ss" else [*parts, "00"][:3])
