"""The voltage at every electrode at one instant."""

import math

import numpy as np

from eegreview.errors import EegReviewError
from eegreview.recording.model import Recording
from eegreview.signals.montage import AVERAGE, Headbox
from eegreview.signals.page.curves import read_curves
from eegreview.signals.page.filters import Filters

_LEAST_ELECTRODES = 6


def scalp_voltages(
    recording: Recording, headbox: Headbox, time_s: float, filters: Filters
) -> dict[str, float]:
    """In µV against the average, at the nearest sample. An ``EegReviewError`` says why there are none."""
    traces = {name: trace for name in headbox.averaged if (trace := headbox.trace((name, AVERAGE)))}
    if len(traces) < _LEAST_ELECTRODES:
        raise EegReviewError(
            f"A voltage map needs {_LEAST_ELECTRODES} or more good scalp electrodes on a common reference. "
            "This file does not have them: it may be recorded bipolar."
        )
    if not all(trace.calibrated for trace in traces.values()):
        raise EegReviewError("A voltage map needs channels in µV, and this file does not give their unit.")
    curves = read_curves(recording, list(traces.values()), (time_s, time_s), filters)
    values = (float(curve.values[np.abs(curve.times_s - time_s).argmin()]) for curve in curves)
    known = {name: value for name, value in zip(traces, values, strict=True) if not math.isnan(value)}
    if len(known) < _LEAST_ELECTRODES:
        raise EegReviewError("Nothing was recorded at the cursor.")
    return known
