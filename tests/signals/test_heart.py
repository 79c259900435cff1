"""Heart rate, on signals whose beats are known."""

from contextlib import closing

import mne
import numpy as np
import pytest

from eegreview.recording.model import BadSpan, ChannelSetup
from eegreview.recording.opening import open_recording
from eegreview.signals import trends
from eegreview.signals.stream.input import AnalysisInput
from eegreview.signals.stream.stage import run_stage
from tests.signals.traces import recording_of, sine

SECONDS = 60
INNER = slice(5, -5)


def beats_at(per_minute, jitter=0.02, seed=0):
    """``per_minute`` is a number, or a function of the time."""
    random, times_s = np.random.default_rng(seed), [-1.0]
    while times_s[-1] < SECONDS + 2:
        now = per_minute(times_s[-1]) if callable(per_minute) else per_minute
        times_s.append(times_s[-1] + 60 / now * (1 + jitter * random.uniform(-1.7, 1.7)))
    return np.array(times_s)


def ecg(beats_s, rate_hz=256, t_wave=0.3, width=1.0):
    """P, Q, R, S and T as Gaussians, with R at 1 mV. The T wave follows Bazett's rule."""
    time_s, signal = np.arange(SECONDS * rate_hz) / rate_hz, np.zeros(SECONDS * rate_hz)
    for beat_s, interval_s in zip(beats_s[1:], np.diff(beats_s), strict=True):
        near, scale = np.abs(time_s - beat_s) < 0.8, np.sqrt(min(interval_s, 1.5))
        for at_s, height, sd_s in (
            (-0.17 * scale, 0.12, 0.025),
            (-0.025 * width, -0.12, 0.008 * width),
            (0, 1, 0.01 * width),
            (0.028 * width, -0.25, 0.01 * width),
            (0.28 * scale, t_wave, 0.045 * scale),
        ):
            signal[near] += 1000 * height * np.exp(-0.5 * ((time_s[near] - beat_s - at_s) / sd_s) ** 2)
    return signal


def noise(sd_uv, rate_hz=256, seed=1):
    return sd_uv * np.random.default_rng(seed).normal(size=SECONDS * rate_hz)


def tracks_of(leads, rate_hz=256, chunk_s=600, setup=None, **more):
    recording = recording_of({**leads, "C3-P3": noise(10, rate_hz, 9)}, rate_hz, **more)
    return run_stage(trends.TrendStage(), AnalysisInput(recording, setup), chunk_s)


def measured(signal, rate_hz=256, **more):
    return tracks_of({"ECG": signal}, rate_hz, **more)[trends.HEART_RATE].astype(float)


def true_rate(beats_s):
    counts = [np.interp(np.arange(SECONDS) + at_s, beats_s, range(len(beats_s))) for at_s in (-1.5, 2.5)]
    return 15 * (counts[1] - counts[0])


def check(found, beats_s, known_share=1.0):
    found, expected = found[INNER], true_rate(beats_s)[INNER]
    known = ~np.isnan(found)
    assert known.mean() >= known_share
    assert found[known] == pytest.approx(expected[known], abs=2)


@pytest.mark.parametrize("rate_hz", [100, 200, 256, 500])
@pytest.mark.parametrize("per_minute", [40, 72, 150, 220])
def test_every_rate_at_every_sampling_rate(per_minute, rate_hz):
    beats_s = beats_at(per_minute)
    check(measured(ecg(beats_s, rate_hz) + noise(15, rate_hz), rate_hz), beats_s)


@pytest.mark.parametrize("per_minute", [40, 100, 190])
@pytest.mark.parametrize(
    "lead",
    [
        pytest.param(lambda beats_s: -ecg(beats_s), id="inverted"),
        pytest.param(lambda beats_s: ecg(beats_s, t_wave=1.5), id="T taller than R"),
        pytest.param(lambda beats_s: ecg(beats_s, t_wave=-1.0), id="deep T"),
        pytest.param(lambda beats_s: ecg(beats_s, width=1.8), id="wide"),
        pytest.param(lambda beats_s: ecg(beats_s) / 1000, id="in millivolts"),
        pytest.param(lambda beats_s: ecg(beats_s) + sine(50, 2000, SECONDS), id="50 Hz"),
        pytest.param(lambda beats_s: ecg(beats_s) + sine(60, 2000, SECONDS), id="60 Hz"),
        pytest.param(lambda beats_s: ecg(beats_s) + sine(0.4, 3000, SECONDS), id="wander"),
        pytest.param(lambda beats_s: ecg(beats_s) * (1 + sine(0.25, 0.25, SECONDS)), id="breathing"),
        pytest.param(lambda beats_s: ecg(beats_s) + noise(60), id="noise"),
    ],
)
def test_the_lead_s_shape_does_not_matter(lead, per_minute):
    beats_s = beats_at(per_minute)
    check(measured(lead(beats_s)), beats_s, 0.9)


