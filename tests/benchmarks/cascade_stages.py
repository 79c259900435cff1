"""What each stage of the cascade keeps: ``python -m tests.benchflags.cascade_stages CORPUS RUN``.

RUN is the folder of ``eegreview evaluate CORPUS --detector cascade --assembled --out RUN``. This reads the
scores that are saved there, of the recordings that hold a seizure and are long enough for the gate.
"""

import argparse
from collections import defaultdict
from pathlib import Path

import numpy as np

from eegreview.detectors.cascade.declaration import ALL_ELECTRODES, GENERAL, ONE_ELECTRODE
from eegreview.detectors.gating import gated
from eegreview.review.candidates import default_thresholds, find_candidates
from eegreview.training.data.datasets import load_examples
from eegreview.training.evaluation.assembled import assemble
from eegreview.training.evaluation.held_out import load_held_out
from eegreview.training.evaluation.metrics import auc, sensitivity_at

PAPERS_SPECIFICITY = 0.987
RULES = {ALL_ELECTRODES: "all electrodes", ONE_ELECTRODE: "one electrode", GENERAL: "general"}


def stages(scores):
    """For each second, what each stage says, and the candidates."""
    thresholds = default_thresholds(scores)
    found = gated(scores, thresholds)
    anomalous = found.anomaly > found.anomaly_limit
    proposed = np.zeros(len(anomalous), bool)
    for event in find_candidates(scores, thresholds):
        proposed[int(event.onset_s) : int(np.ceil(event.stop_s))] = True
    return {
        "anomalous": anomalous,
        **{f"artifact: {word}": found.artifact == code for code, word in RULES.items()},
        "passes stages 1 and 2": anomalous & (found.artifact == 0),
        "stage 3 alone": scores.probability >= thresholds.probability,
        "candidate": proposed,
    }, found.anomaly


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, nargs="+", help="the folders that evaluate was given")
    parser.add_argument("run", type=Path)
    arguments = parser.parse_args()
    examples = [example for example in assemble(load_examples(*arguments.corpus)) if example.seizures]
    saved, rows = load_held_out(arguments.run, examples), defaultdict(list)
    for example in examples:
        if (scores := saved.get(example.name)) and scores.gate:
            labels = example.labels(len(scores.probability))
            labels[: int(example.repeated_s)] = np.nan
            rows[example.dataset].append((example.subject, labels, scores.probability, *stages(scores)))
    if not rows:
        parser.error("RUN holds no gated scores of these folders")
    for dataset, found in rows.items():
        subjects, labels, probability, said, anomaly = zip(*found, strict=True)
        pooled = np.concatenate(labels)
        print(f"\n{dataset}: {len(found)} seizure clips of {len(set(subjects))} subjects")
        for name, values in (("the anomaly score", anomaly), ("stage 3", probability)):
            joined = np.concatenate(values)
            found_share = sensitivity_at(pooled, joined, PAPERS_SPECIFICITY) or 0
            print(f"{name}: AUC {auc(pooled, joined):.3f}, {found_share:.1%} at the paper's specificity")
        print(f"{'':28}{'seizure s, %':>14}{'background s, %':>17}{'seizures touched':>18}{'mostly':>8}")
        for name in said[0]:
            flags = np.concatenate([one[name] for one in said])
            shares = np.array([one[name][own == 1].mean() for one, own in zip(said, labels, strict=True)])
            print(
                f"{name:28}{100 * flags[pooled == 1].mean():14.1f}{100 * flags[pooled == 0].mean():17.1f}"
                f"{(shares > 0).sum():18}{(shares > 0.5).sum():8}"
            )


if __name__ == "__main__":
    main()
