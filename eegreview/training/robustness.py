"""Does a detector hold on other hospitals' files? Measured on subjects that its models never saw.

    python -m eegreview.training.robustness CORPUS RUN

RUN is the folder that ``eegreview evaluate CORPUS --out RUN`` wrote, or one model's folder.
"""

import argparse
import itertools
import math
import sys
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np

from eegreview.detectors.api import score_input
from eegreview.detectors.card import CARD_NAME
from eegreview.detectors.contract import Example, Scores
from eegreview.detectors.registry import Model, find_model
from eegreview.errors import AnalysisError, EegReviewError, FileError
from eegreview.timeline.spans import runs, second_mask
from eegreview.training.data.datasets import load_examples
from eegreview.training.data.provenance import familiar_subjects
from eegreview.training.data.splits import of_datasets
from eegreview.training.evaluation.alterations import CHANGES, Clip, join, read_clip
from eegreview.training.evaluation.measuring import Judging, judge
from eegreview.training.evaluation.metrics import figures, grouped
from eegreview.training.evaluation.scored import ScoredExample

_LONGEST_CLIP_S = 900
_LONG_S = 900
_BETWEEN_SEIZURES_S = 240
_AFTERMATH_S = 20
_EARLY_S = 10

Row = dict[str, str]


class HeldOut:
    """The examples that some model never saw, and what that model makes of them once altered."""

    def __init__(self, examples: Sequence[Example], folder: Path, threshold: float | None = None) -> None:
        self._judging = Judging(threshold)
        folders = [folder] if (folder / CARD_NAME).exists() else sorted(folder.glob("fold-*"))
        self._models: dict[str, Model] = {}
        for model in (find_model(None, one) for one in folders):
            for subject in {one.subject for one in examples} - set(familiar_subjects(model.card, examples)):
                self._models.setdefault(subject, model)
        if not self._models:
            raise FileError(folder, "it holds no model to which any of these subjects is new")
        self.examples = [example for example in examples if example.subject in self._models]
        self._detector = cache(lambda path: find_model(None, path).load())

    def judge(self, example: Example) -> ScoredExample:
        """A recording that the detector refuses has no marks."""
        model = self._models[example.subject]
        scores = Scores(model.name, np.full(math.ceil(example.duration_s), np.nan), model.card.threshold)
        with suppress(AnalysisError), example.open() as eeg:
            scores = score_input(model, self._detector(model.folder), eeg, overlays=False)
        return judge(example, scores, self._judging)

    def clips(self, together: Callable[[Example], object]) -> Iterator[tuple[Example, list[Clip]]]:
        """Clips that can be joined, since they share a dataset, a model and channels, with one's example."""
        keys = _groups(
            self.examples, lambda one: (one.dataset, self._models[one.subject].folder, together(one))
        )
        for examples in keys:
            alike: dict[object, list[Clip]] = defaultdict(list)
            for example in examples:
                if clip := read_clip(example, _LONGEST_CLIP_S):
                    alike[clip.channels].append(clip)
            yield from ((examples[0], clips) for clips in alike.values())


def _groups(examples: Sequence[Example], key: Callable[[Example], object]) -> list[list[Example]]:
    groups = defaultdict(list)
    for example in examples:
        groups[key(example)].append(example)
    return list(groups.values())


def changed(held: HeldOut) -> Iterator[Row]:
    """The same clips under each of ``CHANGES``."""
    outcomes: dict[str, list[ScoredExample]] = {name: [] for name in CHANGES}
    for example in held.examples:
        if clip := read_clip(example, _LONGEST_CLIP_S):
            for name, change in CHANGES.items():
                rng = np.random.default_rng(zlib.crc32(example.name.encode(errors="replace")))
                outcomes[name].append(held.judge(change(clip, rng).as_example(example)))
    for name, group in outcomes.items():
        row = {"Clips": name}
        for dataset, own in _by_dataset(group):
            found = figures(own)
            if found["seizures"]:
                row[f"{dataset} AUC"] = _auc(found["auc"])
                row[f"{dataset} found"] = f"{found['seizures_found']}/{found['seizures']}"
            if found["seizure_free"]:
                row[f"{dataset} marked"] = f"{found['seizure_free_marked']}/{found['seizure_free']}"
        yield row


def all_seizure(held: HeldOut) -> Iterator[Row]:
    """Each subject's seizures, end to end and repeated, with no background at all."""
    outcomes = [
        held.judge(_repeated(itertools.cycle(parts), _LONG_S).as_example(example))
        for example, clips in held.clips(lambda one: one.subject)
        if (parts := [part for clip in clips for part in _parts(clip, clip.labels == 1)])
    ]
    for dataset, own in _by_dataset(outcomes):
        shares = [second_mask(one.marks, len(one.labels)).mean() for one in own]
        yield {
            "All seizure": dataset,
            "Recordings marked": f"{np.count_nonzero(shares)}/{len(own)}",
            "Time marked, median": f"{np.median(shares):.0%}",
            "Time marked, mean": f"{np.mean(shares):.0%}",
        }


