"""What may be kept of an earlier analysis, once a recording has grown, was edited or has other bad spans.

A chunk's rows are kept with a proof: a digest of all that they depend on, with a checksum of every sample in
reach. Some stages also depend on a reference that is sampled from the whole recording, and would change with
each new minute. It is therefore taken from the recording as it was, its *basis*, until the recorded time
passes 10 minutes, 20, 40 and so on. Scores say so in a notice. References ignore bad spans, so that
these change only their own time.

While a recording grows, the worker trusts its earlier checksums. The run after the growth, or after
reopening, reads every sample again.
"""

import copy
import hashlib
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from eegreview.detectors.cache import Cache, digest_of
from eegreview.detectors.contract import GROWN, Detector
from eegreview.jobs import Progress
from eegreview.recording.model import Recording
from eegreview.signals.stream.chunk import GUARD_S
from eegreview.signals.stream.input import AnalysisInput
from eegreview.signals.stream.stage import Arrays, Stage
from eegreview.timeline.clock import format_duration
from eegreview.timeline.spans import Span, clipped

FIRST_BASIS_S = 600
"""Below it, detectors use other people's background in place of the recording's own."""
_BLOCK_S = 60
_GROUP_S = 3600
_UNSETTLED_S = 120
"""A share may show a file's new length before its new samples."""


@dataclass
class Memory:
    """What a process that follows a growing recording carries from one run to the next."""

    only_appended: bool = False
    """Take it on trust that the samples of the last run are unchanged. Finished results are then not kept."""
    segments: tuple[Span, ...] = ()
    checksums: dict[int, int] = field(default_factory=dict)
    detectors: dict[str, Detector] = field(default_factory=dict)
    rows: dict[tuple[str, int], tuple[str, Arrays]] = field(default_factory=dict)
    """By stage and first second, with their proof. An extra stage's are empty: its watcher has them."""


