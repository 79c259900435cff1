"""An evaluation's figures as text."""

import textwrap
from collections.abc import Sequence

from eegreview.training.evaluation.metrics import Figures

_SCORES = ("sens.", "prec.", "F1")
_HEAD = (
    ["", "", "Analysed", "", "Seizures", "Seizure-free", "Event", "", "", "False", "Sample", *[""] * 4],
    ["", "Hours", "%", "AUC", "found", "marked", *_SCORES, "a day", *_SCORES, "spec.", "acc."],
)
_WIDTH = 110
_LEGEND = (
    "AUC is over the analysed seconds. Seizures found: a mark overlaps the seizure. Seizure-free marked: "
    "recordings without a seizure that got a mark. Event and sample scores are SzCORE's, in percent."
)


def format_report(report: Figures) -> str:
    blocks = [textwrap.fill(f"{report['detector']}: {report['protocol']}", _WIDTH)]
    if report["all"]:
        blocks.append(_table(report))
    if report["trained_on"]:
        blocks += [
            "SUBJECTS THAT THE MODEL WAS TRAINED ON: no measure of accuracy",
            _table(report["trained_on"]),
        ]
    blocks += [textwrap.fill(text, _WIDTH) for text in (_LEGEND, *report["warnings"])]
    return "\n\n".join(blocks)


def _table(summary: Figures) -> str:
    rows: list[Sequence[str]] = [*_HEAD]
    for dataset, subjects in summary["subjects"].items():
        rows += [_row(f"{dataset} {subject}", figures) for subject, figures in subjects.items()]
    totals = summary["datasets"] | ({"All datasets": summary["all"]} if len(summary["datasets"]) > 1 else {})
    rows += [[""] * len(_HEAD[0]), *_HEAD]
    for name, figures in totals.items():
        rows += [_row(name, figures), _row("  mean of subjects", figures["subject_mean"])]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip() for row in rows
    )


def _row(name: str, figures: Figures) -> list[str]:
    def number(value: float | None, digits: int = 1, scale: float = 100) -> str:
        return "-" if value is None else f"{value * scale:.{digits}f}"

    def part(count: str, whole: str) -> str:
        return f"{figures[count]}/{figures[whole]}" if figures.get(whole) else "-"

    event, sample = figures["event"], figures["sample"]
    return [
        name,
        number(figures.get("seconds"), 2, 1 / 3600),
        number(figures.get("analysed_share"), 0),
        number(figures["auc"], 3, 1),
        part("seizures_found", "seizures"),
        part("seizure_free_marked", "seizure_free"),
        *(number(event[key]) for key in ("sensitivity", "precision", "f1")),
        number(event["fp_per_day"], 1, 1),
        *(number(sample[key]) for key in ("sensitivity", "precision", "f1", "specificity", "accuracy")),
    ]