@pytest.mark.parametrize(
    "beats_s",
    [
        pytest.param(beats_at(lambda time_s: 70 if time_s < 30 else 160), id="step"),
        pytest.param(beats_at(lambda time_s: 200 - 2.6 * time_s), id="slowing"),
        pytest.param(beats_at(110, jitter=0.25), id="irregular"),
    ],
)
def test_changes_of_rate_are_followed(beats_s):
    check(measured(ecg(beats_s) + noise(15)), beats_s)


@pytest.mark.parametrize("per_minute", [45, 90, 190])
@pytest.mark.parametrize("sd_uv", [120, 200, 400])
def test_growing_noise_takes_the_rate_away_and_does_not_change_it(per_minute, sd_uv):
    beats_s = beats_at(per_minute)
    check(measured(ecg(beats_s) + noise(sd_uv)), beats_s, 0)


def test_a_tall_t_wave_that_runs_into_the_next_beat_gives_no_wrong_rate():
    beats_s = beats_at(220)
    check(measured(ecg(beats_s, t_wave=1.5)), beats_s, 0)


@pytest.mark.parametrize("smaller", [0.35, 0.45, 0.6])
@pytest.mark.parametrize("per_minute", [70, 180])
def test_beats_of_two_heights_never_halve_the_rate(per_minute, smaller):
    beats_s = beats_at(per_minute)
    check(measured(ecg(beats_s[::2], t_wave=0.1) + smaller * ecg(beats_s[1::2], t_wave=0.1)), beats_s, 0)


@pytest.mark.parametrize(
    "signal",
    [
        pytest.param(np.zeros(SECONDS * 256), id="flat"),
        pytest.param(noise(100), id="noise"),
        pytest.param(np.cumsum(noise(10)), id="drift"),
        pytest.param(sine(50, 3000, SECONDS) + noise(2), id="mains"),
        pytest.param(sine(10, 50, SECONDS) * (1 + sine(1.2, 0.5, SECONDS)) + noise(5), id="alpha"),
        pytest.param(sine(1.2, 500, SECONDS) + noise(2), id="slow wave"),
        pytest.param(noise(200) * (sine(1.5, 1, SECONDS) > 0.7) + noise(3, seed=2), id="chewing"),
    ],
)
def test_what_is_no_ecg_has_no_rate(signal):
    assert np.isnan(measured(signal)).all()


def test_a_lead_that_is_off_a_gap_and_a_bad_span_are_unknown():
    beats_s = beats_at(80)
    whole = ecg(beats_s) + noise(10)
    off = np.where(np.abs(np.arange(len(whole)) / 256 - 30) < 5, noise(30), whole)
    for found in (
        measured(off),
        measured(whole, segments=[(0, 25), (35, 60)]),
        measured(whole, setup=ChannelSetup(bad_spans=(BadSpan(0, 25, 35),))),
    ):
        assert np.isnan(found[24:36]).all()
        check(found, beats_s, 0.6)


def test_without_a_good_ecg_channel_it_says_so():
    marked_bad = tracks_of({"ECG": ecg(beats_at(80))}, setup=ChannelSetup(frozenset({0})))
    for tracks in (tracks_of({}), marked_bad):
        assert np.isnan(tracks[trends.HEART_RATE]).all()
        assert not tracks[trends.ECG_LEADS].any()


def test_of_two_channels_the_clear_one_or_their_difference_counts():
    beats_s = beats_at(80)
    signal, common = ecg(beats_s), noise(900)
    for first, second in ((common, signal), (common + signal, common - signal), (signal, signal)):
        check(tracks_of({"ECG1": first, "ECG2": second})[trends.HEART_RATE].astype(float), beats_s)


@pytest.mark.parametrize("run", [11, 12, 13, 14])
def test_a_real_lead_in_a_seizure_gives_the_rate_of_the_beats_that_mne_finds(shared, run):
    path = shared / f"corpus/siena/sub-PN10/eeg/sub-PN10_task-szMonitoring_run-{run}_eeg.edf"
    raw = mne.io.read_raw_edf(path, include=["ECG"], preload=True, verbose="error")
    beats = mne.preprocessing.find_ecg_events(raw, ch_name="ECG", verbose="error")[0][:, 0]
    with closing(open_recording(path)) as recording:
        found = run_stage(trends.TrendStage(), AnalysisInput(recording), 600)[trends.HEART_RATE].astype(float)
    beats_s, seconds = beats / raw.info["sfreq"], np.arange(len(found))
    expected = true_rate(beats_s)[seconds]
    known = ~np.isnan(found) & (seconds - 1.5 > beats_s[0]) & (seconds + 2.5 < beats_s[-1])
    assert known.mean() > 0.7 and found[known] == pytest.approx(expected[known], abs=1)


def test_the_size_of_chunks_changes_no_rate():
    signal = ecg(beats_at(lambda time_s: 40 + 2 * time_s)) + noise(100)
    assert measured(signal, chunk_s=7) == pytest.approx(measured(signal), abs=0.5, nan_ok=True)
