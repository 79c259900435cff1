"""Which file fills each stretch of a study's time, and reading such a stretch."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from eegreview.recording.model import Recording, sample_range
from eegreview.recording.study.document import Member
from eegreview.recording.study.matching import Terms
from eegreview.recording.study.resampling import read_at_rate
from eegreview.timeline.spans import Span


@dataclass(frozen=True)
class FilePiece:
    """A stretch of the study that one segment of one file fills."""

    start_s: float
    stop_s: float
    member: Member
    segment: Span


def fill(pieces: list[FilePiece], member: Member, segment: Span, at_s: float) -> float:
    """Put a segment into the time that ``pieces`` leave free, and return how much of it that is."""
    start_s, stop_s = (round(at_s + edge_s, 9) for edge_s in segment)
    place, shown_s = bisect_right(pieces, start_s, key=lambda piece: piece.stop_s), 0.0
    while start_s < stop_s - 1e-6:
        free_until_s = min(stop_s, pieces[place].start_s) if place < len(pieces) else stop_s
        if start_s < free_until_s - 1e-6:
            if place and start_s - pieces[place - 1].stop_s < 1e-6:
                start_s = pieces[place - 1].stop_s
            pieces.insert(place, FilePiece(start_s, free_until_s, member, segment))
            shown_s, place = shown_s + free_until_s - start_s, place + 1
        start_s = pieces[place].stop_s if place < len(pieces) else stop_s
        place += 1
    return shown_s


def read_piece(
    piece: FilePiece, file: Recording, span: Span, at_s: float, wanted: Sequence[tuple[float, Terms | None]]
) -> Iterator[tuple[int, range, np.ndarray]]:
    """``span`` of a piece whose file starts at ``at_s``. ``wanted`` has each channel's rate and its terms.

    Yields a place in ``wanted``, the study's samples that the span holds, and their values.
    """
    groups: dict[tuple[float, float], dict[int, None]] = {}
    for rate_hz, terms in wanted:
        for own, _ in terms or ():
            groups.setdefault((rate_hz, file.channels[own].rate_hz), {})[own] = None
    read: dict[tuple[float, int], np.ndarray] = {}
    for (rate_hz, _), owns in groups.items():
        if held := sample_range(*span, rate_hz):
            shift = round(at_s * rate_hz)
            local = range(held.start - shift, held.stop - shift)
            rows = read_at_rate(file, list(owns), piece.segment, local, rate_hz)
            read |= {(rate_hz, own): row for own, row in zip(owns, rows, strict=True)}
    given: set[int] = set()
    for at, (rate_hz, terms) in enumerate(wanted):
        if terms is None or not (held := sample_range(*span, rate_hz)):
            continue
        if len(terms) == 1 and terms[0][1] == 1 and terms[0][0] not in given:
            given.add(terms[0][0])
            yield at, held, read[rate_hz, terms[0][0]]
        else:
            parts = (np.float32(weight) * read[rate_hz, own] for own, weight in terms)
            yield at, held, sum(parts, np.zeros(len(held), np.float32))