def no_seizure(held: HeldOut) -> Iterator[Row]:
    """All seizure-free clips of a fold, one after another; none is used twice."""
    outcomes = [
        held.judge(join(calm).as_example(example))
        for example, clips in held.clips(lambda one: None)
        if (calm := [clip for clip in clips if (clip.labels == 0).all()])
    ]
    for dataset, own in _by_dataset(outcomes):
        yield {
            "No seizure": dataset,
            "Hours": f"{sum(len(one.labels) for one in own) / 3600:.2f}",
            "Marks": str(sum(len(one.marks) for one in own)),
        }


def embedded(held: HeldOut) -> Iterator[Row]:
    """Each subject as one continuous recording, with their own background repeated around every seizure."""
    outcomes = []
    for example, clips in held.clips(lambda one: one.subject):
        ictal = [clip for clip in clips if (clip.labels == 1).any()]
        calm = [part for clip in clips for part in _parts(clip, _is_calm(clip.labels))]
        if ictal and calm:
            supply = itertools.cycle(calm)
            gap_s = max(_BETWEEN_SEIZURES_S, _LONG_S // (len(ictal) + 1))
            parts = [part for clip in ictal for part in (_repeated(supply, gap_s), clip)]
            outcomes.append(held.judge(join([*parts, _repeated(supply, gap_s)]).as_example(example)))
    for dataset, own in _by_dataset(outcomes):
        found = figures(own)
        yield {
            "Embedded": dataset,
            "Hours": f"{found['seconds'] / 3600:.1f}",
            "AUC": _auc(found["auc"]),
            "Found": f"{found['seizures_found']}/{found['seizures']}",
            "False candidates an hour": f"{(found['false_per_day'] or 0) / 24:.1f}",
            "Background marked": f"{1 - found['sample']['specificity']:.1%}",
        }


def onsets(held: HeldOut) -> Iterator[Row]:
    """Clips in which real background runs into the onset."""
    outcomes = [
        held.judge(example)
        for example in held.examples
        if example.seizures and min(example.seizures)[0] >= 3 * _EARLY_S
    ]
    for dataset, own in _by_dataset(outcomes):
        delays_s, early = [], 0
        for outcome in own:
            onset_s, end_s = min(outcome.example.seizures)
            before = [(start, stop) for start, stop in outcome.marks if start < end_s]
            delays_s += [start - onset_s for start, stop in before if stop > onset_s][:1]
            early += any(start < onset_s - _EARLY_S for start, _ in before)
        quartiles = np.percentile(delays_s, (25, 50, 75)) if delays_s else ()
        yield {
            "Onsets": dataset,
            "Found": f"{len(delays_s)}/{len(own)}",
            "Delay quartiles, s": ", ".join(f"{delay_s:g}" for delay_s in quartiles),
            f"Marked over {_EARLY_S} s early": f"{early}/{len(own)}",
        }


def _is_calm(labels: np.ndarray) -> np.ndarray:
    just_ended = np.convolve(labels == 1, np.ones(_AFTERMATH_S))[: len(labels)] > 0
    return (labels == 0) & ~just_ended


def _parts(clip: Clip, mask: np.ndarray) -> list[Clip]:
    return [clip.part(start, stop) for start, stop in zip(*runs(mask), strict=True) if stop - start > 1]


def _repeated(supply: Iterator[Clip], least_s: int) -> Clip:
    taken: list[Clip] = []
    while sum(len(clip.labels) for clip in taken) < least_s:
        taken.append(next(supply))
    return join(taken)


def _by_dataset(outcomes: Sequence[ScoredExample]) -> list[tuple[str, list[ScoredExample]]]:
    return list(grouped(outcomes, lambda example: example.dataset).items())


def _auc(value: float | None) -> str:
    return "-" if value is None else f"{value:.3f}"


TRIALS = {
    "changed": changed,
    "all-seizure": all_seizure,
    "no-seizure": no_seizure,
    "embedded": embedded,
    "onsets": onsets,
}


def table(rows: Sequence[Row]) -> str:
    """As Markdown."""
    head = list(dict.fromkeys(name for row in rows for name in row))
    lines = [head, ["---"] * len(head), *([row.get(name, "-") for name in head] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def main(words: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        "python -m eegreview.training.robustness",
        description="Measure a detector on altered and joined clips.",
    )
    parser.add_argument("dataset", type=Path, nargs="+", metavar="DATASET")
    parser.add_argument("run", type=Path, metavar="RUN", help="the --out folder of evaluate, or a model")
    parser.add_argument("--trials", nargs="+", choices=TRIALS, default=list(TRIALS))
    parser.add_argument("--test-on", nargs="+", metavar="NAME", help="these datasets only")
    parser.add_argument("--threshold", type=float, metavar="P", help="in place of each model's own")
    arguments = parser.parse_args(words)
    if arguments.threshold is not None and not 0 <= arguments.threshold <= 1:
        parser.error("--threshold takes a probability, from 0 to 1")
    try:
        examples = of_datasets(load_examples(*arguments.dataset), arguments.test_on or ())
        held = HeldOut(examples, arguments.run, arguments.threshold)
        for name in arguments.trials:
            rows = list(TRIALS[name](held))
            print(table(rows) if rows else f"No recording suits the trial {name}.", end="\n\n", flush=True)
    except EegReviewError as error:
        print(error, file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
