import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from eegreview.recording.labels import make_channel
from eegreview.recording.memory import ArrayRecording
from eegreview.signals.montage import AS_RECORDED, Headbox
from eegreview.signals.page import curves as page
from eegreview.signals.page.curves import read_curves
from eegreview.signals.page.filters import Filters
from tests.signals.traces import RATE_HZ, recording_of, scalp_noise, sine

OFF = Filters(0, 0)


def shown(recording, span, filters, pair=None, columns=None):
    box = Headbox(recording.channels)
    traces = [box.trace(pair)] if pair else box.layout(AS_RECORDED).traces
    return read_curves(recording, traces, span, filters, columns)[0]


@pytest.mark.parametrize(
    ("filters", "hz", "gain"),
    [
        (Filters(), 1, 0.707),
        (Filters(), 70, 0.707),
        (Filters(), 12, 0.996),
        (Filters(0.1, 15), 15, 0.707),
        (Filters(0, 0, 50), 50.05, 0),
        (Filters(0, 0, 60), 120, 0),
        (Filters(0, 0, 50), 43, 1),
        (Filters(0, 300), 100, 1),
    ],
)
def test_filters_have_their_stated_gain(filters, hz, gain):
    values = shown(recording_of({"C3": sine(hz, 100, 40)}), (20, 30), filters).between(20, 30)
    assert values.std() * np.sqrt(2) / 100 == pytest.approx(gain, abs=0.004)


def test_the_low_cut_equals_a_causal_one_pole_filter():
    samples = 5000 + np.cumsum(scalp_noise(60)["C3"])
    expected = signal.lfilter(*signal.butter(1, 0.3, "highpass", fs=RATE_HZ), samples)
    found = shown(recording_of({"C3": samples}), (40, 50), Filters(0.3, 0)).between(40, 50)
    assert found == pytest.approx(expected[40 * RATE_HZ : 50 * RATE_HZ], abs=0.1)


@pytest.mark.parametrize("filters", [Filters(), Filters(0.1, 35, 50), Filters(0, 15, 60)])
@pytest.mark.parametrize("start_s", [0, 3, 21.5, 50])
def test_a_page_has_no_edge_effects(filters, start_s):
    drifting = 20_000 + np.cumsum(scalp_noise(60, 3)["C3"]) + sine(50, 200, 60) + sine(0.3, 300, 60)
    recording = recording_of({"C3": drifting})
    span = start_s, start_s + 10
    whole = shown(recording, (0, 60), filters).between(*span)
    assert shown(recording, span, filters).between(*span) == pytest.approx(whole, abs=0.2)


def test_blocks_of_a_long_page_join_without_a_seam(monkeypatch):
    recording = recording_of(scalp_noise(60, labels=["C3"]))
    whole = shown(recording, (5, 55), Filters(), columns=500)
    monkeypatch.setattr(page, "_BLOCK_SAMPLES", 1000)
    assert shown(recording, (5, 55), Filters(), columns=500).values == pytest.approx(whole.values, abs=0.01)


def test_nothing_is_filtered_across_a_gap():
    levels = np.repeat([3000.0, -3000.0], 10 * RATE_HZ)
    curve = shown(recording_of({"C3": levels}, segments=[(0, 9.9), (10, 20)]), (5, 15), Filters(0.1, 70, 50))
    assert np.isnan(curve.between(9.9, 10)).all()
    assert np.abs([*curve.between(5, 9.895), *curve.between(10, 15)]).max() < 0.01


@given(st.integers(0, 60 * RATE_HZ - 1), st.integers(20, 4000), st.sampled_from([-500, 500]), st.booleans())
def test_thinning_never_drops_a_spike(at, columns, height, beside_a_hole):
    samples = np.zeros(61 * RATE_HZ)
    samples[at], samples[at + 1] = height, np.nan if beside_a_hole else 0
    curve = shown(recording_of({"C3": samples}), (0, 60), OFF, columns=columns)
    peak = np.nanargmax(np.abs(curve.values))
    assert curve.values[peak] == height
    assert abs(curve.times_s[peak] - at / RATE_HZ) <= 60 / columns
    assert len(curve.values) <= 3 * columns + 8


def test_channels_of_different_rates_are_subtracted_in_time():
    channels = [make_channel("F7", 256), make_channel("T7", 100)]
    recording = ArrayRecording([sine(2, 100, 20), sine(2, 40, 20, 100)], channels)
    found = shown(recording, (5, 15), OFF, ("F7", "T7")).between(5, 15)
    assert found == pytest.approx(sine(2, 60, 10), abs=0.2)


def test_a_missing_channel_blanks_its_own_traces_only():
    signals = scalp_noise(20)
    signals["T7"][:] = np.nan
    signals["O2"][8 * RATE_HZ : 9 * RATE_HZ] = np.inf
    recording = recording_of(signals)

    def missing_s(pair):
        return np.isnan(shown(recording, (5, 15), Filters(), pair).between(5, 15)).sum() / RATE_HZ

    pairs = [("F7", "T7"), ("T7", "Avg"), ("C4", "Avg"), ("P4", "O2"), ("Fz", "Cz")]
    assert list(map(missing_s, pairs)) == [10, 10, 0, 1, 0]


