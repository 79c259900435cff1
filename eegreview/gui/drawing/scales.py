"""How tall each trace is drawn: EEG at the sensitivity, negative up, and the rest on scales of their own."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eegreview.gui.drawing.display_options import SENSITIVITIES_UV_PER_MM, stepped
from eegreview.gui.drawing.geometry import Numbers, PageGeometry
from eegreview.recording.model import Kind, Recording
from eegreview.recording.scale import ScaleJudgement
from eegreview.signals.montage import Trace
from eegreview.signals.page.curves import Curve, swing, usual_swings
from eegreview.signals.page.filters import Filters

_TALLEST_OWN_PX = 90.0


@dataclass(frozen=True)
class TraceScale:
    px_per_unit: float
    """Positive where greater values lie lower, as voltages do."""
    centre: float = 0.0
    note: str = ""
    """What the reader must know that the scale bar does not tell."""

    def y(self, values: Numbers, baseline: float) -> Numbers:
        return (values - self.centre) * self.px_per_unit + baseline


def round_step(least: float) -> float:
    """The smallest of 1, 2 or 5 times a power of ten that is at least ``least``."""
    decade = 10.0 ** math.floor(math.log10(least))
    return next(factor * decade for factor in (1, 2, 5, 10) if factor * decade >= least * (1 - 1e-9))


def at_sensitivity(trace: Trace) -> bool:
    return trace.calibrated and trace.unit == "µV" and trace.kind in (Kind.EEG, Kind.EOG, Kind.EMG)


class Scaler:
    """Keeps each trace's own scale the same from page to page."""

    def __init__(self, recording: Recording) -> None:
        self._recording = recording
        self._swings: dict[tuple[tuple[int, float], ...], float] = {}

    def scales(
        self, geometry: PageGeometry, curves: Sequence[Curve], sensitivity: float, filters: Filters
    ) -> list[TraceScale]:
        own = [trace for trace in geometry.traces if trace.voltage and not at_sensitivity(trace)]
        new = [trace for trace in own if trace.terms not in self._swings]
        self._swings.update(zip((one.terms for one in new), usual_swings(self._recording, new), strict=True))
        unknown_eeg = sorted(self._swings[trace.terms] for trace in own if trace.kind is Kind.EEG)
        room_px = min(geometry.row_px, _TALLEST_OWN_PX)
        found = []
        for trace, curve in zip(geometry.traces, curves, strict=True):
            height = swing(curve.values)
            state = "no signal" if math.isnan(height) else "flat" if height < 1e-9 and trace.voltage else ""
            notes = ["bad" if trace.bad else "partly bad" if trace.bad_spans else "", state]
            if not trace.voltage:
                found.append(_filling_scale(trace, curve, height, room_px, notes))
                continue
            per_mm = sensitivity
            if not at_sensitivity(trace):
                usual = self._swings[trace.terms]
                if trace.kind is Kind.EEG:  # one scale for all, so that they can be compared
                    usual = unknown_eeg[len(unknown_eeg) // 2] * sensitivity / 7
                usual = usual or height
                per_mm = round_step(usual * geometry.px_per_mm / (1.5 * room_px)) if usual > 1e-12 else 100.0
            per_mm /= trace.gain
            if not trace.calibrated:
                notes.append("uncalibrated")
            elif not at_sensitivity(trace) or trace.gain != 1:
                notes.append(f"{float(f'{per_mm:.3g}'):g} {trace.unit}/mm")
            notes.append(filters.describe_own(trace.label))
            centred = filters.of(trace.label).low_cut_hz > 0  # it has taken the offset out
            centre = 0.0 if centred or math.isnan(height) else _middle(curve.values)
            found.append(TraceScale(geometry.px_per_mm / per_mm, centre, _joined(notes)))
        return found

    def opening_sensitivity(self, geometry: PageGeometry, curves: Sequence[Curve], usual: float) -> float:
        """``usual``, unless depth contacts or a wrong unit make the recording unreadable at that.

        A first page is often noise or calibration, so it only raises the question: spread pieces decide.
        """
        on_scalp = sum(bool(trace.electrodes) for trace in geometry.traces) > len(geometry.traces) / 4

        def unreadable(fitting: float | None) -> bool:
            return fitting is not None and not usual / 200 < fitting <= usual * (40 if on_scalp else 2)

        if not unreadable(fitting_sensitivity(geometry, curves)):
            return usual
        traces = [trace for trace in geometry.traces if at_sensitivity(trace) and not trace.bad]
        fitting = _fitting(geometry, usual_swings(self._recording, traces))
        return fitting if fitting and unreadable(fitting) else usual


def may_open_at(better: float, usual: float, judgement: ScaleJudgement) -> bool:
    """Traces are enlarged unasked only if they cannot be EEG: suppression must look suppressed."""
    return better > usual or bool(judgement.refusal)


def fitting_sensitivity(
    geometry: PageGeometry, curves: Sequence[Curve], rows_tall: float = 1.3
) -> float | None:
    """The sensitivity at which the usual trace of this page fills its row; None if no trace follows it."""
    swings = [
        swing(piece)
        for trace, curve in zip(geometry.traces, curves, strict=True)
        if at_sensitivity(trace) and not trace.bad
        for piece in np.array_split(curve.values, 5)
    ]
    return _fitting(geometry, swings, rows_tall)


def step_sensitivity(now: float, by: int) -> float:
    """Beyond the usual steps, where only a file with the wrong unit is shown, it goes by 1, 2 and 5."""
    if SENSITIVITIES_UV_PER_MM[0] <= now <= SENSITIVITIES_UV_PER_MM[-1]:
        return stepped(SENSITIVITIES_UV_PER_MM, now, by)
    return min(max(round_step(now * (1.5 if by > 0 else 0.35)), 1e-9), 1e12)


def _fitting(geometry: PageGeometry, swings: Sequence[float], rows_tall: float = 1.3) -> float | None:
    if not (known := sorted(height for height in swings if height > 1e-9)):
        return None
    needed = known[len(known) // 2] * geometry.px_per_mm / (rows_tall * min(geometry.row_px, _TALLEST_OWN_PX))
    if not SENSITIVITIES_UV_PER_MM[0] / 10 <= needed <= SENSITIVITIES_UV_PER_MM[-1]:
        return round_step(needed)
    return min(SENSITIVITIES_UV_PER_MM, key=lambda step: abs(math.log(step / needed)))


def _filling_scale(trace: Trace, curve: Curve, height: float, room_px: float, notes: list[str]) -> TraceScale:
    if math.isnan(height):
        return TraceScale(-1.0, 0.0, _joined(notes))
    low = float(np.fmin.reduce(curve.values))
    reading = f"{low:.4g} to {low + height:.4g}" if height else f"{low:.4g}"
    px_per_unit = 0.85 * room_px * trace.gain / (height if height > 1e-20 else 1.0)
    return TraceScale(-px_per_unit, low + height / 2, _joined([*notes, f"{reading} {trace.unit}".strip()]))


def _middle(values: np.ndarray) -> float:
    known = values[~np.isnan(values)]
    return float(np.partition(known, len(known) // 2)[len(known) // 2])


def _joined(notes: Sequence[str]) -> str:
    return ", ".join(note for note in notes if note)
