from contextlib import closing

import numpy as np
import pytest

from eegreview.errors import FileError
from eegreview.protected import why_protected
from eegreview.video.frames import FrameReader, describe
from tests.video.films import number_of, steady, write_film

UNEVEN = np.cumsum([0, *np.random.default_rng(0).choice([0.02, 0.04, 0.1, 0.3], 299)]).round(3)
KINDS = [
    ("mp4", "libx264", steady(12)),
    ("mp4", "mpeg4", steady(12)),
    ("mp4", "libx264", UNEVEN),
    ("mp4", "mpeg4", UNEVEN),
    ("mkv", "libx264", UNEVEN),
    ("avi", "libx264", steady(12)),
    ("avi", "mpeg4", steady(12)),
    ("ts", "libx264", steady(12)),
]


@pytest.mark.parametrize(("suffix", "codec", "times_s"), KINDS)
def test_a_seek_gives_exactly_the_frame_that_stands_then(tmp_path, suffix, codec, times_s):
    path = write_film(tmp_path / f"film.{suffix}", times_s, codec, group=125, b_frames=3)
    assert times_s[-1] < describe(path).duration_s < times_s[-1] + 0.5
    path = path.rename(tmp_path / "report.pdf")
    assert why_protected(path) == "a video"
    wanted_s = [
        *np.random.default_rng(1).uniform(0, times_s[-1], 12),
        *times_s[[-1, 0, *range(127, 121, -1)]],
    ]
    with closing(FrameReader(path)) as reader:
        for time_s in wanted_s:
            number = np.searchsorted(times_s, time_s, "right") - 1
            picture = reader.picture(time_s)
            assert (number_of(picture.rgb), picture.start_s) == (number, pytest.approx(times_s[number]))
        assert reader.picture(-0.1) is None
        assert reader.picture(times_s[-1] + 1) is None


def test_a_frame_does_not_stand_for_the_time_that_a_camera_dropped(tmp_path):
    path = write_film(tmp_path / "film.mp4", [*steady(1), *steady(1) + 30])
    with closing(FrameReader(path)) as reader:
        assert reader.picture(15) is None
        assert number_of(reader.picture(30).rgb) == 25


@pytest.mark.parametrize("suffix", ["mkv", "avi", "ts"])
def test_a_video_that_was_cut_short_plays_as_far_as_it_goes(tmp_path, suffix):
    path = write_film(tmp_path / f"film.{suffix}", steady(20))
    whole = describe(path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    film = describe(path)
    assert 2 < film.duration_s < 14 and film.mark == whole.mark
    with closing(FrameReader(path)) as reader:
        assert number_of(reader.picture(2).rgb) == 50
        assert reader.picture(18) is None


@pytest.mark.parametrize("content", [b"", b"no video", b"ffconcat version 1.0\nfile other.mp4\n", "half"])
def test_what_is_no_video_is_refused_by_name(tmp_path, content):
    other = write_film(tmp_path / "other.mp4", steady(2)).read_bytes()
    (path := tmp_path / "film.mp4").write_bytes(other[: len(other) // 2] if content == "half" else content)
    with pytest.raises(FileError, match=r"film\.mp4: it is damaged"):
        describe(path)