def test_a_channel_that_is_no_voltage_is_not_filtered():
    recording = ArrayRecording([np.full(30, 97.0)], [make_channel("SpO2", 1, "%")])
    assert shown(recording, (10, 20), Filters()).values.tolist() == [97.0] * 11


def test_muscle_removal_leaves_the_ecg_alone():
    recording = recording_of({"ECG": sine(40, 100, 20)})
    found, plain = (shown(recording, (5, 15), Filters(remove_muscle=on)).values for on in (True, False))
    assert found == pytest.approx(plain, abs=0.01)


def test_muscle_removal_keeps_the_rhythm_and_drops_the_muscle():
    random = np.random.default_rng(1)
    rhythm, muscle = sine(20, 50, 20), 40 * np.diff(random.normal(size=20 * RATE_HZ + 2), 2)
    mix = {label: random.uniform(0.5, 1, 2) for label in ("F7", "T7", "P7", "C3", "Cz")}
    noisy = recording_of({label: one * rhythm + other * muscle for label, (one, other) in mix.items()})
    clean = shown(recording_of({"F7": mix["F7"][0] * rhythm}), (5, 15), Filters()).values
    assert (shown(noisy, (5, 15), Filters()).values - clean).std() > 15
    assert (shown(noisy, (5, 15), Filters(remove_muscle=True)).values - clean).std() < 2


def test_muscle_removal_does_not_flatten_the_eeg_under_muscle_in_every_channel_or_mind_the_page():
    noise = scalp_noise(31, 100)
    signals = {
        label: sine(3, 20, 30) * (label == "T7") + np.diff(row, 2)[:7680] for label, row in noise.items()
    }
    recording, filters = recording_of({"T7": signals.pop("T7"), **signals}), Filters(remove_muscle=True)
    found = shown(recording, (10, 20), filters).between(10, 20)
    assert found == pytest.approx(shown(recording, (3.3, 27), filters).between(10, 20), abs=0.1)
    assert found.std() == pytest.approx(20 / np.sqrt(2), rel=0.15)


@pytest.mark.parametrize(
    ("rate_hz", "filters"), [(2048, Filters()), (1000, Filters(0, 35, 50)), (5000, Filters(5, 100, 60))]
)
def test_a_lower_rate_behind_the_high_cut_leaves_spikes_and_gaps_as_they_are(rate_hz, filters):
    times_s = np.arange(14 * rate_hz) / rate_hz
    samples = scalp_noise(14, 5, ["C3"], rate_hz)["C3"] + sine(450, 30, 14, rate_hz) + 500
    for at_s in (2.5003, 4.0011, 5.2507, 9.7499):  # spikes of 20 ms, the shortest that count as one
        samples -= 200 * np.maximum(0, 1 - np.abs(times_s - at_s) / 0.01)
    recording = recording_of({"C3": samples}, rate_hz, [(0, 7.0013), (8.0007, 14)])
    full, thinned = (shown(recording, (1, 11), filters, columns=columns) for columns in (None, 1500))
    assert len(thinned.values) < len(full.values) / 1.9
    for at_s in (2.5, 4, 5.25, 9.75):
        peaks = [curve.between(at_s - 0.02, at_s + 0.02).min() for curve in (full, thinned)]
        assert peaks[1] == pytest.approx(peaks[0], abs=5)
    assert np.ptp(thinned.between(3, 3.8)) < np.ptp(full.between(3, 3.8)) + 2
    assert np.isnan(thinned.between(7.01, 7.99)).all() and np.isfinite(thinned.between(8.01, 11)).all()


@given(st.integers(0, 2047), st.sampled_from([-1, 1]))
def test_one_wild_sample_shows_at_a_lower_rate_wherever_it_lies(at, sign):
    samples = np.zeros(12 * 2048)
    samples[4096 + at] = 1000 * sign
    recording = recording_of({"C3": samples}, 2048)
    full, thinned = (shown(recording, (0, 10), Filters(), columns=columns) for columns in (None, 1500))
    assert 0.7 < np.nanmax(sign * thinned.values) / np.nanmax(sign * full.values) < 1.1


@given(st.integers(0, 40), st.integers(1, 40))
def test_the_shortest_segment_survives_a_lower_rate(first, count):
    segments = [(0, 1), ((4096 + first) / 2048, (4096 + first + count) / 2048), (3, 12)]
    recording = recording_of({"C3": np.full(12 * 2048, 7.0)}, 2048, segments)
    curve = shown(recording, (0, 10), Filters(0, 70), columns=1500)
    assert curve.values[~np.isnan(curve.values)] == pytest.approx(7, abs=1e-3)
    assert count < 4 or np.isfinite(curve.between(1.5, 2.5)).any()
