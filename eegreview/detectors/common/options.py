"""A detector's training options, from the text typed after ``--set``."""

import math
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any, TypeVar

from eegreview.errors import EegReviewError

_T = TypeVar("_T")
_SWITCH = {
    "true": True,
    "yes": True,
    "on": True,
    "1": True,
    "false": False,
    "no": False,
    "off": False,
    "0": False,
}


def parse_options(defaults: _T, settings: Mapping[str, str]) -> _T:
    """The dataclass ``defaults`` with ``settings`` read into it, each as the type of its default.

    A field's metadata may hold ``choices``, or a ``range`` of the least and the greatest value.
    """
    known = {entry.name: entry for entry in fields(defaults)}  # type: ignore[arg-type]
    changes = {}
    for typed, text in settings.items():
        if (name := typed.replace("-", "_")) not in known:
            raise EegReviewError(f"This detector has no option {typed!r}. It has {', '.join(known)}.")
        try:
            changes[name] = _parse(text.strip(), getattr(defaults, name), known[name].metadata)
        except ValueError as error:
            raise EegReviewError(f"The option {typed} cannot be {text!r}: it takes {error}.") from error
    return replace(defaults, **changes)  # type: ignore[type-var]


def _parse(text: str, default: Any, limits: Mapping[str, Any]) -> Any:
    if isinstance(default, tuple):
        return tuple(_parse(part.strip(), default[0], limits) for part in text.strip("[]()").split(","))
    if isinstance(default, bool):
        if text.lower() not in _SWITCH:
            raise ValueError("true or false")
        return _SWITCH[text.lower()]
    if isinstance(default, str):
        if text not in limits.get("choices", (text,)):
            raise ValueError(" or ".join(limits["choices"]))
        return text
    least, greatest = limits.get("range", (-math.inf, math.inf))
    wanted = "a whole number" if isinstance(default, int) else "a number"
    wanted += f" from {least:g} to {greatest:g}" if "range" in limits else ""
    try:
        value = type(default)(text)
    except ValueError:
        raise ValueError(wanted) from None
    if not (math.isfinite(value) and least <= value <= greatest):
        raise ValueError(wanted)
    return value
