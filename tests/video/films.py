"""Tiny videos whose frames carry their number, as a row of black and white bars."""

from fractions import Fraction

import av
import numpy as np

BITS = 16
SOUND_HZ = 16000


def write_film(
    path, times_s, codec="libx264", group=50, b_frames=2, clock=None, beeps_s=None, size=(128, 32), grain=0
):
    """Frame ``n`` appears at ``times_s[n]``. With ``beeps_s`` there is sound: 0.2 s of 1 kHz at each.

    With ``grain``, the upper third is noise of that height, which makes decoding as hard as a camera's.
    """
    tick = Fraction(1, 25 if path.suffix in (".avi", ".mpg") else 1000)
    with av.open(str(path), "w") as film:
        if clock:
            film.metadata["creation_time"] = clock
        options = {"g": str(group), "bf": str(b_frames)}
        if codec == "libx264":
            options |= {"preset": "superfast", "x264-params": "scenecut=0:b-adapt=0"}
        video = film.add_stream(codec, rate=25, options=options, width=size[0], height=size[1])
        video.codec_context.time_base = video.time_base = tick
        video.codec_context.thread_count = 1
        if beeps_s is not None:
            _write_sound(film, times_s[-1], beeps_s)
        for number, time_s in enumerate(times_s):
            planes = np.full((size[1] * 3 // 2, size[0]), 128, np.uint8)
            planes[: size[1]] = np.repeat(16 + 219 * (number >> np.arange(BITS) & 1), size[0] // BITS)
            if grain:
                noise = np.random.default_rng(number).integers(0, grain, (size[1] // 3, size[0]), np.uint8)
                planes[: len(noise)] = 100 + noise
            frame = av.VideoFrame.from_ndarray(planes, format="yuv420p")
            frame.pts, frame.time_base = round(time_s / tick), tick
            film.mux(video.encode(frame))
        film.mux(video.encode())
    return path


def steady(length_s, rate_hz=25):
    return np.arange(round(length_s * rate_hz)) / rate_hz


def number_of(rgb):
    row = rgb[len(rgb) // 2, :, 1]
    return sum(int(row[int((bit + 0.5) * len(row) / BITS)] > 128) << bit for bit in range(BITS))


def _write_sound(film, length_s, beeps_s):
    sound = film.add_stream("aac", rate=SOUND_HZ, layout="mono", options={"aac_coder": "fast"})
    times_s = np.arange(round(length_s * SOUND_HZ)) / SOUND_HZ
    loud = sum((times_s >= at_s) & (times_s < at_s + 0.2) for at_s in beeps_s)
    samples = (0.5 * loud * np.sin(2000 * np.pi * times_s)).astype(np.float32)
    frame = av.AudioFrame.from_ndarray(samples[None], format="fltp", layout="mono")
    frame.sample_rate, frame.pts = SOUND_HZ, 0
    film.mux([*sound.encode(frame), *sound.encode()])
