"""What each stage of the cascade keeps: ``python -m tests.benchmarks.cascade_stages CORPUS EVALUATION``.

EVALUATION is the folder of ``eegreview evaluate CORPUS --detector cascade --out EVALUATION``: each subject is
scored by the fold's model that never saw them. Each seizure clip is assembled with its subject's background
clips. Those do not reach the ten minutes at which the gate applies, so here it applies to all that are
at least three quarters background.
"""

import argparse
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

from eegreview.detectors.api import score_input
from eegreview.detectors.cascade import screening
from eegreview.detectors.cascade.declaration import ALL_ELECTRODES, GENERAL, ONE_ELECTRODE
from eegreview.detectors.gating import gated
from eegreview.detectors.registry import find_model
from eegreview.review.candidates import default_thresholds, find_candidates
from eegreview.training.data.datasets import load_examples
from eegreview.training.data.splits import make_splits
from eegreview.training.evaluation.assembled import assemble
from eegreview.training.evaluation.held_out import model_folder
from eegreview.training.evaluation.metrics import auc

MOST_SEIZURE = 0.25
RULES = {ALL_ELECTRODES: "all electrodes", ONE_ELECTRODE: "one electrode", GENERAL: "general"}


def stages(scores):
    """For each second, what each stage says, and the candidates."""
    thresholds = default_thresholds(scores)
    found = gated(scores, thresholds)
    anomalous = found.anomaly > found.anomaly_limit
    marked = np.zeros(len(anomalous), bool)
    for event in find_candidates(scores, thresholds):
        marked[int(event.onset_s) : int(np.ceil(event.stop_s))] = True
    return {
        "anomalous": anomalous,
        **{f"artifact: {word}": found.artifact == code for code, word in RULES.items()},
        "passes stages 1 and 2": anomalous & (found.artifact == 0),
        "stage 3 alone": scores.probability >= thresholds.probability,
        "candidate": marked,
    }, found.anomaly


def chosen(examples, most):
    counts = Counter()
    for example in assemble(examples):
        labels = example.labels(int(example.duration_s))
        if 0 < np.nanmean(labels) <= MOST_SEIZURE and counts[example.subject] < most:
            counts[example.subject] += 1
            yield example


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("evaluation", type=Path)
    parser.add_argument("--most", type=int, default=10, help="seizures a subject")
    arguments = parser.parse_args()
    screening.SHORTEST_REFERENCE_S = 0
    rows = defaultdict(list)
    for fold, split in enumerate(make_splits(load_examples(arguments.corpus))):
        model = find_model("cascade", model_folder(arguments.evaluation, fold))
        detector = model.load()
        for example in chosen(split.test, arguments.most):
            with example.open() as eeg:
                scores = score_input(model, detector, eeg)
            rows[example.dataset].append(
                (example.subject, example.labels(eeg.seconds), scores.probability, *stages(scores))
            )
    for dataset, found in rows.items():
        subjects, labels, probability, said, anomaly = zip(*found, strict=True)
        pooled = np.concatenate(labels)
        print(f"\n{dataset}: {len(found)} seizures of {len(set(subjects))} subjects")
        for name, values in (("the anomaly score", anomaly), ("stage 3", probability)):
            print(f"AUC of {name}: {auc(pooled, np.concatenate(values)):.3f}")
        print(f"{'':28}{'seizure s, %':>14}{'background s, %':>17}{'seizures touched':>18}{'mostly':>8}")
        for name in said[0]:
            marks = np.concatenate([one[name] for one in said])
            shares = np.array([one[name][own == 1].mean() for one, own in zip(said, labels, strict=True)])
            print(
                f"{name:28}{100 * marks[pooled == 1].mean():14.1f}{100 * marks[pooled == 0].mean():17.1f}"
                f"{(shares > 0).sum():18}{(shares > 0.5).sum():8}"
            )


if __name__ == "__main__":
    main()
