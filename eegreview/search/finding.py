"""The search itself: from one example to every waveform like it."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from eegreview.errors import AnalysisError
from eegreview.jobs import Progress, no_progress, part_of
from eegreview.search.blocks import RATE_HZ, Piece, eeg_rows, plan_blocks, read_block
from eegreview.search.fields import blink_field, leading_channels, leading_derivations
from eegreview.search.likeness import Peaks, best_first, find_peaks, joined, spacing
from eegreview.search.matches import Pattern, SearchResult
from eegreview.search.template import PAD, Template, cut, make_template
from eegreview.search.whitening import TOP_HZ, WhiteBlock, whitened
from eegreview.signals.stream.input import AnalysisInput
from eegreview.timeline.spans import covered_share, union
from eegreview.words import percent

_MOST_ROWS = 32
_NEAR_BLOCKS = 12
"""These stay in memory, and a template is first learnt from them."""
_LEAST_SAMPLE = 60
_SAMPLE_ONE_IN = 6
_MOST_EXAMPLES = 24
_ENOUGH_EXAMPLES = 6
_SURE_Z = 4.5
_SURE_LIKENESS = 0.55
_SURE_NEAR = 0.8
_SURE_SHARE = 0.85
_STILL_LIKE = 0.8
_ROUNDS = 2
_FAINT = 7.0
_BESIDE_BLINK = 9.0
_LEAST_PRESENT = 0.5
"""Time is searched only if its good channels hold this share of the template."""


def find_similar(
    eeg: AnalysisInput,
    pattern: Pattern,
    accepted_s: Sequence[float] = (),
    rejected_s: Sequence[float] = (),
    progress: Progress = no_progress,
    threads: int = 1,
) -> SearchResult:
    """The waveforms like ``pattern``. An ``AnalysisError`` says why it cannot be an example.

    One example is noisy, so the surest matches are averaged into it and the search is repeated. The matches
    at the onsets ``accepted_s`` join the template in any case, and those at ``rejected_s`` never do.
    """
    search = _Search(eeg, pattern, threads)
    recorded_s = (one for one in accepted_s if Pattern(one, pattern.length_s).lies_in(eeg.recording))
    given = _spread([onset_s for onset_s in recorded_s if not search.is_example(onset_s)], _MOST_EXAMPLES)
    template, learnt = search.template(given), []
    near, everywhere = search.near, range(len(search.plan))
    short = len(near) == len(everywhere)
    for _ in range(_ROUNDS if short else 1):
        peaks = search.ranked(search.scan(template, near))
        sure = search.sure(peaks, given, rejected_s, _SURE_LIKENESS if short else _SURE_NEAR)
        enough = len(given) + len(sure) >= (1 if short else _ENOUGH_EXAMPLES)
        if not (enough and (better := search.refined(given, sure))):
            break
        template, learnt = better, sure
    if short or enough:
        peaks = search.ranked(search.scan(template, everywhere, progress))
    else:
        peaks, template, learnt = _find_rare(search, template, given, rejected_s, progress)
    if len(given) + len(learnt) < _ENOUGH_EXAMPLES:
        peaks = search.without_own_share(peaks, given, learnt)
    others = peaks.where(~search.is_example(peaks.onsets_s))
    searched = union([piece for pieces in search.searched.values() for piece in pieces])
    if (share := covered_share(searched, eeg.recording.segments)) < 0.99:
        search.notices.append(
            f"Only {percent(share)} of the time was searched: the rest lacks the example's channels."
        )
    return SearchResult(
        pattern,
        np.r_[pattern.at_s, np.maximum(others.onsets_s, 0).round(3)],
        np.r_[1.0, others.likeness.round(3)],
        leading_channels(eeg, search.rows, template.field),
        leading_derivations(eeg, search.rows, template.field),
        searched,
        tuple(search.notices),
    )


def _find_rare(
    search: "_Search",
    template: Template,
    accepted_s: Sequence[float],
    rejected_s: Sequence[float],
    progress: Progress,
) -> tuple[Peaks, Template, list[float]]:
    """The matches of a waveform that is rare near its example, its template and the onsets learnt from.

    More examples are sought in an even sample of the blocks. If it has too few, the others are searched too,
    and the waveform is so rare that the better template need only go over the blocks with the best matches.
    Either way a long recording is read little more than once.
    """
    everywhere = range(len(search.plan))
    count = min(len(everywhere), max(_LEAST_SAMPLE, len(everywhere) // _SAMPLE_ONE_IN))
    sample = np.linspace(0, len(everywhere) - 1, count).round().astype(int).tolist()
    sampled = count / (len(everywhere) + count)
    found = search.scan(template, sample, part_of(progress, 0, sampled))
    sure = search.sure(search.ranked(found), accepted_s, rejected_s, _SURE_LIKENESS)
    if len(accepted_s) + len(sure) >= _ENOUGH_EXAMPLES and (better := search.refined(accepted_s, sure)):
        return search.ranked(search.scan(better, everywhere, part_of(progress, sampled, 1))), better, sure
    others = [number for number in everywhere if number not in found]
    found |= search.scan(template, others, part_of(progress, sampled, 1 - sampled))
    sure = search.sure(search.ranked(found), accepted_s, rejected_s, _SURE_LIKENESS)
    if not (better := search.refined(accepted_s, sure)):
        return search.ranked(found), template, []
    best = sorted(found, key=lambda number: -found[number].likeness.max(initial=0.0))[:count]
    return search.ranked(found | search.scan(better, best, part_of(progress, 1 - sampled, 1))), better, sure


def _spread(values: Sequence[float], most: int) -> list[float]:
    return list(values[:: math.ceil(len(values) / most) or 1])


class _Search:
    """The state of one search: its rows, its blocks, and the whitened ones near the example."""

    def __init__(self, eeg: AnalysisInput, pattern: Pattern, threads: int) -> None:
        pattern.check(eeg.recording)
        self._eeg, self._at_s, self._threads = eeg, pattern.at_s, threads
        self._length = round(pattern.length_s * RATE_HZ)
        self._ignored: np.ndarray | None = None
        self._held: dict[int, list[WhiteBlock]] = {}
        self._waves: dict[float, np.ndarray] = {}
        self.notices: list[str] = []
        self.searched: dict[int, list[Piece]] = {}
        self.rows, self.plan = eeg_rows(eeg), plan_blocks(eeg)
        if not self.rows or not self.plan:
            raise AnalysisError(eeg.recording.path, "it has no good EEG channel to search")
        self._choose_rows()
        lowest_hz = min(eeg.channels[row.terms[0][0]].rate_hz for row in self.rows)
        self._highest_hz = min(TOP_HZ, 0.48 * lowest_hz)
        self.near: list[int] = np.argsort(self._distances(self._at_s))[:_NEAR_BLOCKS].tolist()
        self._look_at_example()

    def is_example(self, onsets_s: np.ndarray | float) -> np.ndarray:
        return np.abs(np.asarray(onsets_s) - self._at_s) < spacing(self._length) / RATE_HZ

    def template(self, others_s: Sequence[float]) -> Template:
        for onset_s in {self._at_s, *others_s} - self._waves.keys():
            self._waves[onset_s] = self._wave(onset_s)
        waves = np.array([self._waves[onset_s] for onset_s in (self._at_s, *others_s)])
        return make_template(waves, *self._home(), self._length)

    def sure(
        self, peaks: Peaks, accepted_s: Sequence[float], rejected_s: Sequence[float], least: float
    ) -> list[float]:
        """The onsets of the undecided matches that are good enough to learn from."""
        peaks = peaks.where(
            ~self.is_example(peaks.onsets_s) & (peaks.likeness >= least) & (peaks.z > _SURE_Z)
        )
        peaks = peaks.where(np.arange(min(len(peaks.z), 10 * _MOST_EXAMPLES)))
        apart_s = np.abs(peaks.onsets_s[:, None] - [*accepted_s, *rejected_s, math.inf])
        decided = apart_s < spacing(self._length) / RATE_HZ
        # Nothing is sure that is less alike than a match that was rejected.
        refused = peaks.likeness[decided[:, len(accepted_s) :].any(axis=1)].max(initial=0.0)
        good = peaks.likeness > max(_SURE_SHARE * peaks.likeness.max(initial=0.0), refused)
        return peaks.onsets_s[good & ~decided.any(axis=1)][: _MOST_EXAMPLES - len(accepted_s)].tolist()

    def refined(self, accepted_s: Sequence[float], sure_s: Sequence[float]) -> Template | None:
        """None without more examples, or if they have led away from the one that was chosen."""
        if not sure_s:
            return None
        template, home = self.template([*accepted_s, *sure_s]), self._home()[0]
        peaks = find_peaks(home, template)
        own = peaks.likeness[np.abs(peaks.onsets_s - self._at_s) < 0.05].max(initial=0.0)
        return template if own >= _STILL_LIKE * _SURE_LIKENESS else None

    def without_own_share(self, peaks: Peaks, accepted_s: Sequence[float], sure_s: Sequence[float]) -> Peaks:
        """Each of a few examples is like their average whatever it is, so the others alone judge it."""
        found, reach_s = [], spacing(self._length) / RATE_HZ
        for onset_s in sure_s:
            template = self.template([*accepted_s, *(other for other in sure_s if other != onset_s)])
            own = self._scan(template, int(self._distances(onset_s).argmin()))[0]
            found += [one.where(np.abs(one.onsets_s - onset_s) < reach_s) for one in own]
            peaks = peaks.where(np.abs(peaks.onsets_s - onset_s) >= reach_s)
        return best_first([peaks, *found], self._length)

    def scan(
        self, template: Template, numbers: Sequence[int], progress: Progress = no_progress
    ) -> dict[int, Peaks]:
        """The peaks of each of these blocks."""
        found: dict[int, Peaks] = {}
        pool = ThreadPoolExecutor(self._threads)
        try:
            with threadpool_limits(1):  # the blocks already keep every core busy
                results = pool.map(partial(self._scan, template), numbers)
                for number, (peaks, pieces) in zip(numbers, results, strict=True):
                    found[number], self.searched[number] = joined(peaks), pieces
                    progress(len(found) / len(numbers))
        finally:
            pool.shutdown(cancel_futures=True)
        return found

    def ranked(self, found: dict[int, Peaks]) -> Peaks:
        return best_first(list(found.values()), self._length)

    def _scan(self, template: Template, number: int) -> tuple[list[Peaks], list[Piece]]:
        energies = np.square(template.field)
        whites = [
            white
            for white in self._white(number)
            if energies[white.rows].sum() >= _LEAST_PRESENT * energies.sum()
        ]
        return [find_peaks(white, template) for white in whites], [
            piece for white in whites for piece in white.pieces
        ]

    def _white(self, number: int) -> list[WhiteBlock]:
        if number in self._held:
            return self._held[number]
        found = whitened(read_block(self._eeg, self.rows, self.plan[number]), self._highest_hz, self._ignored)
        if number in self.near:
            self._held[number] = found
        return found

    def _second_of(self, onset_s: float) -> int:
        """The searched second that is nearest to the middle of a match."""
        second = math.floor(onset_s + self._length // 2 / RATE_HZ)
        nearest = (min(max(second, first), last - 1) for first, last in self._eeg.runs)
        return min(nearest, key=lambda one: abs(one - second))

    def _distances(self, onset_s: float) -> np.ndarray:
        """From a match to each block; least for its own."""
        at = self._second_of(onset_s)
        return np.array([min(max(first - at, at + 1 - last) for first, last in one) for one in self.plan])

    def _home(self) -> tuple[WhiteBlock, int]:
        """The example's own block, and its first sample there."""
        second, whites = self._second_of(self._at_s), self._white(self.near[0])
        for white in whites:
            if any(first <= second < last for first, last in white.pieces):
                return white, round(white.block.sample_at(self._at_s, second))
        raise self._nothing_there()

    def _wave(self, onset_s: float) -> np.ndarray:
        second = self._second_of(onset_s)
        block = read_block(self._eeg, self.rows, [(second, second + 1)])
        return cut(block, block.sample_at(onset_s, second), self._length)

    def _nothing_there(self) -> AnalysisError:
        cause = f"every EEG channel is flat, missing or marked bad at {self._at_s:.10g} s"
        return AnalysisError(self._eeg.recording.path, cause)

    def _choose_rows(self) -> None:
        """Those that the example has. Of many, those in which it stands out, and a spread of the others."""
        wave = self._wave(self._at_s)
        present = np.flatnonzero(~np.isnan(wave[:, 0]))
        if not len(present):
            raise self._nothing_there()
        if len(present) > _MOST_ROWS:
            slopes = np.abs(np.diff((wave - np.nanmedian(wave, axis=0))[present], axis=1))
            rise = np.square(slopes[:, PAD : PAD + self._length]).mean(axis=1) / (
                np.median(slopes, axis=1) + 1e-3
            )
            ranked = present[np.argsort(-rise)]
            rest = np.sort(ranked[_MOST_ROWS // 2 :])
            spread = rest[np.linspace(0, len(rest) - 1, _MOST_ROWS // 2).astype(int)]
            self.notices.append(
                f"{_MOST_ROWS} of {len(present)} channels were searched, around the waveform."
            )
            present = np.sort(np.r_[ranked[: _MOST_ROWS // 2], spread])
        self.rows = [self.rows[row] for row in present]

    def _look_at_example(self) -> None:
        """A blink that falls on the example would be searched for in its place, unless it is all there is."""
        self._ignored = blink_field(self._eeg, self.rows, self._wave(self._at_s), self._length)
        if self._ignored is not None:
            if self.template([]).prominence >= _BESIDE_BLINK:
                self.notices.append("The example holds a blink, which was left out of it.")
                return
            self._ignored, self._held = None, {}
        if self.template([]).prominence < _FAINT:
            self.notices.append("The example hardly stands out from the background: choose a clearer one.")
