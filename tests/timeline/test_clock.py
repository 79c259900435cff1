from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from eegreview.errors import EegReviewError
from eegreview.timeline.clock import (
    DAY_S,
    clock_moment,
    day_and_time,
    format_date,
    format_duration,
    format_time,
    parse_time,
    ticks_s,
)

START = datetime(2021, 3, 4, 22, 30, 0)


def test_clock_time_passes_midnight_and_never_rounds_up():
    assert format_time(START, 5400) == "00:00:00"
    assert format_time(START, 59.999) == "22:30:59"
    assert format_time(START, 1.1 + 2.2, 1) == "22:30:03.3"
    assert format_time(None, DAY_S + 61) == "+24:01:01"


@pytest.mark.parametrize(
    ("seconds", "text"), [(0.25, "0.25 s"), (59.97, "1 min"), (185, "3 min 5 s"), (3599.7, "1 h")]
)
def test_durations(seconds, text):
    assert format_duration(seconds) == text


def test_ticks_fall_on_the_clock_s_seconds():
    assert ticks_s(START.replace(microsecond=250_000), 0, 3, 1) == [0.75, 1.75, 2.75]


@pytest.mark.parametrize(
    ("typed", "near_s", "seconds"),
    [
        ("23:00", 0, 1800),
        ("day 2, 23:00:00 to 23:00:42 (42 s)", 0, DAY_S + 1800),
        ("2021-03-05 23:00 – 2021-03-05 23:10", 0, DAY_S + 1800),
        ("23:00-23:05", 0, 1800),
        ("+0:30:00 - +0:31:00", 0, 1800),
        ("95 s to 120 s", 0, 95),
        ("01:00:30", 0, 9030),
        ("23:00", DAY_S, DAY_S + 1800),
        ("day 2 23:00", 0, DAY_S + 1800),
        ("2021-03-05 23:00", 0, DAY_S + 1800),
        ("d2 23:00:00", 0, DAY_S + 1800),
        ("Day 2, 23:00:00", 0, DAY_S + 1800),
        ("2021-03-05T23:00:00", 0, DAY_S + 1800),
        ("5 Mar 2021, 23:00:00", 0, DAY_S + 1800),
        ("5 Mar", 0, 5400),
        ("6 h", 0, 21_600),
        ("+2 h 10 min", 0, 7800),
        ("23h15", 0, 2700),
        ("11:00 PM", 0, 1800),
        ("+25:00:00", 0, 90_000),
        (" 95,5 s", 0, 95.5),
    ],
)
def test_typed_times(typed, near_s, seconds):
    assert parse_time(typed, START, 2 * DAY_S, near_s) == seconds


@pytest.mark.parametrize(
    ("typed", "cause"),
    [("noon", "Type a time"), ("21:00", "outside"), ("2021-02-30 23:00", "no such date"), ("30:00", "24:00")],
)
def test_a_time_that_cannot_be_meant_says_why(typed, cause):
    with pytest.raises(EegReviewError, match=cause):
        parse_time(typed, START, 7200)


@pytest.mark.parametrize(
    ("duration_s", "elapsed", "valid"),
    [
        (7200, False, "22:30:00 to 00:30:00 (2 h)"),
        (7200, True, "+0:00:00 to +2:00:00 (2 h)"),
        (2 * DAY_S, False, "day 1, 22:30:00 to day 3, 22:30:00 (48 h)"),
    ],
)
def test_a_time_outside_is_told_the_range(duration_s, elapsed, valid):
    with pytest.raises(EegReviewError) as raised:
        parse_time("+99:00:00", START, duration_s, elapsed=elapsed)
    assert valid in str(raised.value)


@pytest.mark.parametrize(("typed", "seconds"), [("1:30", 5400), ("01:30", 10_800), ("03:00", 10_800)])
def test_beside_an_axis_of_time_elapsed_a_clock_time_can_still_be_typed(typed, seconds):
    assert parse_time(typed, START, 12_000, elapsed=True) == seconds


@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    st.datetimes(datetime(1990, 1, 1), datetime(2080, 1, 1)),
    st.floats(10, 10 * DAY_S),
    st.floats(0, 1),
    st.integers(0, 3),
    st.booleans(),
)
def test_whatever_is_shown_can_be_typed_back(start, duration_s, share, decimals, elapsed):
    time_s = share * duration_s
    moment, date = day_and_time(start, duration_s, time_s, decimals), format_date(start, time_s)
    for text in (
        moment,
        f"{moment} on {date}",
        f"{date}, {format_time(start, time_s, decimals)}",
        day_and_time(None, duration_s, time_s, decimals),
        clock_moment(start, time_s, decimals).isoformat(),
    ):
        found_s = parse_time(
            text, start, duration_s, time_s if abs(duration_s - DAY_S) < 1 else 0, elapsed=elapsed
        )
        assert -2e-4 <= time_s - found_s <= 10**-decimals + 1e-6, text
