import numpy as np
import pytest

from eegreview.errors import AnalysisError, CancelledError
from eegreview.recording.memory import ArrayRecording
from eegreview.recording.model import BadSpan, Channel, ChannelSetup, Kind
from eegreview.search.finding import find_similar
from eegreview.search.matches import LISTED_LIKENESS, USUAL_LIKENESS, Pattern
from eegreview.signals.derivation import ELECTRODES
from eegreview.signals.stream.input import AnalysisInput
from tests.benchmarks import planted
from tests.search.planting import (
    BEFORE_S,
    BLINKS_S,
    INVERTED_S,
    LENGTH_S,
    ONSETS_S,
    RIGHT_S,
    bipolar,
    in_memory,
    scalp_uv,
)

EXAMPLE = Pattern(ONSETS_S[1], LENGTH_S)
T7, O2 = ELECTRODES.index("T7"), ELECTRODES.index("O2")


@pytest.fixture(scope="module")
def samples():
    return scalp_uv()


def search(recording, pattern=EXAMPLE, setup=None, **options):
    return find_similar(AnalysisInput(recording, setup), pattern, **options)


def alike(found, least=USUAL_LIKENESS):
    return sorted(found.onsets_s[: found.count(least)])


def near(onsets_s):
    return pytest.approx(list(onsets_s), abs=0.03)


@pytest.mark.parametrize("stored", [in_memory, bipolar])
def test_the_discharges_match_and_mirror_images_blinks_and_alpha_do_not(samples, stored):
    found = search(stored(samples))
    assert alike(found) == near(ONSETS_S)
    decoys_s = np.array([*RIGHT_S, *INVERTED_S, *BLINKS_S]) - BEFORE_S
    assert np.abs(found.onsets_s[: found.count(LISTED_LIKENESS), None] - decoys_s).min() > 0.4
    assert (found.onsets_s[0], found.likeness[0]) == (EXAMPLE.at_s, 1)
    assert (np.diff(found.likeness) <= 0).all()
    assert (found.channels[0], found.searched, found.notices) == ("T7", ((0, 140),), ())


@pytest.mark.parametrize("rate_hz", [64, 100, 173.61, 500])
def test_any_rate(rate_hz):
    assert alike(search(in_memory(scalp_uv(rate_hz), rate_hz))) == near(ONSETS_S)


@pytest.mark.parametrize("names", [("T7", "T8"), (("T7", "C3"),)])
def test_one_or_two_channels(samples, names):
    assert sorted(search(in_memory(samples, names=names)).onsets_s[: len(ONSETS_S)]) == near(ONSETS_S)


@pytest.mark.parametrize(("before_s", "length_s"), [(-0.06, 0.1), (1.0, 3.0)])
def test_the_shortest_and_the_longest_example(samples, before_s, length_s):
    found = search(in_memory(samples), Pattern(ONSETS_S[1] - before_s, length_s))
    assert alike(found) == near(ONSETS_S - before_s)


@pytest.mark.parametrize("factor", [1e-2, 1e3])
def test_a_wrong_unit_changes_nothing(samples, factor):
    assert alike(search(in_memory(samples * factor))) == near(ONSETS_S)


def test_a_blink_can_be_the_example(samples):
    found = search(in_memory(samples), Pattern(BLINKS_S[0] - 0.3, 0.6))
    assert alike(found) == pytest.approx(np.array(BLINKS_S) - 0.3, abs=0.05)


def test_nothing_is_found_in_a_gap_and_short_segments_are_searched(samples):
    found = search(in_memory(samples, segments=[(0, 30.5), (54.5, 58), (70, 88.2), (100, 140)]))
    assert alike(found) == near(ONSETS_S[[0, 1, 3, 4, 6, 7]])
    assert found.notices == ()


def test_flat_and_bad_electrodes_are_left_out(samples):
    samples = samples.copy()
    samples[O2, 60 * 128 :] = 0
    samples[0] = np.random.default_rng(0).normal(0, 3000, samples.shape[1])
    assert alike(search(in_memory(samples), setup=ChannelSetup(frozenset({0})))) == near(ONSETS_S)


