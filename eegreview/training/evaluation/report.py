"""An evaluation as JSON, with what its figures cannot show, and their place on a model's card."""

import math
from collections.abc import Sequence
from dataclasses import asdict, replace
from statistics import median, mode
from typing import Any

from eegreview.detectors.card import ModelCard, write_card
from eegreview.detectors.curve import MeasuredCurve, ThresholdOrigin, choose_presets
from eegreview.detectors.registry import Model
from eegreview.errors import EegReviewError, ModelError
from eegreview.training.evaluation.measuring import Judging, Results
from eegreview.training.evaluation.metrics import Figures, by_coverage, summarise
from eegreview.training.evaluation.scored import ScoredExample
from eegreview.training.evaluation.tradeoff import threshold_for, tradeoff

REPORT_VERSION = 1
_CLIP_BELOW_S = 1200
_MOST_LISTED = 5
_ONLY_CLIPS = (
    "Most of these recordings are short clips. A rate is for a day of such recordings, and neither it nor "
    "precision says what long-term monitoring gives."
)


def make_report(
    detector: str,
    protocol: str,
    command: str,
    results: Results,
    failures: Sequence[EegReviewError] = (),
    judging: Judging | None = None,
) -> Figures:
    """The figures are of unseen subjects only; the others are in ``trained_on``."""
    judging = judging or Judging()
    unseen = summarise(results.outcomes, judging.apart, judging.specificity, judging.seizures_only)
    known = results.trained_on | {outcome.example.dataset for outcome in results.familiar}
    return {
        "format_version": REPORT_VERSION,
        "detector": detector,
        "protocol": protocol,
        "command": command,
        "thresholds": results.thresholds,
        "specificity": judging.specificity,
        "apart": list(judging.apart),
        "seizures_only": list(judging.seizures_only),
        "never_trained_on": sorted(set(unseen["datasets"]) - known) if results.trained_on else [],
        **unseen,
        "curves": {
            name: [_defined(asdict(point)) for point in tradeoff(group)]
            for name, group in by_coverage(judging.counted(results.outcomes)).items()
        },
        "trained_on": summarise(results.familiar, (), judging.specificity) if results.familiar else None,
        "refused": results.refused,
        "unreadable": [str(error) for error in failures],
        "warnings": _warnings(results) + [f"Left out: {error}" for error in failures[:_MOST_LISTED]],
    }


def _defined(values: dict[str, float]) -> Figures:
    return {name: None if math.isnan(value) else value for name, value in values.items()}


def _warnings(results: Results) -> list[str]:
    warnings = []
    if familiar := {outcome.example.subject for outcome in results.familiar}:
        total = len(familiar | {outcome.example.subject for outcome in results.outcomes})
        warnings.append(
            f"The model was trained on {len(familiar)} of these {total} subjects, or its card does not rule "
            "that out. Their figures are kept apart and say nothing about new patients."
        )
    if results.refused:
        name, cause = next(iter(results.refused.items()))
        warnings.append(
            f"The detector could not run on {len(results.refused)} of the recordings, which count as "
            f"unmarked. The first is {name}: {cause}."
        )
    lengths_s = [outcome.counts["seconds"] for outcome in results.outcomes + results.familiar]
    if lengths_s and median(lengths_s) < _CLIP_BELOW_S:
        warnings.append(_ONLY_CLIPS)
    return warnings


def add_to_card(model: Model, report: Figures, results: Results, judging: Judging) -> ModelCard:
    """Keep the figures on the card, with the curve and the presets. The weights are not touched.

    The curve is that of the window's default settings, so a run with a switch on adds its figures only.
    """
    model.card.verify(model.folder)
    if not results.outcomes:
        raise ModelError(model.folder, "it was trained on all these subjects, so they give it no figures")
    heading = ("assembled" if judging.assembled else "by subject") + ", gated" * bool(judging.switches)
    kept = (
        "protocol",
        "command",
        "specificity",
        "apart",
        "seizures_only",
        "never_trained_on",
        "coverage",
        "datasets",
    )
    entry = {key: _rounded(report[key]) for key in kept}
    entry["refused_recordings"] = len(report["refused"])
    entry["warnings"] = [warning for warning in report["warnings"] if warning == _ONLY_CLIPS]  # no file names
    card = replace(model.card, figures={**model.card.figures, heading: entry})
    heads = judging.whole_heads(results.outcomes)
    if not judging.switches and any(one.background.any() for one in heads):
        if judging.false_per_day is not None:
            card = _with_threshold(card, heads, judging.false_per_day)
        if any(one.example.seizures for one in heads):
            card = _with_curve(card, heads, report["protocol"])
    return write_card(model.folder, card)


def _with_threshold(card: ModelCard, heads: Sequence[ScoredExample], false_per_day: float) -> ModelCard:
    """The notes on the threshold that training chose go with it."""
    threshold, at_limit = threshold_for(heads, false_per_day)
    sources = sorted({one.example.dataset for one in heads if one.background.any()})
    origin = ThresholdOrigin(tuple(sources), hand_set=at_limit)
    notes = [note for note in card.notes if not note.startswith("The threshold")]
    aim = f"The threshold aims at {false_per_day:g} false candidates a day on whole heads."
    return replace(card, threshold=threshold, threshold_origin=origin, notes=(*notes, aim, origin.note))


def _with_curve(card: ModelCard, heads: Sequence[ScoredExample], protocol: str) -> ModelCard:
    calm = {one.example.dataset for one in heads if one.background.any()}
    sources = sorted({one.example.dataset for one in heads if one.example.seizures} | calm)
    curve = MeasuredCurve(
        tuple(tradeoff(heads, [card.threshold])),
        sum(len(one.example.seizures) for one in heads),
        round(sum(int(one.background.sum()) for one in heads) / 3600, 2),
        tuple(name if name in calm else f"the seizures of {name}" for name in sources),
        protocol,
        mode(one.gate for one in heads if one.background.any() or one.marks),
    )
    return replace(card, curve=curve, presets=choose_presets(curve.points, card.threshold))


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _rounded(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [_rounded(inner) for inner in value]
    return round(value, 3) if isinstance(value, float) else value
