"""How well the search finds discharges planted in real EEG: ``python -m tests.benchmarks.planted``.

Each case draws a shape, a field and a background. Its discharges differ in size, width, the height of their
slow wave and, slightly, in field. As many decoys of the same sizes are planted: mirror images and inverted
copies. One discharge, taken at random with a carelessly chosen span, is the example. The figure is the share
of right ones among the best matches, as many as there are other discharges.
"""

import argparse
import csv
import os
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from eegreview.recording.memory import ArrayRecording
from eegreview.recording.opening import open_recording
from eegreview.search.finding import find_similar
from eegreview.search.matches import USUAL_LIKENESS, Pattern
from eegreview.signals.scalp import position
from eegreview.signals.stream.input import AnalysisInput

DESIGN = ("corpus/eegmmidb", "background/children", "corpus/chbmit")
"""The search's constants were chosen on these."""
HELD_OUT = (
    "corpus/siena",
    "background/infants",
    "background/elderly",
    "background/headset",
    "background/night-asleep",
)
SHAPES = {
    "spike": [(0.0, 0.012, -1.0), (0.04, 0.02, 0.35)],
    "spike and wave": [(0.0, 0.014, -1.0), (0.045, 0.02, 0.4), (0.19, 0.06, -0.5)],
    "sharp wave": [(0.0, 0.032, -1.0), (0.1, 0.05, 0.35), (0.3, 0.09, -0.25)],
    "polyspike": [(0.0, 0.01, -0.8), (0.06, 0.01, -1.0), (0.12, 0.01, -0.7), (0.3, 0.07, -0.5)],
    "3 Hz run": [
        (cycle / 3 + at_s, width_s, height)
        for cycle in range(5)
        for at_s, width_s, height in ((0.0, 0.013, -1.0), (0.04, 0.02, 0.4), (0.17, 0.05, -0.7))
    ],
}
"""Sums of bells: the time, the standard deviation and the height of each."""
_FOCI = ("F7", "T7", "P7", "F3", "C3", "P3", "Fp1", "O1", "F8", "T8", "P8", "F4", "C4", "P4", "Fp2", "O2")
_TOLERANCE_S = 0.1


@dataclass(frozen=True)
class Case:
    recording: ArrayRecording
    shape: str
    at_s: float
    length_s: float
    onsets_s: dict[str, np.ndarray]
    """Of the other ``right`` discharges and the ``mirror`` and ``inverted`` ones, as the example is cut."""


def on_sphere(electrode):
    x, y = position(electrode)
    down = np.hypot(x, y) * np.pi / 2
    return np.array(
        [x * np.pi / 2 * np.sinc(down / np.pi), y * np.pi / 2 * np.sinc(down / np.pi), np.cos(down)]
    )


def field(channels, place, moment, focus):
    """Of a dipole in a uniform sphere, on each channel. The largest potential on the scalp is 1."""

    def potential(name):
        if not name or not position(name):
            return 0.0
        offset = (at := on_sphere(name)) - place
        distance = np.linalg.norm(offset)
        return (2 * offset / distance**3 + (at + offset / distance) / (distance + offset @ at)) @ moment

    peak = max(map(potential, (*_FOCI, "Fz", "Cz", "Pz", focus)), key=abs)
    return np.array([potential(one.electrode) - potential(one.reference) for one in channels]) / abs(peak)


def discharge(shape, times_s, stretch=1.0, slow=1.0):
    bells = (
        height
        * (slow if width_s >= 0.05 else 1)
        * np.exp(-0.5 * ((times_s - at_s) / (width_s * stretch)) ** 2)
        for at_s, width_s, height in SHAPES[shape]
    )
    wave = sum(bells)
    return wave / np.abs(wave).max()


def plant(samples, channels, segments, random, sizes_uv=(100, 200), every_s=12.0, shape=None, clear=True):
    """A case: a discharge or a decoy about ``every_s`` seconds, and at least twelve in all."""
    rate_hz, shape = channels[0].rate_hz, shape or random.choice(list(SHAPES))
    named = {name for one in channels for name in (one.electrode, one.reference)}
    focus = random.choice([name for name in _FOCI if name in named])
    place = random.uniform(0.45, 0.75) * (on_sphere(focus) + random.normal(0, 0.1, 3))
    moment = on_sphere(focus) + random.normal(0, 0.35, 3)
    first_s = SHAPES[shape][0][0] - 3 * SHAPES[shape][0][1] - random.uniform(0, 0.15)
    last_s = SHAPES[shape][-1][0] + 2 * SHAPES[shape][-1][1] + random.uniform(0, 0.25)
    slots_s = np.concatenate([np.arange(start_s + 1, stop_s - 4, 3.5) for start_s, stop_s in segments])
    count = min(len(slots_s), max(12, round(3.5 * len(slots_s) / every_s)))
    times_s = random.choice(slots_s, count, replace=False) + random.uniform(0, 1, count)
    # On a single derivation the other hemisphere is only a smaller copy.
    kinds = np.resize(["right", "mirror" if len(channels) > 1 else "inverted", "right", "inverted"], count)
    clearness = []
    for time_s, kind in zip(times_s, kinds, strict=True):
        flip = np.array([-1 if kind == "mirror" else 1, 1, 1])
        moved, turned = place + random.normal(0, 0.02, 3), moment + random.normal(0, 0.07, 3)
        held = np.arange(round((time_s - 0.5) * rate_hz), round((time_s + 2.2) * rate_hz))
        wave = discharge(shape, held / rate_hz - time_s, random.uniform(0.85, 1.15), random.uniform(0.7, 1.3))
        size_uv = random.uniform(*sizes_uv) * (-1 if kind == "inverted" else 1)
        under = samples[
            :, round((time_s + first_s - 0.2) * rate_hz) : round((time_s + last_s + 0.2) * rate_hz)
        ]
        clearness.append(abs(size_uv) / (np.ptp(under, axis=1).max() + 1))
        samples[:, held] += size_uv * np.outer(field(channels, flip * moved, flip * turned, focus), wave)
    fit = kinds == "right"
    if clear:
        fit &= np.array(clearness) >= np.median(np.array(clearness)[fit])
    example = fit.argmax()
    kinds[example] = ""
    onsets_s = {kind: times_s[kinds == kind] + first_s for kind in ("right", "mirror", "inverted")}
    recording = ArrayRecording(samples, channels, segments)
    return Case(recording, shape, times_s[example] + first_s, last_s - first_s, onsets_s)


