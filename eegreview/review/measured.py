"""What a setting of the thresholds gave on test data, in words, and only where that is known."""

from dataclasses import replace

from eegreview.detectors.contract import Scores
from eegreview.detectors.curve import MeasuredCurve, OperatingPoint
from eegreview.detectors.gating import tunable
from eegreview.detectors.thresholds import PROBABILITY, Thresholds

_MUCH_MARKED = 0.05


def as_measured(scores: Scores, thresholds: Thresholds, probability: float) -> Thresholds:
    """At this probability, with the defaults of all else that changes the candidates."""
    for setting in tunable(scores, candidates_only=True):
        thresholds = thresholds.with_value(setting, setting.default)
    return replace(thresholds, probability=probability)


def measured_words(
    curve: MeasuredCurve | None, scores: Scores, thresholds: Thresholds, whole_head: bool
) -> str:
    """One line for under the slider. Empty for a model without a curve."""
    if curve is None:
        return ""
    if not whole_head:
        return "Test figures are for whole heads only"
    if curve.gate not in (None, scores.gate):
        return "No test figures for a recording of this length"
    point = curve.at(thresholds[PROBABILITY])
    if point is None or thresholds != as_measured(scores, thresholds, thresholds.probability):
        return "These settings were not tested"
    return f"In tests: {point_words(point)}"


def point_words(point: OperatingPoint) -> str:
    """Rounding never makes it all seizures, or no false candidate."""
    found = min(round(100 * point.found), 100 if point.found == 1 else 99)
    rate = point.false_per_day
    false = f"{rate:,.0f}" if rate >= 0.95 or not rate else f"{max(rate, 0.1):.1f}"
    words = f"found {found} %, {false} false a day"
    if point.background_marked >= _MUCH_MARKED:
        words += f", over {100 * point.background_marked:.0f} % of the time"
    return words


def curve_words(curve: MeasuredCurve) -> str:
    """What the figures rest on, and what they cannot say."""
    return (
        f"Measured on {curve.seizures:,} seizures and {curve.background_hours:,.1f} h of other EEG, from "
        f"people who were left out of training ({', '.join(curve.sources)}). The rate is for a day of "
        "such recordings, and this patient's may differ widely."
    )
