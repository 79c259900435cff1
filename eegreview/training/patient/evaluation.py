"""Measuring what is learned within each patient, beside a consensus that never saw them, and their blend."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from eegreview.detectors.common.options import parse_options
from eegreview.detectors.contract import Example, FitOptions, Scores
from eegreview.detectors.few_shot.model import blend
from eegreview.detectors.few_shot.options import FewShotOptions
from eegreview.detectors.few_shot.trials import Trial, plan_trials, run_trials
from eegreview.detectors.registry import patient_learner
from eegreview.errors import EegReviewError
from eegreview.training.evaluation.measuring import judge
from eegreview.training.evaluation.metrics import Figures, ScoredExample, figures

_LEARNER = patient_learner()
_COLUMNS = {"auc": "AUC", "seizures_found": "found", "background_marked": "false"}
_PROTOCOL = (
    "within patient: each trial learns one seizure and some background, and scores the other recordings"
)
_ALONE = (
    f"This is {_LEARNER} alone. To see it beside consensus and their blend, run "
    "`evaluate --detector consensus --out DIR` and pass `--beside DIR`."
)

Patient = tuple[str, str]
"""Dataset and subject."""


def evaluate(
    examples: Sequence[Example], options: FitOptions, beside: Mapping[str, Scores] | None = None
) -> Figures:
    """``beside`` holds, by an example's name, the scores of a consensus trained without its subject."""
    weight = parse_options(FewShotOptions(), options.settings).blend
    patients: dict[Patient, list[Example]] = defaultdict(list)
    for example in examples:
        patients[example.dataset, example.subject].append(example)
    plans = {patient: plan_trials(own) for patient, own in patients.items()}
    for name in (one.name for own in plans.values() for plan in own for one in plan.test):
        if beside and name not in beside:
            raise EegReviewError(f"{name} has no saved consensus scores: finish that evaluation first.")
    trials: dict[Patient, list[Trial]] = {}
    done, total = 0, max(1, sum(map(len, plans.values())))
    for patient, own in plans.items():

        def progress(share: float, before: int = done, count: int = len(own)) -> None:
            options.progress((before + share * count) / total)

        trials[patient] = run_trials(own, replace(options, progress=progress))
        done += len(own)
    return summarise_trials(trials, beside, weight)


def summarise_trials(
    trials: Mapping[Patient, Sequence[Trial]], beside: Mapping[str, Scores] | None, weight: float
) -> Figures:
    """A patient's figure is the mean over their trials, and every other one the mean over patients."""
    subjects: dict[str, Figures] = defaultdict(dict)
    for (dataset, subject), own in trials.items():
        if own:
            means = _mean([_measure(trial, beside, weight) for trial in own])
            subjects[dataset][subject] = {"trials": len(own), **means}
    if not subjects:
        raise EegReviewError(
            f"No patient has enough to measure {_LEARNER} on: that takes seizures in two recordings, "
            "and background both to learn from and to test on."
        )
    return {
        "detector": _LEARNER,
        "protocol": _PROTOCOL,
        "blend": weight,
        "all": _group([one for own in subjects.values() for one in own.values()]),
        "datasets": {dataset: _group(list(own.values())) for dataset, own in subjects.items()},
        "subjects": dict(subjects),
        "left_out": ["/".join(patient) for patient, own in trials.items() if not own],
        "warnings": [] if beside else [_ALONE],
    }


def _measure(trial: Trial, beside: Mapping[str, Scores] | None, weight: float) -> Figures:
    outcomes: dict[str, list[ScoredExample]] = defaultdict(list)
    for example, own in trial.probability.items():
        outcomes[_LEARNER].append(judge(example, Scores(_LEARNER, own, trial.threshold)))
        if beside:
            other = beside[example.name]
            mixed = blend(own, trial.threshold, other.probability, other.threshold, weight)
            untaught, taught = (
                judge(example, other),
                judge(example, Scores(_LEARNER, mixed, trial.threshold)),
            )
            outcomes["consensus"].append(untaught)
            outcomes["blend"].append(taught)
            outcomes["queue"].append(ScoredExample(example, mixed, [*untaught.marks, *taught.marks]))
    return {name: _figures(own, ranked=name != "queue") for name, own in outcomes.items()}


def _figures(outcomes: Sequence[ScoredExample], ranked: bool) -> Figures:
    """The queue holds the candidates of consensus and of the blend, and has no probability of its own."""
    found = figures(outcomes)
    specificity = found["sample"]["specificity"]
    return {
        **({"auc": found["auc"]} if ranked else {}),
        "seizures_found": found["seizures_found_share"],
        "seizure_marked": found["sample"]["sensitivity"],
        "background_marked": None if specificity is None else 1 - specificity,
    }


def _methods(entry: Figures) -> list[str]:
    return [name for name, values in entry.items() if isinstance(values, dict)]


def _mean(entries: Sequence[Figures]) -> Figures:
    def mean(values: Iterable[float | None]) -> float | None:
        defined = [value for value in values if value is not None]
        return float(np.mean(defined)) if defined else None

    return {
        method: {name: mean(entry[method][name] for entry in entries) for name in entries[0][method]}
        for method in _methods(entries[0])
    }


def _group(patients: Sequence[Figures]) -> Figures:
    return {"patients": len(patients), "trials": sum(one["trials"] for one in patients), **_mean(patients)}


def table(report: Figures) -> str:
    columns = {
        method: [name for name in _COLUMNS if name in report["all"][method]]
        for method in _methods(report["all"])
    }
    rows = []
    for dataset, own in report["subjects"].items():
        rows += [
            *((f"  {subject}", entry) for subject, entry in own.items()),
            (f"{dataset}, mean", report["datasets"][dataset]),
        ]
    rows.append(("all, mean", report["all"]))
    width = max(len(title) for title, _ in rows)

    def line(title: str, trials: object, cells: Iterable[Iterable[str]]) -> str:
        return f"{title:{width}}{trials:>8}" + "".join(
            "  " + "".join(f"{cell:>8}" for cell in own) for own in cells
        )

    def cell(name: str, value: float | None) -> str:
        return "n/a" if value is None else f"{value:.3f}" if name == "auc" else f"{value:.1%}"

    lines = [
        f"{_LEARNER}, {report['protocol']}",
        "",
        line("", "", ([f"{method:>{8 * len(names)}}"] for method, names in columns.items())),
        line("", "trials", (map(_COLUMNS.__getitem__, names) for names in columns.values())),
    ]
    for title, entry in rows:
        cells = ([cell(name, entry[method][name]) for name in names] for method, names in columns.items())
        lines.append(line(title, entry["trials"], cells))
    lines += [
        "",
        "found: the share of the other seizures. false: the share of background time under candidates.",
    ]
    if "queue" in columns:
        lines.append("queue: the candidates of consensus and of the blend together, as in the window.")
    if report["left_out"]:
        lines.append(
            f"Left out, with too few seizures or too little background: {len(report['left_out'])} subjects."
        )
    return "\n".join([*lines, *report["warnings"]])
