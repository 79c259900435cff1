from dataclasses import replace

import numpy as np
import pytest

from eegreview import open_recording
from eegreview.recording.labels import make_channel
from eegreview.recording.memory import ArrayRecording
from eegreview.recording.model import ChannelSetup
from eegreview.recording.scale import judge_scale, scale_notices, with_scale
from eegreview.signals.derivation import ELECTRODES
from eegreview.signals.montage import AS_RECORDED, Headbox
from eegreview.signals.montage_files import standard_montages
from eegreview.signals.stream.chunk import Chunk
from eegreview.signals.stream.input import AnalysisInput

NOISE = np.random.default_rng(0).normal(0, 25, (20, 128 * 20))
"""About 15 µV from 2 to 25 Hz."""


def recording(gains, unit="uV", samples=NOISE):
    """19 electrodes and an ECG."""
    channels = [make_channel(label, 128, unit) for label in (*ELECTRODES, "ECG")]
    return ArrayRecording(samples * np.reshape(gains, (-1, 1)), channels)


@pytest.mark.parametrize(("gain", "unit"), [(1e-3, "uV"), (1e3, "uV"), (1e6, "uV"), (1e-6, "")])
def test_a_wrong_unit_is_refused_until_the_offer_corrects_it(gain, unit):
    wrong = recording(gain, unit)
    judgement = judge_scale(wrong)
    assert "cannot be EEG" in judgement.refusal
    assert judgement.offer == dict.fromkeys(range(20), pytest.approx(1 / gain))
    setup = ChannelSetup(scale=judgement.offer)
    assert not judge_scale(wrong, setup).cause
    (notice,) = scale_notices(wrong, setup)
    assert "corrected in the review: the EEG" in notice
    assert ChannelSetup.from_json(setup.as_json()) == setup


def test_suppression_is_analysed_as_it_is():
    assert not judge_scale(recording(0.05)).cause
    faint = judge_scale(recording(0.02))
    assert ("suppressed" in faint.notice, faint.refusal) == (True, "")


def test_a_confirmed_scale_is_analysed_and_still_said():
    tiny = recording(0.005)
    setup = with_scale(ChannelSetup(), tiny.channels, 1)
    assert judge_scale(tiny).refusal
    assert not judge_scale(tiny, setup).refusal
    assert len(scale_notices(tiny, setup)) == 2
    assert judge_scale(tiny, with_scale(setup, tiny.channels, 0.001)).refusal


@pytest.mark.parametrize(("count", "refused"), [(3, False), (9, True), (14, True), (19, True)])
def test_only_the_channels_with_the_wrong_unit_are_corrected(count, refused):
    judgement = judge_scale(recording([1e-3] * count + [1] * (20 - count)))
    assert (judgement.offer, bool(judgement.refusal)) == (dict.fromkeys(range(count), 1000), refused)


def test_one_channel_a_thousand_times_too_large_is_named_and_still_analysed():
    judgement = judge_scale(recording([1e3] + [1] * 19))
    assert ELECTRODES[0] in judgement.notice and not judgement.refusal


def test_bad_electrodes_offsets_mains_and_pauses_are_no_wrong_unit():
    times_s = np.arange(NOISE.shape[1]) / 128
    assert not judge_scale(recording([0, 0, 0, 1e3, 80] + [1] * 15)).cause
    assert not judge_scale(
        recording(1, samples=NOISE + 2e5 + 30 * times_s + 900 * np.sin(314 * times_s))
    ).cause
    assert not judge_scale(recording(1, samples=NOISE * np.where(times_s < 6, 500, times_s > 12))).cause
    assert judge_scale(recording(0)).amplitude_uv is None


def test_a_correction_reaches_pages_and_analysis_alike():
    gains = np.array([1e-3] * 9 + [1] * 11)
    right, wrong = recording(1), recording(gains)
    setup = ChannelSetup(scale=judge_scale(wrong).offer)
    bands = [Chunk(eeg, 0, 20).band(1, 30) for eeg in (AnalysisInput(right), AnalysisInput(wrong, setup))]
    np.testing.assert_allclose(*bands, atol=1e-3)
    for montage in (*standard_montages()[:3], AS_RECORDED):
        ours, true = (Headbox(right.channels, one).layout(montage).traces for one in (setup, None))
        for trace, expected in zip(ours, true, strict=True):
            assert {index: weight * gains[index] for index, weight in trace.terms} == pytest.approx(
                dict(expected.terms)
            )
            assert replace(trace, terms=expected.terms) == expected


def test_real_eeg_is_noticed_only_at_a_wrong_scale(shared):
    """The first clip of each set. ``python -m tests.benchmarks.scale`` judges them all."""
    sets = [
        folder
        for parent in ("corpus", "background")
        for folder in (shared / parent).iterdir()
        if folder.is_dir()
    ]
    assert sets
    for folder in sets:
        real = open_recording(min(folder.rglob("*.edf")))
        for factor in (1, 1e-3, 1e3, 1e-6):
            assert bool(judge_scale(real, with_scale(ChannelSetup(), real.channels, factor)).cause) == (
                factor != 1
            )