def test_time_without_the_waveforms_channels_is_said_to_be_unsearched(samples):
    setup = ChannelSetup(bad_spans=(BadSpan(0, 70),))
    found = search(in_memory(samples, names=("T7", "T8", "O2")), setup=setup)
    assert alike(found) == near(ONSETS_S[:4])
    assert found.searched == ((0, 70),)
    assert "Only 50 % of the time was searched" in found.notices[0]


def test_an_example_of_plain_background_is_called_faint(samples):
    assert "hardly stands out" in search(in_memory(samples), Pattern(59.0, 0.3)).notices[0]


def test_a_long_recording_is_read_in_pieces_and_a_match_on_their_border_is_found_once():
    left_s = np.array([21.7, 119.85, 239.95, 1500.0, 1790.0])
    recording, lengths_s = in_memory(scalp_uv(64, 1800, left_s), 64), []
    read = recording.read
    recording.read = lambda rows, start_s, stop_s: (
        lengths_s.append(stop_s - start_s) or read(rows, start_s, stop_s)
    )
    shares = []
    assert alike(search(recording, threads=2, progress=shares.append)) == near(left_s - 0.1)
    assert max(lengths_s) < 200
    assert shares == sorted(shares) and shares[-1] == 1


@pytest.mark.parametrize(
    "left_s",
    [[21.7, 1630.0, 2750.0, 3500.0], [21.7, *np.arange(1800.0, 3590, 40)]],
    ids=["rare everywhere", "common far from the example"],
)
def test_a_long_recording_is_searched_whole_but_read_little_more_than_once(left_s, monkeypatch):
    monkeypatch.setattr("eegreview.search.finding._LEAST_SAMPLE", 5)
    recording, lengths_s = in_memory(scalp_uv(64, 3600, left_s), 64), []
    read = recording.read
    recording.read = lambda rows, start_s, stop_s: (
        lengths_s.append(stop_s - start_s) or read(rows, start_s, stop_s)
    )
    found = search(recording)
    assert alike(found) == near(np.array(left_s) - 0.1)
    assert not found.notices
    assert sum(length_s > 100 for length_s in lengths_s) < 1.3 * 30


def test_a_rare_waveform_takes_its_channels_from_the_matches_and_not_from_the_example_alone():
    samples = scalp_uv(64, 3600, [21.7, 1630.0, 2100.0, 2750.0, 3500.0])
    samples[O2, round(21.68 * 64) : round(21.74 * 64)] -= 150
    assert search(in_memory(samples, 64)).channels == ("T7",)


def test_accepted_matches_make_up_for_a_poor_example(samples):
    samples = samples.copy()
    samples[O2, round(21.75 * 128) : round(21.8 * 128)] += 900
    assert alike(search(in_memory(samples))) != near(ONSETS_S)
    assert alike(search(in_memory(samples), accepted_s=[*ONSETS_S[2:5], 900])) == near(ONSETS_S)


def test_it_can_be_cancelled(samples):
    def cancel(share):
        raise CancelledError

    with pytest.raises(CancelledError):
        search(in_memory(samples), progress=cancel)


@pytest.mark.parametrize(
    ("at_s", "cause"), [(139.8, "it ends at 140 s"), (29.8, "a gap within 29.8 to 30.3 s"), (125, "flat")]
)
def test_an_example_that_was_not_recorded_is_refused(samples, at_s, cause):
    samples = np.where(np.arange(samples.shape[1]) < 120 * 128, samples, 0)
    with pytest.raises(AnalysisError, match=cause):
        search(in_memory(samples, segments=[(0, 30), (40, 140)]), Pattern(at_s, 0.5))


def test_a_file_without_eeg_is_refused(samples):
    with pytest.raises(AnalysisError, match="no good EEG channel"):
        search(ArrayRecording(samples[:1], [Channel("ECG", 128, kind=Kind.ECG)]))


def test_discharges_planted_in_real_eeg(shared):
    best, _, _, count = planted.measure(planted.cases("background/infants", 5, (100, 200), False, 1))
    assert best["right"] >= 0.9 * count > 20
