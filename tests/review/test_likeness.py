from dataclasses import replace

import numpy as np
import pytest
from pyriemann.geometry.distance import distance_riemann
from pyriemann.geometry.tangentspace import tangent_space

from eegreview.detectors.thresholds import Thresholds
from eegreview.recording.labels import make_channel
from eegreview.recording.memory import ArrayRecording
from eegreview.recording.model import BadSpan, ChannelSetup
from eegreview.review import edits
from eegreview.review.events import Event, Status
from eegreview.review.likeness.bands import UsualEeg, in_bands
from eegreview.review.likeness.catalogue import DescriptionCatalogue
from eegreview.review.likeness.description import Describer
from eegreview.review.likeness.distance import distances, vectors
from eegreview.review.likeness.groups import shared_words
from eegreview.review.review import Review
from eegreview.review.session import ReviewSession
from eegreview.signals.derivation import ELECTRODES
from eegreview.signals.stream.input import AnalysisInput
from tests.review.builders import scores_with
from tests.review.planting import PLAN, RATE_HZ, head, kinds, noise, plant, three_kinds, wave

SPIKE_WAVE = wave(12, 3) + wave(12, 6, uv=60) + wave(12, 9, uv=45) + wave(12, 12, uv=30)
EVERYWHERE = {name: (-1) ** at for at, name in enumerate(["Fp1", "F7", "T7", "P7", "O1"])}
EVERYWHERE |= {"Fp2": 1, "F8": -1, "T8": 1, "P8": -1, "O2": 1, "F3": -1, "C3": 1, "P3": -1}
EVERYWHERE |= {"F4": -1, "C4": 1, "P4": -1}


def described(recording, start=100, stop=112, setup=None):
    return Describer(AnalysisInput(recording, setup))((start, stop))


@pytest.mark.parametrize(
    ("signal", "weights", "words"),
    [
        (wave(12, 6), {"T7": 1}, "T7 only, 6 Hz, steady"),
        (wave(12, 7, 3), {"F8": 1, "T8": -0.3, "P8": 0.8}, "Right temporal, 4 to 6 Hz, slows down"),
        (wave(12, 8, 14), {"O1": 1, "O2": 1}, "Bilateral posterior, 11 Hz, speeds up"),
        (wave(12, 2.5) * np.linspace(0.3, 2, 12 * RATE_HZ), {"Cz": 1}, "Cz only, 2.5 Hz, builds up"),
        (SPIKE_WAVE, EVERYWHERE, "Widespread, 3 Hz, steady"),
        (wave(12, 5), {"F8": 1, "F3": 0.4}, "Largest at F8, 5 Hz, steady"),
        (8 * noise(12, 1, 5, slope=0)[0], {"T8": 1}, "T8 only, fast activity"),
    ],
)
def test_the_words_say_what_was_planted(signal, weights, words):
    samples = noise(200)
    plant(samples, 100, signal, **weights)
    assert described(head(samples)).words == words


@pytest.mark.parametrize("slope", [0, 1, 2])
def test_noise_is_given_no_frequency(slope):
    describer = Describer(AnalysisInput(head(noise(200, slope=slope))))
    assert [describer((at, at + 5)).frequency_hz for at in range(0, 195, 5)] == [None] * 39


def test_one_rhythm_after_another_is_not_one_that_speeds_up():
    samples = noise(200)
    plant(samples, 100, np.r_[wave(5, 3), wave(7, 10)], O1=1)
    assert described(head(samples)).words == "O1 only, 3 to 10 Hz"


def test_blinks_and_muscle_do_not_take_the_field_from_a_rhythm():
    samples = noise(200)
    plant(samples, 100, wave(12, 4, uv=50), T7=1, P7=-0.5)
    plant(samples, 100, 5 * np.diff(noise(12, 1, 5, slope=0)[0]), T8=1)
    for onset_s in (102, 108):
        plant(samples, onset_s, 400 * np.hanning(50), Fp1=1, Fp2=1)
    assert described(head(samples)).words == "Largest at T7, 4 Hz, steady"


def test_the_distance_is_pyriemanns_in_the_tangent_space_at_the_usual():
    eeg = AnalysisInput(head(three_kinds()[0]))
    usual = UsualEeg.of([in_bands(eeg, (start, start + 4)) for start in range(0, 32, 4)])
    stretches = [(40, 50), (100, 110)]
    first, second = (in_bands(eeg, stretch).covariances for stretch in stretches)
    bands = [
        tangent_space(np.array(pair), mean)
        for *pair, mean in zip(first, second, usual.covariances, strict=True)
    ]
    own = vectors([Describer(eeg, usual)(stretch) for stretch in stretches])
    assert distances(own, own)[0, 1] == pytest.approx(
        np.linalg.norm(np.diff(bands, axis=1)) / 72**0.5, rel=1e-3
    )
    from_usual = np.linalg.norm(distance_riemann(first, usual.covariances)) / 72**0.5
    assert distances(own, 0 * own)[0, 0] == pytest.approx(from_usual, rel=1e-3)