class Checksums:
    """One for each minute, read when first asked for, and kept for as long as its file is not written to."""

    def __init__(self, recording: Recording, cache: Cache, memory: Memory) -> None:
        self._recording, self._cache = recording, cache
        starts_s = range(0, math.ceil(recording.duration_s), _GROUP_S)
        self._states = [self._state(start_s) for start_s in starts_s]
        self._known = self._stored()
        before_s = memory.segments[-1][1] if memory.segments else 0.0
        self.on_trust = memory.only_appended and clipped(recording.segments, 0, before_s) == memory.segments
        if self.on_trust:
            settled = (before_s - _UNSETTLED_S) // _BLOCK_S
            self._known = {at: value for at, value in memory.checksums.items() if at < settled} | self._known
        memory.segments, memory.checksums = recording.segments, self._known

    def of(self, start_s: float, stop_s: float) -> list[int]:
        """Threads may ask at once: at worst, two read the same minute."""
        end_s = self._recording.duration_s
        blocks = range(max(0, int(start_s // _BLOCK_S)), math.ceil(min(stop_s, end_s) / _BLOCK_S))
        for at in blocks:
            if at not in self._known:
                self._known[at] = self._recording.checksum(at * _BLOCK_S, min((at + 1) * _BLOCK_S, end_s))
        return [self._known[at] for at in blocks]

    def save(self) -> None:
        if not self.on_trust:
            known = np.array(list(self._known.items()), np.int64).reshape(-1, 2)
            content = np.array(self._cache.content)
            arrays = {"known": known, "states": np.array(self._states), "content": content}
            self._cache.save("checksums", "all", arrays, proof="")

    def _state(self, start_s: int) -> str:
        span = start_s, start_s + _GROUP_S
        stamps = self._recording.stamps_in(*span)
        return digest_of(stamps, clipped(self._recording.segments, *span)) if stamps else ""

    def _stored(self) -> dict[int, int]:
        if not (held := self._cache.load("checksums", "all", proof="")):
            return {}
        (stamps, fingerprint), now = held["content"].tolist(), self._cache.content
        if stamps == now[0] and fingerprint != now[1]:  # an edit that kept the file's size and time
            return {}
        pairs = zip(held["states"].tolist(), self._states, strict=False)
        same = {group for group, (then, state) in enumerate(pairs) if state and then == state}
        return {at: value for at, value in held["known"].tolist() if at * _BLOCK_S // _GROUP_S in same}


class Reuse:
    """The cache as one run sees it. Chunks are to be cut from ``eeg``, which has the basis's mains."""

    def __init__(
        self, eeg: AnalysisInput, cache: Cache, memory: Memory | None = None, *, afresh: bool = False
    ) -> None:
        """``afresh`` makes the whole recording the basis."""
        self.cache = cache
        self.checksums = Checksums(eeg.recording, cache, memory or Memory())
        self._whole = self._basis = eeg.without_bad_spans()
        start = str(eeg.recording.anchor_s)  # an earlier file in a study is no growth
        held = None if afresh else cache.load("basis", "end", start)
        if held and (end_s := float(held["end_s"])) < eeg.recording.duration_s:
            earlier = copy.copy(eeg.recording)
            earlier.segments = clipped(earlier.segments, 0, end_s)
            basis = AnalysisInput(earlier, self._whole.setup)
            if _doublings(basis) == _doublings(eeg) > 0:
                self._basis = basis
        if self._basis is self._whole:
            cache.save("basis", "end", {"end_s": np.array(eeg.recording.duration_s)}, start)
        self.eeg = copy.copy(eeg)
        self.eeg.mains_hz = self._basis.mains_hz

    def notices(self, references: Sequence[Arrays]) -> tuple[str, ...]:
        """What a detector with these references must say, if the whole recording could give other scores."""
        if self._basis is self._whole or not (any(references) or self._whole.mains_hz != self.eeg.mains_hz):
            return ()
        first = format_duration(self._basis.recording.duration_s)
        what = "its usual background" if any(references) else "the mains frequency"
        return (f"{GROWN}, and {what} is still judged from its first {first}.",)

    def reference(self, stage: Stage, progress: Progress) -> Arrays:
        """The stage's reference from the basis. It is kept while the samples that it read are unchanged."""

        def proof(spans: Sequence[Sequence[float]]) -> str:
            samples = [self.checksums.of(*span) for span in spans]
            return digest_of(self._basis.recording.segments, self.eeg.mains_hz, samples)

        read = self.cache.load(stage.key, "sampled", proof="")
        if read and (held := self.cache.load(stage.key, "reference", proof(read["spans"].tolist()))):
            return held
        sampled = _Sampled(self._basis)
        if reference := stage.prepare(sampled, progress):
            self.cache.save(stage.key, "sampled", {"spans": np.array(sampled.spans_read)}, proof="")
            self.cache.save(stage.key, "reference", reference, proof(sampled.spans_read))
        return reference

    def proof(self, stage: Stage, reference_digest: str, span: tuple[int, int]) -> str:
        reach = span[0] - stage.margin_s - GUARD_S, span[1] + stage.margin_s + GUARD_S
        segment = clipped([self.eeg.segment_at(span[0])], *reach)
        bad = [
            (one.channel, float(one.start_s), float(one.stop_s)) for one in self.eeg.setup.bad_within(*reach)
        ]
        return digest_of(span, segment, bad, self.eeg.mains_hz, reference_digest, self.checksums.of(*reach))

    def rows(self, stage: Stage, start_s: int, proof: str, compute: Callable[[], Arrays]) -> Arrays:
        if (rows := self.cache.load(stage.key, str(start_s), proof)) is not None:
            return rows
        self.cache.save(stage.key, str(start_s), computed := compute(), proof)
        return computed

    def kept_rows(self, stage: Stage, span: tuple[int, int]) -> Arrays | None:
        """The engine's rows for one of its chunks, of a stage that has no reference."""
        return self.cache.load(stage.key, str(span[0]), self.proof(stage, digest_of_arrays({}), span))


def digest_of_arrays(arrays: Arrays) -> str:
    digest = hashlib.sha256()
    for name in sorted(arrays):
        digest.update(name.encode() + np.asarray(arrays[name]).tobytes())
    return digest.hexdigest()


class _Sampled(AnalysisInput):
    """An input that notes what is read of it."""

    def __init__(self, eeg: AnalysisInput) -> None:
        vars(self).update(vars(eeg))
        self.spans_read: list[Span] = []

    def read(self, indices: Sequence[int], start_s: float, stop_s: float) -> list[np.ndarray]:
        self.spans_read.append((start_s, stop_s))
        return super().read(indices, start_s, stop_s)


def _doublings(eeg: AnalysisInput) -> int:
    """0 below ``FIRST_BASIS_S`` of signal, 1 below twice that, and so on."""
    return (sum(stop_s - start_s for start_s, stop_s in eeg.runs) // FIRST_BASIS_S).bit_length()
