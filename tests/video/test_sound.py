from contextlib import closing

import numpy as np
import pytest

from eegreview.errors import CancelledError, EegReviewError
from eegreview.video import sound
from eegreview.video.frames import describe
from eegreview.video.pace import SPEEDS
from tests.video.films import steady, write_film


@pytest.fixture(scope="module")
def film(tmp_path_factory):
    return write_film(tmp_path_factory.mktemp("sound") / "film.mp4", steady(8, 5), beeps_s=[3, 6])


def heard(film, from_s, to_s, speed, fast=1.0):
    """The clock's time at each loud sample, and those samples, from a device that runs ``fast``."""
    with closing(sound.SoundReader(film, describe(film).first_s, speed)) as reader:
        times_s = np.arange(from_s, to_s, speed / sound.RATE_HZ / fast)
        samples = np.concatenate([reader.read(at_s, 441) for at_s in times_s[::441]])[: len(times_s)]
    loud = np.flatnonzero(abs(samples) > 4000)
    return times_s[loud], samples[loud[0] : loud[-1]]


@pytest.mark.parametrize("speed", SPEEDS)
def test_sound_comes_on_time_and_keeps_its_pitch(film, speed):
    times_s, samples = heard(film, 2.3, 4, speed)
    assert times_s[0] == pytest.approx(3, abs=0.1 * max(1, speed / 2))
    assert abs(np.fft.rfft(samples, sound.RATE_HZ)).argmax() == pytest.approx(1000, abs=40)


def test_a_device_with_a_wrong_clock_is_brought_back(film):
    times_s, _ = heard(film, 0, 7, 1.0, fast=1.05)
    assert times_s[times_s > 4.5][0] == pytest.approx(6, abs=0.1)


def test_a_device_is_fed_until_the_job_is_cancelled(film, monkeypatch):
    monkeypatch.setattr(sound, "_DEVICES", ["NULL"])
    asked = []

    def progress(share):
        if len(asked) > 2:
            raise CancelledError

    with pytest.raises(CancelledError):
        sound.play_sound(film, 0.0, 1.0, lambda: asked.append(1) or 3.0, progress)


def test_a_missing_device_is_explained(film, monkeypatch):
    monkeypatch.setattr(sound, "_DEVICES", ["WEBAUDIO"])
    with pytest.raises(EegReviewError, match="no sound device"):
        sound.play_sound(film, 0.0, 1.0, float, print)