def test_an_electrode_that_is_always_noisy_does_not_lead():
    samples = noise(200)
    plant(samples, 0, wave(200, 11, uv=120), P4=1)
    plant(samples, 100, wave(12, 5), T7=1)
    found = described(head(samples))
    assert (found.words, set(found.leading)) == ("T7 only, 5 Hz, steady", {"F7-T7", "T7-P7"})


@pytest.mark.parametrize(
    "setup",
    [
        ChannelSetup(frozenset({ELECTRODES.index("P4")})),
        ChannelSetup(bad_spans=(BadSpan(ELECTRODES.index("P4"), 90, 130),)),
    ],
)
def test_a_bad_channel_is_not_described(setup):
    samples = noise(200)
    plant(samples, 100, wave(12, 11, uv=300), P4=1)
    plant(samples, 100, wave(12, 5), T7=1)
    assert described(head(samples), setup=setup).words == "T7 only, 5 Hz, steady"


def test_a_single_derivation_is_named_and_no_field_is_claimed():
    samples = noise(200, 1)
    samples[0, 100 * RATE_HZ : 112 * RATE_HZ] += wave(12, 4)
    assert described(ArrayRecording(samples, [make_channel("C3-P3", RATE_HZ)])).words == "C3-P3, 4 Hz, steady"


def test_events_in_gaps_at_the_ends_and_on_flat_signal_are_described_without_error():
    samples = noise(200)
    samples[:, 150 * RATE_HZ : 180 * RATE_HZ] = 0
    catalogue = DescriptionCatalogue(head(samples, segments=[(0, 50), (60, 61), (100, 200)]), ChannelSetup())
    spans = {(0, 0): True, (48, 30): True, (95, 10): True, (199.5, 0): True}
    spans |= {(70, 5): False, (60, 1): False, (160, 8): False, (-30, 0): False, (500, 3): False}
    events = [Event(str(span), *span) for span in spans]
    catalogue.describe(events)
    assert [bool(catalogue.get(event).leading) for event in events] == list(spans.values())
    assert [group.words for group in catalogue.groups(events[4:])] == ["No EEG to describe"]


@pytest.fixture
def session(tmp_path):
    samples, plateaus = three_kinds()
    (path := tmp_path / "night.edf").touch()
    return opened(head(samples, path=path), scores_with(*plateaus))


def opened(recording, scores):
    session = ReviewSession(recording, Review.open(recording, "reader"), {scores.detector: scores})
    session.choose(replace(session.choices, chosen=scores.detector))
    session.update()
    return session


def decide(session, events, status):
    edits.decide(session.review, events, status)
    session.update()


def test_like_candidates_form_groups_whose_words_hold_for_all(session):
    assert session.catalogue.groups(session.events) == []
    session.catalogue.describe(session.events)
    assert [(kinds(group.events), group.words) for group in session.catalogue.groups(session.events)] == [
        ("aaa", "T7 only, 5 to 6 Hz, steady"),
        ("bbb", "T8 only, 5 to 6 Hz, steady"),
        ("ccc", "T7 only, 12 to 13 Hz, steady"),
    ]


def test_decisions_and_the_slider_describe_nothing_anew_and_move_no_event_to_another_group(session):
    def keys():
        return {(kinds(g.events), g.key) for g in session.catalogue.groups(session.events[::-1])}

    session.catalogue.describe(session.events)
    before = keys()
    decide(session, session.events[:2], Status.REJECTED)
    session.choose(session.choices.with_thresholds("rhythm", Thresholds(probability=0.2)))
    session.update()
    assert session.candidates[0].duration_s == 14
    assert session.catalogue.missing(session.events) == []
    assert keys() == before


def test_other_bad_channels_are_described_anew(session):
    session.catalogue.describe(session.events)
    session.review.setup = ChannelSetup(frozenset({ELECTRODES.index("T7")}))
    assert len(session.catalogue.missing(session.events)) == len(PLAN)


def test_a_group_keeps_only_the_words_that_hold_for_all():
    samples = noise(200)
    plant(samples, 40, wave(12, 5), T7=1)
    plant(samples, 100, wave(12, 6) * np.linspace(0.3, 2, 12 * RATE_HZ), F7=1)
    recording = head(samples)
    assert shared_words([described(recording, 40, 52), described(recording)]) == "Left side, 5 to 6 Hz"
