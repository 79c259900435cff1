"""An evaluation as JSON, with what its figures cannot show, and their place on a model's card."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import median
from typing import Any

from eegreview.detectors.card import write_card
from eegreview.detectors.registry import Model
from eegreview.errors import EegReviewError
from eegreview.training.evaluation.measuring import Results
from eegreview.training.evaluation.metrics import Figures, summarise

REPORT_VERSION = 1
_CLIP_BELOW_S = 1200
_MOST_LISTED = 5
_ONLY_CLIPS = (
    "These recordings are short clips, so precision and false marks a day say nothing of long-term EEG."
)


def make_report(
    detector: str, protocol: str, command: str, results: Results, failures: Sequence[EegReviewError] = ()
) -> Figures:
    """``all``, ``datasets`` and ``subjects`` hold unseen subjects only; the others are in ``trained_on``."""
    unseen = (
        summarise(results.outcomes) if results.outcomes else {"all": None, "datasets": {}, "subjects": {}}
    )
    return {
        "format_version": REPORT_VERSION,
        "detector": detector,
        "protocol": protocol,
        "command": command,
        "thresholds": results.thresholds,
        **unseen,
        "trained_on": summarise(results.familiar) if results.familiar else None,
        "refused": results.refused,
        "unreadable": [str(error) for error in failures],
        "warnings": _warnings(results) + [f"Left out: {error}" for error in failures[:_MOST_LISTED]],
    }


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


def add_to_card(model: Model, report: Figures, heading: str) -> None:
    """Keep the figures of each dataset under ``heading``. The weights are not touched."""
    model.card.verify(model.folder)
    entry = {key: _rounded(report[key]) for key in ("protocol", "command", "datasets")}
    entry["refused_recordings"] = len(report["refused"])
    entry["warnings"] = [warning for warning in report["warnings"] if warning == _ONLY_CLIPS]  # no file names
    write_card(model.folder, replace(model.card, figures={**model.card.figures, heading: entry}))


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _rounded(inner) for key, inner in value.items()}
    return round(value, 3) if isinstance(value, float) else value
