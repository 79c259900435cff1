"""A page of traces: read, derived, filtered and thinned to what the screen can show."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from operator import itemgetter

import numpy as np

from eegreview.jobs import Progress, no_progress
from eegreview.recording.model import Kind, Recording, sample_range
from eegreview.signals.montage import Trace
from eegreview.signals.page.filters import Filters, apply_filters
from eegreview.signals.page.muscle import without_muscle
from eegreview.signals.page.thinning import extremes, thin_into, thinning_factor
from eegreview.timeline.spans import Span

_BLOCK_SAMPLES = 2_000_000
"""Of all channels together. It bounds the memory of a long, dense page and the wait for a cancel."""
_MOST_SUMMED_TERMS = 500
_MINOR_WEIGHT = 0.2
"""A channel that only makes up an average may go missing without blanking every trace."""
_GREATEST = 1e15
"""Beyond this a value is damage, and would overflow."""
_NO_FILTERS = Filters(0.0, 0.0)


@dataclass(frozen=True, eq=False)
class Curve:
    """One trace over a stretch of time; NaN where there is no signal."""

    times_s: np.ndarray
    values: np.ndarray

    def between(self, start_s: float, stop_s: float) -> np.ndarray:
        return self.values[slice(*np.searchsorted(self.times_s, (start_s, stop_s)))]


def trace_rate_hz(recording: Recording, trace: Trace) -> float:
    return max(recording.channels[index].rate_hz for index, _ in trace.terms)


def segments_within(recording: Recording, start_s: float, stop_s: float) -> Iterator[Span]:
    """The recorded parts of a stretch of time."""
    segments = recording.segments
    for index in range(bisect_left(segments, start_s, key=itemgetter(1)), len(segments)):
        first_s, last_s = segments[index]
        if first_s >= stop_s:
            return
        if last_s > start_s:
            yield max(first_s, start_s), min(last_s, stop_s)


def read_curves(
    recording: Recording,
    traces: Sequence[Trace],
    span: Span,
    filters: Filters,
    columns: int | None = None,
    progress: Progress = no_progress,
) -> list[Curve]:
    """Each trace from just before ``span`` to just after it. A trace's values do not depend on the span.

    With ``columns``, a trace that has many samples to a column keeps only the lowest and the highest of
    each, so no spike is lost.
    """
    rates_hz = [trace_rate_hz(recording, trace) for trace in traces]
    groups: dict[tuple[float, Filters], list[int]] = {}
    for row, trace in enumerate(traces):
        groups.setdefault(
            (rates_hz[row], filters.of(trace.label) if trace.voltage else _NO_FILTERS), []
        ).append(row)
    curves: dict[int, Curve] = {}
    for (rate_hz, own), rows in groups.items():
        members = [traces[row] for row in rows]
        if own.remove_muscle:  # it separates all traces together, whatever their own filters
            others = (row for row, trace in enumerate(traces) if rates_hz[row] == rate_hz and trace.voltage)
            members += [traces[row] for row in others if row not in rows]
        indices = {index for trace in members for index, _ in trace.terms}
        factor = 1
        if columns and all(recording.channels[index].rate_hz == rate_hz for index in indices):
            factor = thinning_factor(rate_hz, own, (span[1] - span[0]) * rate_hz / columns)
        rate_hz /= factor
        width = int((span[1] - span[0]) * rate_hz / columns) if columns else 1
        width = width if width > 2 else 1
        first = math.floor(span[0] * rate_hz / width) * width
        stop = (math.ceil(span[1] * rate_hz / width) + 1) * width
        step = (
            max(1, _BLOCK_SAMPLES // max(len(indices), len(members)) // max(1, factor // 2) // width) * width
        )
        blocks = []
        for begin in range(first, stop, step):
            progress((begin - first) / (stop - first))
            wanted = range(begin, min(begin + step, stop))
            block = _read_block(recording, members, wanted, rate_hz, own, factor)[: len(rows)]
            blocks.append(block if width == 1 else extremes(block, width))
        values = np.concatenate(blocks, axis=1) if len(blocks) > 1 else blocks[0]
        if width == 1:
            times_s = np.arange(first, stop) / rate_hz
        else:
            times_s = (first - 0.5 + (np.arange(values.shape[1]) + 0.5) * width / 2) / rate_hz
        curves.update((row, Curve(times_s, one)) for row, one in zip(rows, values, strict=True))
    return [curves[row] for row in range(len(traces))]


def swing(values: np.ndarray) -> float:
    """From the lowest known value to the highest; NaN without any."""
    return float(np.fmax.reduce(values)) - float(np.fmin.reduce(values)) if len(values) else math.nan


def usual_swings(recording: Recording, traces: Sequence[Trace], pieces: int = 7) -> list[float]:
    """Each trace's usual swing in two seconds, from a few spread pieces; 0 if it was flat in all."""
    found: list[list[float]] = [[] for _ in traces]
    for share in (np.arange(pieces) + 0.5) / pieces if traces and recording.segments else ():
        first_s, last_s = recording.segments[int(share * len(recording.segments))]
        start_s = first_s + share * max(0.0, last_s - first_s - 2)
        curves = read_curves(recording, traces, (start_s, start_s + 2), Filters())
        for swings, curve in zip(found, curves, strict=True):
            if (height := swing(curve.values)) > 0:
                swings.append(height)
    return [sorted(swings)[len(swings) // 2] if swings else 0.0 for swings in found]


def _read_block(
    recording: Recording,
    traces: Sequence[Trace],
    wanted: range,
    rate_hz: float,
    filters: Filters,
    factor: int,
) -> np.ndarray:
    """At ``rate_hz``, which is the traces' own rate over ``factor``."""
    indices = sorted({index for trace in traces for index, _ in trace.terms})
    weights = np.zeros((len(traces), len(indices)), np.float32)
    column = {index: at for at, index in enumerate(indices)}
    for row, trace in zip(weights, traces, strict=True):
        for index, weight in trace.terms:
            row[column[index]] += weight
    before, after = (math.ceil(margin_s * rate_hz) for margin_s in filters.margins_s)
    first, stop = wanted.start - before, wanted.stop + after
    result = np.full((len(traces), len(wanted)), np.nan, np.float32)
    for piece in segments_within(recording, first / rate_hz, stop / rate_hz):
        held = sample_range(*piece, rate_hz)
        low, high = max(held.start, wanted.start), min(held.stop, wanted.stop)
        if low >= high:
            continue
        samples = _read_at_rate(recording, indices, piece, rate_hz, factor)
        missing = _bridge(samples)
        lacking = max(0, before - (low - held.start)), max(0, after - (held.stop - high))
        rows, kept = _derive(weights, samples), slice(low - held.start, high - held.start)
        if filters.remove_muscle:
            eeg = [row for row, trace in enumerate(traces) if trace.kind is Kind.EEG and not trace.bad]
            rows = apply_filters(rows, rate_hz, replace(filters, high_cut_hz=0.0), *lacking)
            near = max(0, kept.start - after)
            rows[eeg, near:] = without_muscle(rows[eeg, near:], held.start + near, rate_hz)
            rows = apply_filters(rows, rate_hz, Filters(0.0, filters.high_cut_hz), *lacking)
        else:
            rows = apply_filters(rows, rate_hz, filters, *lacking, thinned=factor)
        if missing is not None:
            rows[(np.abs(weights) > _MINOR_WEIGHT).astype(np.float32) @ missing > 0] = np.nan
        result[:, low - wanted.start : high - wanted.start] = rows[:, kept]
    return result


def _derive(weights: np.ndarray, samples: np.ndarray) -> np.ndarray:
    if np.count_nonzero(weights) == len(weights) == np.count_nonzero(weights == 1):
        chosen = weights.argmax(axis=1)
        return samples if np.array_equal(chosen, np.arange(len(samples))) else samples[chosen]
    if np.count_nonzero(weights) > _MOST_SUMMED_TERMS:
        return weights @ samples
    # A matrix product wakes BLAS's threads, which then spin on the core that the next page needs.
    rows = np.zeros((len(weights), samples.shape[1]), np.float32)
    for row, column in zip(*np.nonzero(weights), strict=True):
        rows[row] += weights[row, column] * samples[column]
    return rows


def _read_at_rate(
    recording: Recording, indices: Sequence[int], span: Span, rate_hz: float, factor: int
) -> np.ndarray:
    """Channels at a lower rate are interpolated, so that they can be subtracted from the others."""
    held = sample_range(*span, rate_hz)
    samples = np.empty((len(indices), len(held)), np.float32)
    for target, index, row in zip(samples, indices, recording.read(indices, *span), strict=True):
        own_hz = recording.channels[index].rate_hz
        if own_hz == rate_hz:
            target[:] = row
        elif factor > 1:
            with np.errstate(all="ignore"):  # damaged samples, which ``_bridge`` finds
                thin_into(target, held.start, row, sample_range(*span, own_hz).start, factor)
        elif not len(row):
            target[:] = np.nan
        else:
            own_s = (sample_range(*span, own_hz).start + np.arange(len(row))) / own_hz
            target[:] = np.interp(np.arange(held.start, held.stop) / rate_hz, own_s, row)
    return samples


def _bridge(samples: np.ndarray) -> np.ndarray | None:
    """Fill in what is missing, so that the rest can be filtered, and say where that was."""
    if -_GREATEST < samples.min() <= samples.max() < _GREATEST:
        return None
    known = np.abs(samples) < _GREATEST
    for row, present in zip(samples, known, strict=True):
        at = np.flatnonzero(present)
        if len(at) < len(row):
            row[~present] = np.interp(np.flatnonzero(~present), at, row[at]) if len(at) else 0.0
    return (~known).astype(np.float32)
