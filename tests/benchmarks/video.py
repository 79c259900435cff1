"""Paging with the video open against without: ``python -m tests.benchmarks.video [--play-minutes 3]``.

Both are measured in turns in one window of one size. CPU time is that of the whole process, decoding
included. With ``--play-minutes`` the video also plays in real time, against the wall clock.
"""

import argparse
import math
import os
import shutil
import statistics
import tempfile
import time
from pathlib import Path

import av
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from eegreview.atomic import atomic_path
from eegreview.gui import open_window
from tests.benchmarks.generate import generated_edf
from tests.benchmarks.viewer_probe import idle, wait_until
from tests.video.films import number_of, steady, write_film

_PAGES = 17
_RATE_HZ = 25
_LOOP_S = 10


def write_looped_film(path, length_s, size):
    """H.264 with a key frame every 2 s. Ten seconds are encoded, and then repeated."""
    with tempfile.TemporaryDirectory() as folder, atomic_path(path, durable=False) as temporary:
        loop = write_film(Path(folder, "loop.mp4"), steady(_LOOP_S, _RATE_HZ), size=size, grain=20)
        with av.open(str(temporary), "w", "mp4") as film:
            for start_s in range(0, length_s, _LOOP_S):
                with av.open(str(loop)) as source:
                    if not start_s:
                        stream = film.add_stream_from_template(source.streams.video[0])
                    for packet in (packet for packet in source.demux() if packet.size):
                        ticks = round(start_s / packet.time_base)
                        packet.pts, packet.dts, packet.stream = packet.pts + ticks, packet.dts + ticks, stream
                        film.mux(packet)


def turns_ms(window, pause_s):
    """A turn until its page is painted, by the clock and in CPU time; and in CPU time with its pause."""
    viewer, to_page = window.workspace.viewer, []
    viewer.go_to(0)
    idle(0.5)
    began = time.process_time()
    for _ in range(_PAGES):
        pressed = time.perf_counter(), time.process_time()
        QTest.keyClick(viewer.page_widget, Qt.Key.Key_PageDown)
        wait_until(lambda: viewer.ready)
        QApplication.processEvents()
        to_page.append((time.perf_counter() - pressed[0], time.process_time() - pressed[1]))
        idle(pause_s)
    wall_ms, cpu_ms = (1000 * statistics.mean(column) for column in zip(*to_page, strict=True))
    return wall_ms, cpu_ms, 1000 * (time.process_time() - began) / _PAGES


def paging(window):
    panel = window.features.video.panel
    for name, pause_s in (("key held", 0.0), ("3 pages a second", 0.33)):
        runs = {False: [], True: []}
        for shown in (False, True) * 3:
            panel.picture.setVisible(shown)  # the dock stays, so the page keeps its size
            runs[shown].append(turns_ms(window, pause_s))
        for column, what in enumerate(("until the page is painted", "its CPU time", "CPU time in all")):
            without, with_video = (statistics.median(run[column] for run in runs[key]) for key in runs)
            print(f"{name}, {what}: {without:.1f} to {with_video:.1f} ms, {with_video / without:.2f}x")


def playing(window, length_s):
    panel, timeline = window.features.video.panel, window.workspace.viewer.timeline
    panel.playback.go_to(0.0)
    wait_until(lambda: not panel.playback.busy)
    apart_ms, behind_ms = [], []

    def note():
        frame_s = number_of(panel.picture.picture.rgb) / _RATE_HZ
        apart_ms.append(1000 * abs(math.remainder(timeline.cursor_s - frame_s, _LOOP_S)))
        behind_ms.append(1000 * (time.monotonic() - began - timeline.cursor_s))

    panel.playback.moved.connect(note)
    began, cpu = time.monotonic(), time.process_time()
    panel.playback.switch()
    idle(length_s)
    print(
        f"Played to {timeline.cursor_s:.1f} s: {len(apart_ms) / length_s:.0f} pictures a second, "
        f"{(time.process_time() - cpu) / length_s:.0%} of a core. Frame and cursor at most "
        f"{max(apart_ms):.0f} ms apart; at the end {statistics.median(behind_ms[-50:]):.0f} ms late."
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--play-minutes", type=float, default=0)
    parser.add_argument(
        "--size", type=int, nargs=2, default=(1920, 1080), help="the width is a multiple of 16"
    )
    arguments = parser.parse_args()
    eeg, length_s = generated_edf(0.25), round(max(180, 60 * arguments.play_minutes) + 10)
    film = eeg.with_name("{}s-{}x{}.mp4".format(length_s, *arguments.size))
    if not film.exists():
        write_looped_film(film, length_s, arguments.size)
    print("{}x{}, {:.1f} Mbit/s".format(*arguments.size, 8e-6 * film.stat().st_size / length_s))
    with tempfile.TemporaryDirectory() as folder:
        os.environ["EEGREVIEW_HOME"] = folder
        shutil.copy(film, Path(folder, "night.mp4"))
        window = open_window(Path(shutil.copy(eeg, Path(folder, "night.edf"))), detect=False)
        window.setGeometry(window.screen().geometry())
        window.activateWindow()
        wait_until(
            lambda: window.features.video.library.videos and not window.workspace.session.analysis.running
        )
        window.features.video.commands["show"].trigger()
        paging(window)
        if arguments.play_minutes:
            playing(window, 60 * arguments.play_minutes)
        window.close()


if __name__ == "__main__":
    main()
