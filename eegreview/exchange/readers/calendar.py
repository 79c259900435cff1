"""What a table says once and means for the rows below: the date, AM or PM, and the time zone."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta

from eegreview.exchange.readers.context import Context
from eegreview.exchange.readers.moments import DAY_S, Clock, offset_words

Dated = tuple[Mapping[str, date], Clock]
"""A date under each order in which it can be read, and a time."""
HALF_DAY_S = DAY_S / 2
_OFFSETS_S = [3600.0 * hours for hours in (*range(-12, 15), -3.5, 3.5, 4.5, 5.5, 5.75, 9.5, 10.5)]


def may_lack_half(clock: Clock) -> bool:
    return not clock.half and clock.seconds is not None and 3600 <= clock.seconds < 13 * 3600


def with_halves(
    clocks: dict[int, Clock], dated: dict[int, Dated], lines: Sequence[int], context: Context
) -> None:
    """Among times with AM or PM, one without is the first such time after the row above."""
    last_s: float | None = None
    for row in sorted((*clocks, *dated)):
        clock = clocks[row] if row in clocks else dated[row][1]
        if clock.half:
            last_s = clock.seconds
        elif last_s is not None and clock.seconds is not None and may_lack_half(clock):
            text = f"line {lines[row]}: the time has no AM or PM, though a time above it has."
            choices = {"in-order": "It is the next such time after the row above", "24-hour": "As written"}
            if context.choose("halves", text, choices, "in-order") == "in-order":
                last_s = (last_s + (clock.seconds - last_s) % HALF_DAY_S) % DAY_S
                _put(replace(clock, seconds=last_s, of_day=True), row, clocks, dated)


def carry_dates(
    clocks: dict[int, Clock], dated: dict[int, Dated], lines: Sequence[int], context: Context
) -> None:
    """A time without a date takes the date above it, or the next one where the clock has passed midnight."""
    above: Dated | None = None
    for row in sorted((*clocks, *dated)) if clocks and dated else ():
        if row in clocks and above:
            days, clock = above[0], clocks.pop(row)
            if (clock.seconds or 0) < (above[1].seconds or 0) and max(days.values()) < date.max:
                text = f"line {lines[row]}: the time has no date, and is earlier than the one above it."
                choices = {"next": "It is on the next day", "same": "It is on the same day"}
                back_s = (above[1].seconds or 0) - (clock.seconds or 0)
                short = context.recording.duration_s < DAY_S - back_s
                if context.choose("missing-dates", text, choices, "same" if short else "next") == "next":
                    days = {order: day + timedelta(days=1) for order, day in days.items()}
            dated[row] = (days, clock)
        above = dated.get(row)


def in_one_zone(clocks: dict[int, Clock], dated: dict[int, Dated], context: Context) -> None:
    """Times that name a zone, as the recording's clock showed them. That clock runs on through any change."""
    both = {**clocks, **{row: clock for row, (_, clock) in dated.items()}}
    zoned = {
        row: (c.seconds, c.offset_s)
        for row, c in both.items()
        if c.seconds is not None and c.offset_s is not None
    }
    if not zoned:
        return

    def moment_s(row: int) -> float:
        if row not in dated:
            return row
        return min(dated[row][0].values()).toordinal() * DAY_S + zoned[row][0] - zoned[row][1]

    asked = context.questions.get("zone")
    first_s = zoned[min(zoned, key=moment_s)][1]
    offsets_s = {
        offset_words(s): s for s in sorted({*_OFFSETS_S, *(offset_s for _, offset_s in zoned.values())})
    }
    text = "the times name a time zone, and the recording does not say which its clock kept at the start."
    choices = {words: f"UTC{words}" for words in offsets_s}
    default = asked.answer if asked and asked.answer in choices else offset_words(first_s)
    own_s = offsets_s[context.choose("zone", text, choices, default)]
    for row, (seconds, offset_s) in zoned.items():
        _put(replace(both[row], seconds=seconds - offset_s + own_s), row, clocks, dated)


def _put(clock: Clock, row: int, clocks: dict[int, Clock], dated: dict[int, Dated]) -> None:
    if row in clocks:
        clocks[row] = clock
    else:
        dated[row] = (dated[row][0], clock)
