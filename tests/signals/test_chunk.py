import numpy as np
import pytest
from scipy import signal

from eegreview.recording.labels import make_channel
from eegreview.recording.memory import ArrayRecording
from eegreview.recording.model import ChannelSetup
from eegreview.signals.derivation import ELECTRODES, LONGITUDINAL
from eegreview.signals.stream.chunk import Chunk
from eegreview.signals.stream.input import AnalysisInput


def input_of(samples, labels=ELECTRODES, rate_hz=256, segments=None, setup=None):
    return AnalysisInput(
        ArrayRecording(samples, [make_channel(name, rate_hz) for name in labels], segments), setup
    )


def noise(rows=19, seconds=100, rate_hz=256):
    return 20 * np.random.default_rng(0).normal(size=(rows, round(seconds * rate_hz)))


def test_a_band_equals_a_butterworth_filter_run_both_ways():
    samples = noise() + 3000
    expected = samples[0] - samples[1]
    for kind, hz in (("highpass", 1), ("lowpass", 12)):
        expected = signal.sosfiltfilt(signal.butter(4, hz, kind, fs=256, output="sos"), expected)
    found = Chunk(input_of(samples), 30, 60).band(1, 12)[0]
    np.testing.assert_allclose(found, expected[30 * 256 : 60 * 256], atol=0.03 * expected.std() * 3)


@pytest.mark.parametrize("rate_hz", [100, 200, 487.5, 2048])
def test_any_rate_gives_the_same_wave_in_any_chunk(rate_hz):
    samples = np.zeros((2, round(100 * rate_hz)))
    samples[0] = 50 * np.sin(2 * np.pi * 7 * np.arange(samples.shape[1]) / rate_hz)
    eeg = input_of(samples, ["Fp1", "F7"], rate_hz)
    wave = 50 * np.sin(2 * np.pi * 7 * np.arange(41 * 128, 50 * 128) / 128)
    tolerance = 0.05 if float(rate_hz).is_integer() else 4
    for found in (Chunk(eeg, 41, 50).band(1, 30, 128), Chunk(eeg, 0, 100).band(1, 30, 128)[:, 5248:6400]):
        np.testing.assert_allclose(found[0], wave, atol=tolerance)


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_mains_is_found_and_removed(mains_hz):
    samples = noise()
    hummed = input_of(
        samples + np.arange(1, 20)[:, None] * 20 * np.sin(2 * np.pi * mains_hz * np.arange(25600) / 256)
    )
    assert (hummed.mains_hz, input_of(samples).mains_hz) == (mains_hz, None)
    spectrum = np.abs(np.fft.rfft(Chunk(hummed, 20, 40).band(1, 100)[0], norm="forward"))
    assert spectrum[20 * mains_hz] < 0.05


def test_nothing_crosses_a_gap():
    samples, segments = noise(), [(0, 40), (41, 100)]
    changed = samples.copy()
    changed[0, : 40 * 256] += 5000
    first, second = (input_of(values, segments=segments) for values in (samples, changed))
    assert first.spans(30) == [(0, 30), (30, 40), (41, 60), (60, 90), (90, 100)]
    np.testing.assert_array_equal(*(Chunk(eeg, 41, 60, 5).band(1, 40, margin_s=5) for eeg in (first, second)))


def test_bipolar_reversed_and_shuffled_files_give_the_same_rows():
    samples = dict(zip(ELECTRODES, noise(), strict=True))
    pairs = [pair[::-1] if at % 2 else pair for at, pair in enumerate(LONGITUDINAL)][::-1]
    bipolar = input_of([samples[a] - samples[b] for a, b in pairs], [f"{a}-{b}" for a, b in pairs])
    referential = input_of(list(samples.values()))
    np.testing.assert_allclose(*(Chunk(s, 0, 20).band(1, 40) for s in (bipolar, referential)), atol=1e-3)


def test_flat_nan_and_bad_channels_are_unusable_and_spoil_nothing():
    samples = noise()
    samples[:2, : 10 * 256] = 7
    samples[ELECTRODES.index("Fz"), 15 * 256] = np.nan
    chunk = Chunk(input_of(samples, setup=ChannelSetup(frozenset({ELECTRODES.index("Pz")}))), 0, 20)
    usable = chunk.usable()
    assert usable[0].tolist() == [False] * 10 + [True] * 10
    assert np.flatnonzero(~usable[16]).tolist() == [15] and not usable[17].any() and usable[1:16].all()
    assert np.isfinite(chunk.band(1, 40)).all()


def test_a_sparse_cap_gets_stand_ins():
    eeg = input_of(noise(8), ["Fp1", "Fp2", "T3", "T4", "C3", "C4", "O1", "O2"])
    assert not any(eeg.standard)
    assert [d.label for d in eeg.derivations if d][:4] == ["Fp1-T7", "T7-O1", "Fp2-T8", "T8-O2"]


def test_channels_on_different_references_are_not_subtracted():
    assert input_of(noise(2), ["EEG C3-REF", "EEG P3-LE"]).wiring.between("C3", "P3") is None
