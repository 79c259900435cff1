import gc
from datetime import datetime

from eegreview.timeline.position import Selection, Timeline


class Growing:
    start = datetime(2021, 3, 4, 22, 30)

    def __init__(self, *segments):
        self.segments = segments

    @property
    def duration_s(self):
        return self.segments[-1][1]


class Follower:
    def __init__(self, timeline, pages):
        self.timeline, self.pages = timeline, pages
        timeline.page_changed.connect(self.follow)

    def follow(self):
        self.pages.append(self.timeline.page)


def test_followers_hear_of_each_new_page_once_and_are_not_kept_alive():
    timeline, pages = Timeline(Growing((0, 25))), []
    follower = Follower(timeline, pages)
    for _ in range(4):
        timeline.turn(1)
    timeline.set_page_length(20)
    assert pages == [(10, 20), (15, 25), (5, 25)]
    del follower
    gc.collect(0)
    timeline.go_to(0)
    assert len(pages) == 3


def test_playing_stops_at_the_end_and_goes_on_once_the_recording_has_grown():
    timeline = Timeline(recording := Growing((0, 20)))
    timeline.set_playing(True)
    timeline.play_on()
    timeline.play_on()
    assert (timeline.page, timeline.playing, timeline.text(15)) == ((10, 20), False, "22:30:15")
    recording.segments = ((0, 20), (90_000, 90_100))
    timeline.follow_recording()
    timeline.play_on()
    assert (timeline.page, timeline.text(15)) == ((90_000, 90_010), "day 1, 22:30:15")


def test_a_cursor_or_selection_that_paging_left_behind_is_not_on_the_page():
    timeline = Timeline(Growing((0, 100)))
    timeline.place_cursor(4)
    timeline.select(chosen := Selection(8, 20))
    timeline.turn(1)
    assert (timeline.cursor_on_page_s, timeline.selection_on_page) == (None, chosen)
    timeline.turn(1)
    assert timeline.selection_on_page is None
