from dataclasses import replace

import numpy as np
import pytest

from eegreview.signals import trends
from eegreview.signals.derivation import LONGITUDINAL
from eegreview.signals.scalp import side
from eegreview.signals.stream.input import AnalysisInput
from eegreview.signals.stream.stage import run_stage
from eegreview.signals.trend_scales import USUAL_SCALES, fitted_scales, scales_from
from tests.signals.traces import RATE_HZ, recording_of, scalp_noise, sine

LEFT, RIGHT = 0, 1
SETTLED = slice(8, -8)


def trends_of(left, right, chunk_s=600, **more):
    """Every left bipolar channel holds ``left``, and every right one ``right``."""
    signals = {"-".join(pair): left if side(pair[0]) < 0 else right for pair in LONGITUDINAL[:16]}
    tracks = run_stage(trends.TrendStage(), AnalysisInput(recording_of(signals, **more)), chunk_s)
    return {name: values.astype(float) for name, values in tracks.items()}


def test_the_spectrogram_has_each_side_s_frequency_and_power():
    power_db = trends_of(sine(10, 40, 30), sine(3, 100, 30))[trends.SPECTROGRAM][15]
    assert trends.SPECTROGRAM_HZ[power_db.argmax(axis=1)].tolist() == [10, 3]
    assert (10 ** (power_db / 10)).sum(axis=1) * 0.5 == pytest.approx([40**2 / 2, 100**2 / 2], rel=0.02)


@pytest.mark.parametrize(("hz", "gain"), [(10, 1), (5, 0.5**0.6), (3, 0.3**0.6), (0.8, 0), (25, 0)])
def test_the_aeeg_reads_peak_to_peak_through_its_filter(hz, gain):
    found = trends_of(sine(hz, 25, 30), sine(hz, 5, 30))[trends.AEEG][SETTLED].mean(axis=0)
    assert found == pytest.approx([50 * gain, 10 * gain], rel=0.02, abs=0.3)


@pytest.mark.parametrize("hz", [1.5, 3, 7.3, 18])
def test_rhythmicity_is_high_for_a_rhythm_and_low_for_noise(hz):
    wandering = np.cumsum(scalp_noise(40)["C3"])
    found = trends_of(sine(hz, 30, 40), wandering)[trends.RHYTHMICITY][SETTLED]
    assert found[:, LEFT].min() > 0.95
    assert np.median(found[:, RIGHT]) < 0.35


def test_twice_the_amplitude_on_the_right_is_a_third():
    noise = scalp_noise(30)["C3"]
    assert trends_of(noise, 2 * noise)[trends.ASYMMETRY] == pytest.approx(100 / 3, abs=0.1)
    assert trends_of(3 * noise, noise)[trends.ASYMMETRY] == pytest.approx(-50, abs=0.1)


def test_the_alpha_delta_ratio_is_of_power_and_ignores_other_bands():
    delta, others = sine(2.5, 40, 30), sine(6, 50, 30) + sine(17, 50, 30)
    found = trends_of(delta + sine(10, 20, 30) + others, delta + sine(11, 80, 30))[trends.ALPHA_DELTA]
    assert found[SETTLED].mean(axis=0) == pytest.approx([0.25, 4], rel=0.02)


def test_the_suppression_ratio_is_the_share_of_time_suppressed():
    in_burst = np.arange(100 * RATE_HZ) / RATE_HZ % 10 < 3
    background = scalp_noise(100, 1.0)["C3"]
    found = trends_of(background + in_burst * sine(6, 60, 100), sine(6, 15, 100))[trends.SUPPRESSION]
    assert found[10:90].mean(axis=0) == pytest.approx([0.7, 0], abs=0.03)


def test_a_dead_side_and_a_gap_are_unknown_and_not_suppression():
    found = trends_of(np.zeros(40 * RATE_HZ), sine(6, 30, 40), segments=[(0, 15), (25, 40)])
    assert np.isnan(found[trends.ASYMMETRY]).all()
    for name in (trends.SUPPRESSION, trends.AEEG, trends.RHYTHMICITY, trends.SPECTROGRAM, trends.ALPHA_DELTA):
        assert np.isnan(found[name][:, LEFT]).all()
        assert np.isnan(found[name][15:25]).all()
        assert np.isfinite(found[name][:15, RIGHT]).all()


def test_a_stand_in_counts_for_its_own_side_only():
    signals = {"C3-Ref": sine(10, 30, 20), "Cz-Avg": sine(4, 30, 20)}
    power_db = run_stage(trends.TrendStage(), AnalysisInput(recording_of(signals)))[trends.SPECTROGRAM][10]
    assert trends.SPECTROGRAM_HZ[power_db[LEFT].argmax()] == 10
    assert np.isnan(power_db[RIGHT]).all()


def test_without_a_unit_there_is_no_figure_in_microvolts():
    recording = recording_of(scalp_noise(10))
    recording.channels = tuple(replace(channel, calibrated=False) for channel in recording.channels)
    found = run_stage(trends.TrendStage(), AnalysisInput(recording))
    known = {name for name, values in found.items() if np.isfinite(values).any()}
    assert known >= {trends.SPECTROGRAM, trends.RHYTHMICITY, trends.ASYMMETRY, trends.ALPHA_DELTA}
    assert not known & {trends.AEEG, trends.SUPPRESSION}


def test_the_size_of_chunks_changes_nothing():
    noise = scalp_noise(60)
    whole, pieces = (trends_of(noise["C3"], noise["C4"], chunk_s) for chunk_s in (600, 17))
    for name in (trends.AEEG, trends.RHYTHMICITY, trends.ASYMMETRY, trends.SUPPRESSION):
        assert pieces[name] == pytest.approx(whole[name], abs=0.05)
    assert pieces[trends.SPECTROGRAM] == pytest.approx(whole[trends.SPECTROGRAM], abs=0.2)


def test_fitted_scales_hold_a_tall_eeg_and_pass_over_a_moment_s_artifact():
    noise = scalp_noise(600, 400)["C3"]
    noise[: 2 * RATE_HZ] *= 50
    tracks = trends_of(noise, noise)
    fitted = fitted_scales(tracks)
    for track in (trends.AEEG, trends.SPECTROGRAM):
        usual = np.percentile(tracks[track], 95)
        assert USUAL_SCALES[track][1] < usual < fitted[track][1] < tracks[track].max()
    assert trends.HEART_RATE not in fitted
    assert scales_from(fitted) == USUAL_SCALES | fitted


@pytest.mark.parametrize(
    "stored", [None, 3, "ab", [5], [9, 9], [0, "x"], [0, float("nan")], [0, 5], [0, 1e99]]
)
def test_a_stored_scale_that_cannot_be_drawn_is_ignored(stored):
    assert scales_from(stored) == scales_from({trends.AEEG: stored, "other": [0, 1]}) == USUAL_SCALES
