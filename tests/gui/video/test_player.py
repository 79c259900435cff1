import shutil
import subprocess
import sys
import time
from datetime import timedelta

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication, QDialog

from eegreview.gui.video.matching import MatchDialog
from eegreview.recording.opening import open_recording
from eegreview.review.study.making import make_study
from eegreview.timeline.spans import covered_share
from eegreview.video import sound
from eegreview.video.catalogue import matched
from eegreview.video.pace import Pace
from tests.gui.window.driving import notices, plant_scores, press, shown
from tests.gui.window.monkey import Monkey
from tests.recording.study.cutting import START, cut
from tests.video.films import number_of, steady, write_film


@pytest.fixture(autouse=True)
def no_sound_device(monkeypatch):
    monkeypatch.setattr(sound, "_DEVICES", ["WEBAUDIO"])


@pytest.fixture
def clock(monkeypatch):
    """The wall clock of playing, which only the test moves."""
    now_s = [0.0]
    monkeypatch.setattr(Pace, "wall_s", staticmethod(lambda: now_s[0]))
    return now_s


def until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.001)
        QApplication.processEvents()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def film_at(path, start_s, length_s, name=None, rate_hz=25, **options):
    """A video beside the recording, with the time of its start in its name."""
    with open_recording(path) as recording:
        start = recording.start + timedelta(seconds=start_s)
    name = f"{name or path.stem}_{start:%Y%m%d_%H%M%S}.mp4"
    return write_film(path.with_name(name), steady(length_s, rate_hz), **options)


class Reader:
    def __init__(self, window):
        self.window, self.menu, self.viewer = window, window.features.video, window.workspace.viewer
        self.timeline = self.viewer.timeline
        until(lambda: self.menu.library.videos)
        if not self.menu.panel:
            press(window, "Shift+V")
        self.panel, self.playback = self.menu.panel, self.menu.panel.playback

    def frame(self, at_s=None):
        if at_s is not None:
            self.playback.go_to(at_s)
        until(lambda: not self.playback.busy and self.viewer.ready)
        picture = self.panel.picture.picture
        return number_of(picture.rgb) if picture else None

    def wait(self, clock, seconds):
        self.frame()
        self.playback.tick()
        self.frame()
        clock[0] += seconds
        self.playback.tick()
        return self.frame()


def test_the_frame_follows_cursor_events_and_steps_and_a_hole_shows_none(show, path):
    film_at(path, 4, 8)
    film_at(path, 100, 8, codec="mpeg4")
    plant_scores(path, (103, 110, 0.99))
    reader = Reader(show(path))
    assert reader.viewer.overlays.videos_s.tolist() == [[4, 12], [100, 108]]
    assert "Video" in reader.viewer.strip.lanes()
    assert reader.frame() is None and "No video at this time" in reader.panel.picture.words
    assert reader.frame(6.01) == 50 and "video's clock" in reader.panel.origin.text()
    press(reader.window, ". . . ,")
    assert reader.frame() == 52 and reader.timeline.cursor_s == pytest.approx(6.08)
    reader.timeline.go_to(50)
    assert reader.panel.picture.picture is None
    press(reader.window, "N")
    assert reader.frame() == 25 * (reader.window.workspace.side.queue.current.onset_s - 100)
    press(reader.window, "Ctrl+Shift+H")
    assert reader.frame() is None and not reader.panel.name.text()
    assert not any(reader.menu.commands[name].isEnabled() for name in ("play", "match"))
    press(reader.window, "Ctrl+Shift+H")
    assert reader.frame() is not None


@pytest.mark.parametrize(
    ("codec", "speed", "length_s"), [("libx264", 1, 200), ("mpeg4", 8, 200), ("mpeg4", 0.25, 12)]
)
def test_after_minutes_of_play_frame_cursor_and_clock_agree(show, path, clock, codec, speed, length_s):
    film_at(path, 2, length_s + 12, rate_hz=10, codec=codec, group=100)
    reader = Reader(show(path))
    reader.frame(2)
    reader.playback.set_speed(speed)
    press(reader.window, "Shift+Space")
    while clock[0] * speed < length_s:
        number = reader.wait(clock, 7.337 / speed)
        assert reader.timeline.cursor_on_page_s == pytest.approx(2 + clock[0] * speed, abs=1e-3)
        assert 0 <= clock[0] * speed - number / 10 < 0.1
    assert covered_share(reader.window.workspace.session.review.seen, [(2, length_s)]) == 1
    reader.wait(clock, 9 / speed)
    reader.wait(clock, 9 / speed)
    assert not reader.playback.playing and reader.frame() == 10 * (length_s + 12) - 1


