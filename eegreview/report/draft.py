"""The clinician's own part of the report: the written sections and the chosen pages. The review keeps it."""

import contextlib
import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Self

from eegreview.signals.page.filters import FILTER_NAMES, Filters

SECTIONS = {
    "interpretation": "Interpretation",
    "background": "Background",
    "sleep": "Sleep",
    "interictal": "Interictal findings",
}
"""The title of each written section, in the report's order. An empty one is left out."""
_KEYS = {name: f"report/{name}" for name in SECTIONS} | {"interpretation": "text"}
_PAGES_KEY = "report/pages"


@dataclass(frozen=True)
class ChosenPage:
    """A page of EEG as the reader saw it. A missing setting is that of the other pages."""

    start_s: float
    length_s: float = 10.0
    caption: str = ""
    montage: str = ""
    sensitivity_uv_per_mm: float | None = None
    filters: Filters | None = None


@dataclass(frozen=True)
class Draft:
    sections: Mapping[str, str] = field(default_factory=dict)
    """The text under each name of ``SECTIONS``."""
    pages: tuple[ChosenPage, ...] = ()

    @classmethod
    def stored_in(cls, values: Mapping[str, Any]) -> Self:
        """From ``Review.values``."""
        sections = {name: text for name, key in _KEYS.items() if isinstance(text := values.get(key), str)}
        return cls(sections, tuple(_pages(values.get(_PAGES_KEY))))


def section_values(sections: Mapping[str, str]) -> dict[str, Any]:
    """For ``Review.set_values``. Each section has its own key, so two readers may write one each."""
    return {_KEYS[name]: text for name, text in sections.items()}


def page_values(pages: list[ChosenPage]) -> dict[str, Any]:
    """For ``Review.set_values``."""
    return {_PAGES_KEY: [asdict(page) for page in sorted(pages, key=lambda page: page.start_s)]}


def _pages(stored: Any) -> Iterator[ChosenPage]:
    for entry in stored if isinstance(stored, list) else ():
        with contextlib.suppress(KeyError, TypeError, ValueError):
            start_s, length_s = float(entry["start_s"]), float(entry["length_s"])
            sensitivity, filters = entry["sensitivity_uv_per_mm"], entry["filters"]
            if math.isfinite(start_s + length_s) and length_s > 0:
                yield ChosenPage(
                    start_s,
                    length_s,
                    str(entry["caption"]),
                    str(entry["montage"]),
                    float(sensitivity) if sensitivity else None,
                    _filters(filters) if filters else None,
                )


def _filters(stored: Mapping[str, Any]) -> Filters:
    low_hz, high_hz, notch_hz = (float(stored[key]) for key in ("low_cut_hz", "high_cut_hz", "notch_hz"))
    own = tuple((str(label), key, float(hz)) for label, key, hz in stored["own"] if key in FILTER_NAMES)
    return Filters(low_hz, high_hz, notch_hz, bool(stored["remove_muscle"]), own)
