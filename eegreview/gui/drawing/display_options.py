"""How a page is shown, the steps that each setting takes, and remembering them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from eegreview.gui.preferences import Preferences
from eegreview.signals.montage import AS_RECORDED, Headbox, Montage, Trace
from eegreview.signals.montage_files import all_montages, standard_montages
from eegreview.signals.page.filters import TIME_CONSTANTS_S, Filters
from eegreview.signals.page.names import with_old_names
from eegreview.timeline.spans import Span, union

SENSITIVITIES_UV_PER_MM = (1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100, 150, 200, 300, 500, 1000)
PAGES_S = (1, 2, 5, 10, 15, 20, 30, 60, 120, 300)
SPEEDS_MM_PER_S = (120, 60, 30, 15, 10, 6)
LOW_CUTS_HZ = (0, 0.1, 0.3, 0.5, 1, 1.6, 3, 5, 10, 80, *TIME_CONSTANTS_S)
HIGH_CUTS_HZ = (0, 15, 30, 35, 40, 50, 70, 100, 150, 300, 500)
NOTCHES_HZ = (0, 50, 60)
GAINS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 5, 10, 20, 50, 100)
_REMEMBERED: dict[str, Sequence[float]] = {
    "sensitivity_uv_per_mm": SENSITIVITIES_UV_PER_MM,
    "page_s": PAGES_S,
}
_REMEMBERED |= {
    "mm_per_s": (0, *SPEEDS_MM_PER_S),
}
_REMEMBERED |= dict.fromkeys(("elapsed", "others", "old_names"), (False, True))
FILTER_STEPS_HZ: dict[str, Sequence[float]] = {
    "low_cut_hz": LOW_CUTS_HZ,
    "high_cut_hz": HIGH_CUTS_HZ,
    "notch_hz": NOTCHES_HZ,
}


@dataclass(frozen=True)
class DisplayOptions:
    montage: Montage | None = None
    """None stands for longitudinal bipolar, or as recorded where the file cannot give that."""
    sensitivity_uv_per_mm: float = 7.0
    filters: Filters = field(default_factory=Filters)
    page_s: float = 10.0
    mm_per_s: float = 0.0
    """A paper speed, which then decides the length of a page; 0 leaves that to ``page_s``."""
    elapsed: bool = False
    """Shows time from the start, and neither clock time nor date."""
    others: bool = False
    """Adds to a montage the channels that are no EEG, EOG, EMG or ECG."""
    gains: tuple[tuple[str, float], ...] = ()
    hidden: frozenset[str] = frozenset()
    """Like ``gains``, by the label of the trace."""
    old_names: bool = False
    """Writes T3, T4, T5 and T6 for T7, T8, P7 and P8."""
    anonymous: bool = False
    """Paper shows time elapsed, and no words that could tell whose EEG it is."""
    free_text: bool = False
    """Anonymous paper keeps comments and notes, scrubbed."""

    def length_s(self, width_mm: float) -> float:
        return width_mm / self.mm_per_s if self.mm_per_s else self.page_s

    def name(self, trace: Trace) -> str:
        """The trace's label as it is written. A depth contact that is called T7 keeps its name."""
        return with_old_names(trace.label) if self.old_names and trace.electrodes else trace.label

    def montage_on(self, headbox: Headbox) -> Montage:
        if self.montage and headbox.layout(self.montage).traces:
            return self.montage
        return standard_montages()[0] if headbox.suits(standard_montages()[0]) else AS_RECORDED

    def traces_on(self, headbox: Headbox, page: Span) -> tuple[Trace, ...]:
        """``traces`` for one page. A channel that is bad anywhere on it is in none of its references."""
        traces, spans = self.traces(headbox), headbox.setup.bad_within(*page)
        if not spans:
            return traces
        reduced = headbox.without(frozenset(span.channel for span in spans))
        terms = {one.label: one.terms for one in reduced.layout(self.montage_on(headbox), self.others).traces}
        shown = []
        for trace in traces:
            own = union((span.start_s, span.stop_s) for span in spans if span.channel in trace.inputs)
            bad = trace.bad or own == (page,)
            shown.append(
                replace(
                    trace, terms=terms.get(trace.label, trace.terms), bad=bad, bad_spans=() if bad else own
                )
            )
        return tuple(shown)

    def traces(self, headbox: Headbox) -> tuple[Trace, ...]:
        gains = dict(self.gains)
        return tuple(
            replace(trace, gain=gains[trace.label]) if trace.label in gains else trace
            for trace in headbox.layout(self.montage_on(headbox), self.others).traces
            if trace.label not in self.hidden
        )


def stepped(steps: Sequence[float], value: float, by: int) -> float:
    """The step that lies ``by`` places from the one nearest to ``value``."""
    nearest = min(range(len(steps)), key=lambda at: abs(steps[at] - value))
    return steps[max(0, min(len(steps) - 1, nearest + by))]


def recall(preferences: Preferences, key: str, allowed: Sequence[Any], default: Any) -> Any:
    """A remembered value of the viewer's, if it is one of those allowed."""
    value = preferences.get(f"viewer.{key}", default)
    return value if value in allowed else default


def recall_options(preferences: Preferences, headbox: Headbox) -> DisplayOptions:
    """The options last chosen. Muscle removal and what was set for one trace never carry over."""
    options = DisplayOptions()
    filters = {
        key: recall(preferences, key, steps, getattr(options.filters, key))
        for key, steps in FILTER_STEPS_HZ.items()
    }
    values = {
        key: recall(preferences, key, steps, getattr(options, key)) for key, steps in _REMEMBERED.items()
    }
    name = preferences.get("viewer.montage", "")
    montage = next((one for one in all_montages() if one.name == name and headbox.suits(one)), None)
    return replace(options, montage=montage, filters=replace(options.filters, **filters), **values)


def remember_changes(preferences: Preferences, old: DisplayOptions, new: DisplayOptions) -> None:
    for keys, before, after in ((_REMEMBERED, old, new), (FILTER_STEPS_HZ, old.filters, new.filters)):
        for key in keys:
            if getattr(after, key) != getattr(before, key):
                preferences.set(f"viewer.{key}", getattr(after, key))
    if new.montage and new.montage != old.montage:
        preferences.set("viewer.montage", new.montage.name)
