"""Columns of times, in any spelling, as seconds on the recording's own axis."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta

from eegreview.errors import EegReviewError
from eegreview.exchange.readers.bare_clocks import with_colons
from eegreview.exchange.readers.calendar import Dated, carry_dates, in_one_zone, with_halves
from eegreview.exchange.readers.columns import Column
from eegreview.exchange.readers.context import LATEST_S, Context, quoted
from eegreview.exchange.readers.moments import DAY_S, Clock, parse_clock, split_date
from eegreview.exchange.readers.numbers import LONGEST_VALUE, UNIT_S, Numbers
from eegreview.exchange.readers.text import tidy
from eegreview.timeline.clock import parse_time, since_midnight_s

_BLANK = {"", "n/a", "na", "nan", "none", "null", "-", "--", "–", "—", "?", "#n/a", "\\n"}
_SIMPLE = re.compile(r"-?\d{1,10}(?:\.(?:\d{1,2}|\d{4,20}))?")
_BARE_NUMBER = re.compile(r"\d{1,8}(?:[.,]\d+)?")  # a longer one is a Unix time
_UNIT_NAMES = {"s": "Seconds", "ms": "Milliseconds", "min": "Minutes", "h": "Hours", "samples": "Samples"}
_EPOCH = datetime(1970, 1, 1)
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_SLACK_S = 60.0
_FIRST_DAY = "Day 1 was taken to be the date on which the recording starts."
_WAYS = {
    "clock": "Time of day",
    "12-hour": "Time of day without its AM or PM",
    "elapsed": "Time since the start",
    "mm:ss": "Minutes and seconds",
}
_NO_LENGTH = re.compile(r"-1(?:[.,]0+)?|-9{2,4}|unknown|ongoing|unclear|unbekannt|\?+", re.IGNORECASE)
_DAY_NUMBER = re.compile(r"\(?\b(?:day|d|tag|jour|j|d[ií]a|giorno|dag)\.? ?(\d\d?)\b[),:]?", re.IGNORECASE)
_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_WEEKDAY = re.compile(rf"({'|'.join(_WEEKDAYS)})[a-z]*\.?,? (.*)")
_ORDERS = {"day-first": "Day first", "month-first": "Month first", "year-first": "Year first"}


def is_blank(cell: str) -> bool:
    return cell.casefold() in _BLANK


class Times:
    """Reads the time columns of one table. Of several readings it takes the one that fits the recording."""

    def __init__(self, lines: Sequence[int], numbers: Numbers, context: Context) -> None:
        self._lines = lines
        self._numbers = numbers
        self._context = context
        self._start = context.recording.start
        self._duration_s = context.recording.duration_s
        self._way = ""
        self._bare_clock = False

    def lengths(self, column: Column, cells: Sequence[str]) -> list[float | None]:
        cells = self._known(column, cells)
        if column.digits:
            cells = with_colons(cells, column.digits) or cells if column.digits != "hh:mm:ss" else cells
        values, clocks, dated = self._parse(column, cells)
        for row in dated:
            raise self._unreadable(column, cells[row], row)
        digits = column.digits or {"h": "hh:mm", "min": "mm:ss"}.get(column.unit, "")
        for row, clock in clocks.items():
            if clock.short_s is not None and clock.seconds is not None and digits not in ("hh:mm", "mm:ss"):
                text = f"line {self._lines[row]}: the length {quoted(cells[row])} has two parts."
                choices = {"mm:ss": "Minutes and seconds", "hh:mm": "Hours and minutes"}
                digits = self._context.choose("lengths", text, choices, "mm:ss")
            long = clock.short_s is None or (digits == "hh:mm" and clock.seconds is not None)
            values[row] = clock.seconds if long else clock.short_s
        return values

    def _known(self, column: Column, cells: Sequence[str]) -> Sequence[str]:
        """Lengths or ends, without the values that stand for "not known"."""
        if not (unknown := {cell for cell in set(cells) if _NO_LENGTH.fullmatch(cell)}):
            return cells
        self._context.notice(f"{quoted(min(unknown))} under {quoted(column.name)} was read as no length.")
        return ["" if cell in unknown else cell for cell in cells]

    def _spelled(self, column: Column, cells: Sequence[str], dated: bool, ends: bool) -> Sequence[str]:
        """With colons, where numbers such as 2231 or 22.31 are times and not seconds."""
        form = column.digits or ("clock" if column.form == "clock" or (ends and self._bare_clock) else "")
        if column.unit or (not form and (ends or column.form or self._start is None)):
            return cells
        if not (spelled := with_colons(cells, form)):
            if form and any(_SIMPLE.fullmatch(cell) for cell in cells):
                self._context.notice(f"The numbers under {quoted(column.name)} are no clock times.")
            return cells
        row = next(row for row, cell in enumerate(cells) if cell != spelled[row])
        if not form:
            pairs = [(old, parse_clock(new)) for old, new in zip(cells, spelled, strict=True) if old != new]
            times_s = [clock.seconds or 0.0 for _, clock in pairs if clock]
            padded = any(re.match(r"0\d", old) for old, _ in pairs)
            as_seconds = all(self._fits(float(old.replace(",", "."))) for old, _ in pairs)
            plain = as_seconds and not padded and not dated
            inside = list(map(self._fits, self._on_the_clock(times_s, [None] * len(times_s))))
            if "numbers" not in self._context.answers and (
                not (any(inside) if padded else all(inside))
                or (plain and column.key in ("onset", "starttime") and column.name.islower())
            ):
                return cells
            only_time = not re.search("onset|start|begin|debut|lat", column.key)
            default = "clock" if padded or dated or not as_seconds else None if only_time else "seconds"
            default = default if all(inside) or not as_seconds else None
            text = f"line {self._lines[row]}: {quoted(cells[row])} may be seconds or a time of day."
            choices = {"seconds": "Seconds since the start", "clock": f"Time of day, {spelled[row]}"}
            if self._context.choose("numbers", text, choices, default) == "seconds":
                return cells
        if not column.digits and column.form != "elapsed":
            self._way = "clock"
        self._bare_clock = column.digits != "mm:ss"
        return spelled

    def moments(
        self,
        column: Column,
        cells: Sequence[str],
        days: Sequence[str] = (),
        after: Sequence[float | None] = (),
    ) -> list[float | None]:
        """``days`` holds each row's date or day number. ``after`` holds the onsets, where these are ends."""
        written = cells = self._known(column, cells) if after else cells
        cells = self._spelled(column, cells, any(days), bool(after))
        values, clocks, dated = self._parse(column, cells)
        if not clocks and not dated:
            return self._from_epoch(column, values)
        cells = written
        if column.digits == "hh:mm":
            clocks = {
                row: replace(c, short_s=None) if c.seconds is not None else c for row, c in clocks.items()
            }
        if dated and not self._way:
            self._way = "clock"
        for row, cell in enumerate(days):
            if not is_blank(cell) and row in clocks:
                dated[row] = (self._day(tidy(cell)[:LONGEST_VALUE], row), clocks.pop(row))
        if not after:
            with_halves(clocks, dated, self._lines, self._context)
            carry_dates(clocks, dated, self._lines, self._context)
        elif clocks and any(not is_blank(cell) for cell in days):
            self._way = "clock"
        in_one_zone(clocks, dated, self._context)
        placed = dict(zip(dated, self._dated(dated, cells, after), strict=True)) if dated else {}
        if clocks:
            placed.update(zip(clocks, self._clocks(clocks, cells, after), strict=True))
        for row, value in placed.items():
            values[row] = value
        return values

    def _parse(
        self, column: Column, cells: Sequence[str]
    ) -> tuple[list[float | None], dict[int, Clock], dict[int, Dated]]:
        unit_s = self._unit_s(column, cells)
        values: list[float | None] = [None] * len(cells)
        clocks: dict[int, Clock] = {}
        dated: dict[int, Dated] = {}
        for row, cell in enumerate(cells):
            if _SIMPLE.fullmatch(cell):
                values[row] = float(cell) * unit_s
                continue
            if is_blank(cell := tidy(cell).lstrip("'")):
                continue
            if len(cell) > LONGEST_VALUE:
                raise self._unreadable(column, cell, row)
            value = self._numbers.number(cell, self._lines[row], unit_s)
            if value is None:
                value = self._numbers.length(cell, self._lines[row])
            if value is not None and abs(value) < LATEST_S:
                values[row] = value
            elif clock := parse_clock(cell):
                clocks[row] = clock
            elif cell[0] == "+" and (clock := parse_clock(cell[1:])) and clock.seconds is not None:
                clocks[row], self._way = clock, "elapsed"
            elif (found := split_date(cell, self._year)) and (clock := parse_clock(found[1])):
                dated[row] = (found[0], clock)
            elif column.role != "duration" and (named := self._on_named_day(cell, row)):
                dated[row] = named
            else:
                raise self._unreadable(column, cell, row)
        if clocks and not self._way and column.role != "duration":
            self._way = column.form
        return values, clocks, dated

    def _on_named_day(self, cell: str, row: int) -> Dated | None:
        """``Day 2 03:10`` means what it does when typed into the window; ``Tue 03:10`` within one week."""
        if (weekday := _WEEKDAY.fullmatch(cell.casefold())) and self._duration_s < 6 * DAY_S:
            number = (_WEEKDAYS.index(weekday[1]) - self._known_start(cell, row).weekday()) % 7 + 1
            cell = f"day {number} {weekday[2]}"
        elif _DAY_NUMBER.search(cell):
            self._context.notice(_FIRST_DAY)
        if not (day := _DAY_NUMBER.search(cell)) or not int(day[1]):
            return None
        rest = cell.replace(day[0], "").strip(" ,-")
        if not (clock := parse_clock(rest) or parse_clock((with_colons([rest], "") or [""])[0])):
            return None
        midnight = datetime.combine(self._known_start(cell, row), time())
        try:
            day_s = parse_time(f"day {day[1]}", midnight, LATEST_S)
            return {"": (midnight + timedelta(seconds=day_s)).date()}, clock
        except (EegReviewError, OverflowError):
            return None

    @property
    def _year(self) -> int:
        return self._start.year if self._start else 2020

    def _unit_s(self, column: Column, cells: Sequence[str]) -> float:
        unit = column.unit
        if column.unknown_unit and any(_BARE_NUMBER.fullmatch(cell) for cell in cells):
            text = (
                f"the unit of {quoted(column.name)} is not known. If it is none of these, convert the column."
            )
            unit = self._context.choose(f"{column.role}-unit", text, _UNIT_NAMES)
        if unit != "samples":
            return UNIT_S[unit]
        rates = [channel.rate_hz for channel in self._context.recording.channels]
        if not rates:
            raise self._context.error(f"{quoted(column.name)} counts samples, and the recording has none")
        rate_hz = max(sorted(set(rates), reverse=True), key=rates.count)
        self._context.notice(f"Samples were counted from 0 at {rate_hz:g} Hz.")
        return 1 / rate_hz

    def _unreadable(self, column: Column, cell: str, row: int) -> Exception:
        examples = "12.5 or 0:01:30" if column.role == "duration" else "12.5, 14:03:20 or 2024-01-31 14:03:20"
        cause = f"{quoted(cell)} under {quoted(column.name)} is no time; write it like {examples}"
        return self._context.error(cause, self._lines[row])

    def _from_epoch(self, column: Column, values: list[float | None]) -> list[float | None]:
        """Numbers that only fit the recording as Unix times, or as a spreadsheet's day numbers."""
        given = [value for value in values if value is not None]
        if self._start and given and min(given) > self._duration_s + _SLACK_S:
            for epoch, unit_s, name in ((_EPOCH, 1, "Unix"), (_SPREADSHEET_EPOCH, DAY_S, "spreadsheet")):
                start_s = (self._start - epoch).total_seconds()
                if all(self._fits(value * unit_s - start_s) for value in (min(given), max(given))):
                    self._context.notice(
                        f"The numbers under {quoted(column.name)} were read as {name} times."
                    )
                    return [None if value is None else round(value * unit_s - start_s, 3) for value in values]
        return values

    def _day(self, cell: str, row: int) -> Mapping[str, date]:
        if found := split_date(cell, self._year):
            return found[0]
        if re.fullmatch(r"[2-6]\d{4}", cell):
            return {"": date.fromordinal(_SPREADSHEET_EPOCH.toordinal() + int(cell))}
        if number := re.fullmatch(r"(?:day|d|tag|jour|j)? ?0?([1-9]\d?)", cell.casefold()):
            self._context.notice(_FIRST_DAY)
            first = self._known_start(cell, row).toordinal()
            return {"": date.fromordinal(min(first + int(number[1]) - 1, date.max.toordinal()))}
        raise self._context.error(f"{quoted(cell)} is no date; write it like 2024-01-31", self._lines[row])

    def _known_start(self, cell: str, row: int) -> datetime:
        if self._start is None:
            cause = f"{quoted(cell)} cannot be placed, as the recording's start is unknown; give seconds"
            raise self._context.error(cause, self._lines[row])
        return self._start

    def _dated(
        self, rows: Mapping[int, Dated], cells: Sequence[str], after: Sequence[float | None]
    ) -> list[float]:
        first = next(iter(rows))
        undated = rows[first][0].get("", date.max) < date(1970, 2, 2) and self._year != 1970
        start = _EPOCH if undated else self._known_start(cells[first], first)  # as MNE writes with no date

        def seconds(row: int, day: date, clock: Clock) -> float:
            if clock.seconds is None:
                raise self._context.error(f"{quoted(cells[row])} is no time of day", self._lines[row])
            value = (datetime.combine(day, time()) - start).total_seconds() + clock.seconds
            past_midnight = after and DAY_S / 2 < (after[row] or 0) - value < DAY_S
            return value + DAY_S if past_midnight else value

        readings = {
            order: [seconds(row, days.get(order) or days[""], clock) for row, (days, clock) in rows.items()]
            for order in _ORDERS
            if all(order in days or "" in days for days, _ in rows.values())
        }
        if not readings:
            raise self._context.error("the dates do not all have one order", self._lines[first])
        unclear = next((row for row, (days, _) in rows.items() if "" not in days), first)
        text = f"line {self._lines[unclear]}: the date in {quoted(cells[unclear])} can be read in two orders."
        return readings[self._best("dates", text, readings, _ORDERS)]

    def _clocks(
        self, rows: Mapping[int, Clock], cells: Sequence[str], after: Sequence[float | None]
    ) -> list[float]:
        first, clocks = next(iter(rows)), list(rows.values())
        readings: dict[str, list[float]] = {}
        full = [clock.seconds for clock in clocks if clock.seconds is not None]
        of_day = self._way == "clock" or any(clock.of_day for clock in clocks)
        if of_day:
            self._known_start(cells[first], first)
        if self._start and len(full) == len(clocks) and (min(full) >= 0 or clocks[0].offset_s is not None):
            readings["clock"] = self._on_the_clock(full, [after[row] if after else None for row in rows])
            marked = any(clock.half or clock.offset_s is not None for clock in clocks)
            twelve = not marked and all(3600 <= time_s < 13 * 3600 for time_s in full)
            if after and self._way == "12-hour":
                readings["12-hour"] = readings["clock"]
            elif twelve and not after and not all(map(self._fits, readings["clock"])):
                since_s = since_midnight_s(self._start) - _SLACK_S
                turns_s = [(time_s - since_s) % (DAY_S / 2) - _SLACK_S for time_s in full]
                if all(map(self._fits, turns_s)) and self._way != "elapsed":
                    readings["12-hour"] = turns_s
        if not of_day or not readings:
            short = [(clock.seconds or 0.0) if clock.short_s is None else clock.short_s for clock in clocks]
            if len(full) == len(clocks) and self._way != "mm:ss":
                readings["elapsed"] = full
            if short != readings.get("elapsed"):
                readings["mm:ss"] = short
        if self._way == "elapsed" or (after and self._way == "mm:ss"):
            readings.pop("clock", None)
        if (after or self._way == "mm:ss") and self._way in readings:
            return readings[self._way]
        if not any(self._fits(value) for values in readings.values() for value in values):
            self._known_start(cells[first], first)
        ways = " or ".join(_WAYS[way].lower() for way in readings)
        text = f"line {self._lines[first]}: {quoted(cells[first])} may be {ways}."
        self._way = self._best("times", text, readings, _WAYS)
        values = readings[self._way]
        if self._way == "clock" and not after:
            for row, value in zip(rows, values, strict=True):
                if value + DAY_S < self._duration_s:
                    text = (
                        f"line {self._lines[row]}: {quoted(cells[row])} comes on more than one day of the "
                        "recording, and the table has no date column."
                    )
                    self._context.choose("days", text, {"in-order": "Rows run in order from the first day"})
                    break
        return values

    def _on_the_clock(self, times_s: Sequence[float], onsets_s: Sequence[float | None]) -> list[float]:
        """Each time of day at its first turn: after its onset, or in a long recording after the last row."""
        assert self._start is not None
        start_s = since_midnight_s(self._start)
        earliest_s = -max(0.0, (DAY_S - self._duration_s) / 2)
        values = []
        for time_s, onset_s in zip(times_s, onsets_s, strict=True):
            since_s = earliest_s if onset_s is None else onset_s - DAY_S / 4
            values.append(since_s + (time_s - start_s - since_s + 1) % DAY_S - 1)
            if self._duration_s > DAY_S:
                earliest_s = values[-1]
        return values

    def _fits(self, value_s: float) -> bool:
        return -_SLACK_S <= value_s <= self._duration_s + _SLACK_S

    def _best(
        self, key: str, text: str, readings: Mapping[str, list[float]], names: Mapping[str, str]
    ) -> str:
        """The one reading that puts the most rows in the recording, or else the user's choice."""

        def fits(way: str) -> int:
            return sum(map(self._fits, readings[way]))

        best = max(readings, key=fits)
        others = [way for way in readings if not _same(readings[way], readings[best])]
        if not others:
            return best
        rival = max(map(fits, others))
        if (
            not rival
            and fits(best)
            and best not in ("elapsed", "mm:ss", "12-hour")
            and key not in self._context.answers
        ):
            return best
        choices = {way: names[way] for way in readings}
        fitting = [way for way in readings if fits(way) == fits(best)]
        in_order = [way for way in fitting if readings[way] == sorted(readings[way])]
        default = best if fits(best) > rival else in_order[0] if len(in_order) == 1 and rival > 2 else None
        return self._context.choose(key, text, choices, default)


def _same(first: Sequence[float], second: Sequence[float]) -> bool:
    return all(abs(one - other) < 1e-6 for one, other in zip(first, second, strict=True))
