"""An evaluation's figures as text."""

import textwrap
from collections.abc import Sequence

from eegreview.training.evaluation.metrics import WHOLE_HEADS, Figures
from eegreview.training.evaluation.reader import QUEUES

_SCORES = ("sens.", "prec.", "F1")
_HEAD = (
    ["", "", "Analysed", "", "Seizures", "Seizure-free", "Event", "", "", "FP", "Sample", *[""] * 4],
    ["", "Hours", "%", "AUC", "found", "marked", *_SCORES, "a day", *_SCORES, "spec.", "acc."],
)
_WIDTH = 110
_LEGEND = (
    "A seizure is found if a candidate touches it, and a candidate is false if it touches none. Their rate "
    "is per day of distinct, analysed background; the 95 % intervals allow for clustering by person. AUC is "
    "over the analysed seconds. Seizure-free marked: recordings without a seizure that got a candidate. "
    "Event and sample scores are SzCORE's, in percent; its FP a day merges and forgives candidates."
)
_SAVED = ("Saved, %", "95 %", "Better/worse")
_READER_LEGEND = (
    "A simulated reader decides each patient's queue rightly, until 90 % or all of the seizures that have a "
    "candidate are found. Counts are sums over whole-head patients ({patients}), with a candidate on "
    "{seizures_with_candidate} of {seizures} seizures. False candidates: {own_false} in all of their own, "
    "and in each queue the {others_false} of people without seizures. Time is a random order. Saved is the "
    "share of false ones that likely spares against probability; better and worse count patients. A "
    "disguised seizure looks like its patient's background, so what is saved there owes nothing to its "
    "waveform."
)
_NO_REMARKS = {"apart": (), "seizures_only": ()}
_RATES_PER_DAY = (1, 2, 5, 10, 20, 50, 100)


def format_report(report: Figures) -> str:
    blocks = [textwrap.fill(f"{report['detector']}: {report['protocol']}", _WIDTH)]
    if report["datasets"]:
        blocks += [_table(report), _false_candidates(report), *_curve(report)]
    if report["trained_on"]:
        blocks += [
            "SUBJECTS THAT THE MODEL WAS TRAINED ON: no measure of accuracy",
            _table(report["trained_on"]),
            _false_candidates(report | report["trained_on"] | _NO_REMARKS),
        ]
    blocks += [textwrap.fill(text, _WIDTH) for text in (_LEGEND, *report["warnings"])]
    blocks += _reader(report["reader"]) if "reader" in report else []
    return "\n\n".join(blocks)


def _table(summary: Figures) -> str:
    rows: list[Sequence[str]] = [*_HEAD]
    for dataset, subjects in summary["subjects"].items():
        rows += [_row(f"{dataset} {subject}", figures) for subject, figures in subjects.items()]
    totals = dict(summary["datasets"])
    if len(totals) > 1 and summary["all"]:
        totals["All datasets"] = summary["all"]
    rows += [[""] * len(_HEAD[0]), *_HEAD]
    for name, figures in totals.items():
        rows += [_row(name, figures), _row("  mean of subjects", figures["subject_mean"])]
    return _aligned(rows)


def _false_candidates(report: Figures) -> str:
    """Each source under its kind of recording, with the totals of whole heads and single derivations."""
    named = [f"Sens. at {report['specificity']:.1%} spec."] if report["specificity"] is not None else []
    rows = [["", "People", "Found", "%", "95 %", "Background, h", "False", "a day", "95 %", "AUC", *named]]

    def add(name: str, figures: Figures) -> None:
        rows.append(
            [
                name,
                str(figures["subjects"]),
                f"{figures['seizures_found']}/{figures['seizures']}" if figures["seizures"] else "-",
                _number(figures["seizures_found_share"], 0),
                _range(figures["seizures_found_interval"], 0, 100),
                _number(figures["background_seconds"], 2, 1 / 3600),
                str(figures["false_candidates"]),
                _number(figures["false_per_day"], 1, 1),
                _range(figures["false_per_day_interval"], 1, 1),
                _number(figures["auc"], 3, 1),
                *(_number(figures["sample"]["sensitivity_at_specificity"]) for _ in named),
            ]
        )

    def titled(name: str) -> str:
        remarks = {
            "never_trained_on": " (never trained on)",
            "seizures_only": " (seizures only in total)",
        }
        return name + "".join(remark for key, remark in remarks.items() if name in report[key])

    sources = dict(report["datasets"])
    for coverage, total in report["coverage"].items():
        add(coverage.capitalize(), total)
        for name in [name for name in sources if name not in report["apart"]]:
            if sources[name]["coverage"] == coverage:
                add(f"  {titled(name)}", sources.pop(name))
    for name, figures in sources.items():
        add(f"{'Apart' if name in report['apart'] else 'Of both kinds'}: {titled(name)}", figures)
    return _aligned(rows)


def _curve(report: Figures) -> list[str]:
    """Some points of the whole heads' curve, where they hold both seizures and background."""
    points = [point for point in report["curves"].get(WHOLE_HEADS, ()) if None not in point.values()]
    chosen: dict[float, Figures] = {}
    for limit in _RATES_PER_DAY:
        over = max((at for at, point in enumerate(points) if point["false_per_day"] > limit), default=-1)
        chosen |= {point["threshold"]: point for point in points[over + 1 : over + 2]}
    rows = [
        [title, *(_number(point[name], digits, scale) for point in chosen.values())]
        for title, name, digits, scale in (
            ("Whole heads, at the threshold", "threshold", 2, 1),
            ("  seizures found, %", "found", 0, 100),
            ("  false a day", "false_per_day", 1, 1),
        )
    ]
    return [_aligned(rows)] if chosen else []


def _reader(reader: Figures) -> list[str]:
    if not reader["queues"]:
        return ["No reader was simulated: no unseen patient has a candidate on a seizure in a whole head."]
    rows = [["Candidates read (false ones)", "Until", "Time", "Probability", "Likely", *_SAVED]]
    for kind, goals in reader["queues"].items():
        for at, (goal, one) in enumerate(goals.items()):
            rows.append(
                [
                    "" if at else QUEUES[kind],
                    goal,
                    *(f"{read} ({one['false'][order]})" for order, read in one["read"].items()),
                    _number(one["saved"], 0),
                    " to ".join(_number(end, 0) for end in one["saved_interval"] or ()) or "-",
                    f"{one['patients_better']}/{one['patients_worse']}",
                ]
            )
    return [_aligned(rows), textwrap.fill(_READER_LEGEND.format(**reader), _WIDTH)]


def _number(value: float | None, digits: int = 1, scale: float = 100) -> str:
    return "-" if value is None else f"{value * scale:.{digits}f}"


def _range(interval: Sequence[float] | None, digits: int, scale: float) -> str:
    return "-".join(_number(end, digits, scale) for end in interval) if interval else "-"


def _aligned(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip() for row in rows
    )


def _row(name: str, figures: Figures) -> list[str]:
    def part(count: str, whole: str) -> str:
        return f"{figures[count]}/{figures[whole]}" if figures.get(whole) else "-"

    event, sample = figures["event"], figures["sample"]
    return [
        name,
        _number(figures.get("seconds"), 2, 1 / 3600),
        _number(figures.get("analysed_share"), 0),
        _number(figures["auc"], 3, 1),
        part("seizures_found", "seizures"),
        part("seizure_free_marked", "seizure_free"),
        *(_number(event[key]) for key in ("sensitivity", "precision", "f1")),
        _number(event["fp_per_day"], 1, 1),
        *(_number(sample[key]) for key in ("sensitivity", "precision", "f1", "specificity", "accuracy")),
    ]
