from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from eegreview.recording.study.recording import Part
from eegreview.video.catalogue import Catalogue, added, matched, removed, stored_in, survey
from eegreview.video.clocks import clock_of, place
from eegreview.video.finding import find_videos
from eegreview.video.model import Film
from tests.video.films import steady, write_film

HOUR = 3600
START = datetime(2024, 3, 1, 22)


def test_videos_are_found_by_name_and_other_patients_are_left(tmp_path):
    ours = {
        "bed1.mp4": True,
        "BED1.edf.AVI": True,
        "bed1_video.mkv": True,
        "bed1_cam2_003.mp4": False,
        "bed1 (2).mov": False,
        "bed1_20240301T220500.mp4": False,
        "video/bed1-01.mp4": False,
        "bed1.VOR/0001.m2t": True,
    }
    others = [
        "bed10.mp4",
        "bed1b.mp4",
        "bed1_smith.mp4",
        "bed1_2.edf",
        "bed1_2.mp4",
        "bed1_2_1.mp4",
        "bed.mp4",
    ]
    for name in [*ours, *others, "bed1.edf", "bed1-01.xml", "video/bed2.mp4", "video/bed1_2.mp4"]:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    found = find_videos([tmp_path / "bed1.edf"])
    assert {one.path.relative_to(tmp_path).as_posix(): one.namesake for one in found} == ours


def test_a_clock_is_read_from_tags_or_the_name():
    utc = {"creation_time": "2024-03-01T21:00:00.000000Z"}
    assert clock_of("night", utc, "mov") == datetime(2024, 3, 1, 21, tzinfo=UTC)
    assert clock_of("night_2024-03-01_22-00-00", utc, "mov") == START
    assert (
        clock_of("a", {**utc, "com.apple.quicktime.creationdate": "2024-03-01T22:00:00+0100"}, "mov") == START
    )
    assert clock_of("night", {"creation_time": "1970-01-01T00:00:00Z"}, "mov") is None


def film(after_s, length_s):
    clock = None if after_s is None else (START + timedelta(seconds=after_s)).replace(tzinfo=UTC)
    return Film(length_s, clock, "")


@pytest.mark.parametrize(
    ("eeg_s", "video", "namesake", "zone_s", "start_s", "doubtful"),
    [
        (HOUR, film(12 - HOUR, HOUR), True, HOUR, 12, False),
        (HOUR, film(12, HOUR), True, HOUR, 12, False),
        (HOUR, film(600 + 5 * HOUR, 60), False, -5 * HOUR, 600, False),
        (24 * HOUR, film(12, HOUR), True, HOUR, 12, False),
        (24 * HOUR, film(5 * HOUR + 600, 60), False, HOUR, 6 * HOUR + 600, True),
        (24 * HOUR, film(12 - 2 * HOUR, 24 * HOUR), True, 0, 12, True),
        (HOUR, film(-30, HOUR), True, 0, -30, False),
        (HOUR, film(None, 60), True, 0, 0, True),
        (HOUR, film(None, 60), False, 0, None, True),
        (HOUR, film(72 * HOUR, 60), True, 0, None, True),
        (HOUR, film(72 * HOUR, HOUR), True, 0, 0, True),
        (HOUR, film(3 * HOUR, HOUR), False, 0, None, True),
    ],
)
def test_a_clock_is_tried_as_utc_and_as_local_and_a_guess_is_called_one(
    eeg_s, video, namesake, zone_s, start_s, doubtful
):
    (placed,) = place(Part(Path("a.edf"), 0, eeg_s, START), [video], [namesake], zone_s)
    assert (placed.start_s, placed.doubtful) == (start_s, doubtful)


def test_without_a_date_the_time_of_day_counts():
    (placed,) = place(Part(Path("a.edf"), 0, HOUR, datetime(1985, 1, 1, 22)), [film(300, 60)], [False], 0)
    assert (placed.start_s, placed.doubtful) == (300, True)
    days = Part(Path("a.edf"), 0, 48 * HOUR, datetime(1985, 1, 1, 22))
    placed = place(days, [film(3 * HOUR, 60), film(27 * HOUR, 60)], [False, False], 0)
    assert [one.start_s for one in placed] == [3 * HOUR, 27 * HOUR]


def test_what_was_set_by_hand_holds_for_that_video_alone(tmp_path):
    part = Part(tmp_path / "night.edf", 0, 100, START)
    own, phone = (write_film(tmp_path / name, steady(1)) for name in ("night.mp4", "phone.mp4"))
    values = added([phone], tmp_path, {})

    def seen():
        found = survey(part, [part], stored_in(values), Catalogue())
        return {video.key: video.timing.start_s for video in found.videos}, found

    assert seen()[0] == {"night.mp4": 0, "phone.mp4": None}
    for video in seen()[1].videos:
        values |= matched(video, 40, stored_in(values))
    assert seen()[0] == {"night.mp4": 40, "phone.mp4": 40}
    for path in (own, phone):
        write_film(path, steady(1), "mpeg4")
    assert seen()[0] == {"night.mp4": None}
    assert "no longer the video" in seen()[1].problems["phone.mp4"]
    values |= removed("night.mp4", stored_in(values)) | removed("phone.mp4", stored_in(values))
    assert not seen()[0] and not seen()[1].problems