def test_play_skips_no_page_crosses_a_short_hole_and_stops_for_a_dialog(show, path, clock):
    film_at(path, 0, 25, rate_hz=5, beeps_s=[1])
    film_at(path, 27, 40, rate_hz=5)
    reader = Reader(show(path))
    reader.frame(1)
    press(reader.window, "Shift+Space")
    until(lambda: "no sound device" in reader.panel.origin.text())
    reader.wait(clock, 20)
    assert reader.playback.playing and reader.timeline.start_s == 10
    assert reader.wait(clock, 6.1) is None
    assert reader.wait(clock, 2) == 5
    press(reader.window, "Ctrl+G")
    reader.wait(clock, 8)
    assert not reader.playback.playing and reader.timeline.start_s == 20
    shown(reader.window, QDialog).reject()
    for interrupt in (lambda: reader.timeline.set_playing(True), reader.menu.dock.close):
        reader.playback.switch()
        assert reader.playback.playing and not reader.timeline.playing
        interrupt()
        assert not reader.playback.playing and not reader.timeline.playing


def test_a_matched_moment_can_be_undone_and_survives_a_move(show, path, tmp_path):
    (folder := tmp_path / "ward").mkdir()
    path = path.rename(folder / path.name)
    window = show(path)
    window.workspace.viewer.timeline.place_cursor(7.5)
    window.features.video.add([write_film(folder / "phone.mp4", steady(4))])
    until(lambda: window.findChildren(MatchDialog) and shown(window, MatchDialog).match.isEnabled())
    dialog = shown(window, MatchDialog)
    dialog.slider.setValue(2000)
    assert not dialog.match.isEnabled()
    until(dialog.match.isEnabled)
    dialog.match.click()
    reader = Reader(window)
    until(lambda: reader.frame() == 50)
    assert "matched by hand" in reader.panel.origin.text()
    press(window, "Ctrl+Z")
    until(lambda: reader.frame() is None)
    press(window, "Ctrl+Shift+Z")
    assert not any("phone" in change.action for change in window.workspace.session.review.history())
    window.close()
    shutil.move(folder, tmp_path / "archive")
    assert Reader(show(tmp_path / "archive" / path.name)).frame(8.5) == 75


def test_a_study_s_videos_stay_with_their_eeg_when_an_earlier_file_is_added(show, tmp_path):
    files = [tmp_path / f"{name}.edf" for name in "abc"]
    for number, file in enumerate(files):
        cut(file, 30 * number, 30 * number + 30)
    write_film(tmp_path / "b.mp4", steady(4))
    write_film(tmp_path / "c_1.mp4", steady(4), clock=f"{START + timedelta(seconds=65):%FT%T}Z")
    make_study(study := tmp_path / "stay.eegstudy", files[1:])
    reader = Reader(show(study))
    library = reader.menu.library
    assert [video.start_s for video in library.videos] == [0, 35]
    library.store("Match video", matched(library.videos[0], 3.0, library.stored))
    reader.window.close()
    make_study(study, files)
    reader = Reader(show(study))
    assert [reader.frame(at_s) for at_s in (4, 34, 67)] == [None, 25, 50]


def test_a_video_that_cannot_be_played_is_named_and_the_eeg_goes_on(show, path):
    path.with_suffix(".mp4").write_bytes(b"half a video")
    film = film_at(path, 0, 2)
    reader = Reader(show(path))
    assert "night.mp4: it is damaged" in notices(reader.window)
    press(reader.window, "Shift+V")
    film.unlink()
    press(reader.window, "Shift+V")
    assert reader.frame() is None and "cannot be played" in reader.panel.picture.words
    press(reader.window, "PgDown")
    assert reader.timeline.start_s == 10


def test_the_monkey_with_videos(show, path):
    film_at(path, 0, 240, rate_hz=2)
    film_at(path, 3, 20, rate_hz=5, beeps_s=[1])
    write_film(path.with_name("night_9.mp4"), steady(1))
    window = show(path)
    Reader(window)
    monkey = Monkey(window, path, seed=3, favour="Play")
    monkey.play(50)
    assert not monkey.faults


OPENING = """
import sys
from PySide6.QtWidgets import QApplication
from eegreview.gui import open_window
application = QApplication([])
window = open_window(sys.argv[1], detect=False)
window.workspace.viewer.page_shown.connect(lambda: print(*sys.modules))
window.features.video.library.surveyed.connect(lambda: (print(*sys.modules), application.exit()))
application.exec()
"""


def test_the_player_is_not_loaded_for_a_recording_without_video(path):
    ended = subprocess.run([sys.executable, "-c", OPENING, path], capture_output=True, text=True, timeout=120)
    first, *_, last = (set(line.split()) for line in ended.stdout.splitlines())
    assert "eegreview.video" not in first and "eegreview.video.finding" in last
    assert not last & {"av", "miniaudio", "eegreview.gui.video.panel"}