@cache
def people(source):
    """Each person's clips without a seizure, on the source's usual channels, if they make up a minute."""
    root = Path(os.environ.get("EEGREVIEW_TEST_DATA", "../shared"))
    clips = defaultdict(lambda: defaultdict(dict))
    for path in sorted((root / source).glob("sub-*/eeg/*_eeg.edf")):
        with path.with_name(path.name.replace("_eeg.edf", "_events.tsv")).open() as stream:
            if all(row["eventType"] == "bckg" for row in csv.DictReader(stream, delimiter="\t")):
                with open_recording(path) as recording:
                    clips[recording.channels][path.parts[-3]][path] = recording.duration_s
    return [list(own) for own in max(clips.values(), key=len, default={}).values() if sum(own.values()) >= 60]


def background(paths, most_s):
    """The clips as segments of one recording: its samples, channels and segments."""
    parts, segments, end_s = [], [], 0
    for path in paths:
        if most_s - end_s < 10:
            break
        with open_recording(path) as recording:
            channels, seconds = recording.channels, min(int(recording.duration_s), most_s - end_s)
            clip = np.array(recording.read(range(len(channels)), 0, seconds))
        parts.append(np.pad(clip, ((0, 0), (0, round(2 * channels[0].rate_hz)))))
        segments.append((end_s, end_s + seconds))
        end_s += seconds + 2
    return np.hstack(parts), channels, segments


def cases(source, count, sizes_uv, long, seed, clear=True):
    """Short: up to 5 minutes of one person. Long: up to an hour of many, with a discharge in 5 minutes."""
    clips = people(source)
    for number in range(count):
        random = np.random.default_rng([seed, number, len(source)])
        order = [clips[at] for at in random.permutation(len(clips))]
        paths = [path for person in order for path in person] if long else order[0]
        shape = list(SHAPES)[number % len(SHAPES)]
        yield plant(
            *background(paths, 3600 if long else 300), random, sizes_uv, 150 if long else 12, shape, clear
        )


def judged(case, onsets_s):
    """What each match is, best first and without the example."""

    def kind(onset_s):
        if (np.abs(case.onsets_s["right"] - onset_s) < _TOLERANCE_S).any():
            return "right"
        near = (
            name for name in ("mirror", "inverted") if (np.abs(case.onsets_s[name] - onset_s) < 0.5).any()
        )
        return next(near, "background")

    return ["example" if abs(onset_s - case.at_s) < _TOLERANCE_S else kind(onset_s) for onset_s in onsets_s]


def measure(some_cases):
    """Counts of what the best matches are, and of what passes the usual likeness; each case's share."""
    best, passing, shares, planted = Counter(), Counter(), [], 0
    for case in some_cases:
        found = find_similar(AnalysisInput(case.recording), Pattern(case.at_s, case.length_s))
        kinds, count = judged(case, found.onsets_s[1:]), len(case.onsets_s["right"])
        best.update(kinds[:count])
        passing.update(kinds[: int((found.likeness[1:] >= USUAL_LIKENESS).sum())])
        shares.append(kinds[:count].count("right") / count)
        planted += count
    return best, passing, np.array(shares), planted


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", nargs="*", default=HELD_OUT, help=f"the design used {', '.join(DESIGN)}")
    parser.add_argument("--cases", type=int, default=30, help="for each source")
    parser.add_argument("--uv", type=float, nargs=2, default=(100, 200), help="the least and greatest size")
    parser.add_argument("--long", action="store_true", help="up to an hour, with rare discharges")
    parser.add_argument("--any", action="store_true", help="the example need not be one of the clearer half")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    print(f"{'':26}planted  right  mirror  inverted  cases under 90 %  | from {USUAL_LIKENESS}: found  right")
    for source in given.sources:
        some = cases(source, given.cases, given.uv, given.long, given.seed, not given.any)
        best, passing, shares, planted = measure(some)
        print(
            f"{source:26}{planted:7}{best['right'] / planted:7.1%}{best['mirror']:8}{best['inverted']:10}"
            f"{f'{(shares < 0.9).sum()} of {len(shares)}':>18}{passing['right'] / planted:19.1%}"
            f"{passing['right'] / max(passing.total(), 1):7.1%}",
            flush=True,
        )


if __name__ == "__main__":
    main()
