"""Nothing undecided disappears, and each seizure counts once."""

from dataclasses import replace

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from eegreview.detectors.registry import default_name
from eegreview.recording.labels import make_channel
from eegreview.recording.memory import ArrayRecording
from eegreview.recording.model import Annotation
from eegreview.review import edits
from eegreview.review.events import Event, EventKind, Status
from eegreview.review.notes import file_notes
from eegreview.review.progress import doubt, open_points, progress_lines
from eegreview.review.review import Review
from eegreview.review.seizures import merged_seizures, overlapping_seizures
from eegreview.review.session import ReviewSession
from eegreview.review.state import load_state, snapshot
from tests.review.builders import recording_at, scores_with, spans

LENGTHS_S = st.sampled_from([0, 0, 0.3, 2, 12, 45])
TIMES_S = st.integers(0, 1500).map(lambda tenths: tenths / 10)


def session_of(recording, *plateaus, create=True):
    scores = scores_with(*plateaus, detector=default_name())
    return ReviewSession(recording, Review.open(recording, create=create), {scores.detector: scores})


@settings(max_examples=150)
@given(
    st.lists(st.tuples(st.integers(0, 150), st.integers(5, 40)), min_size=1, max_size=4),
    st.lists(st.tuples(TIMES_S, LENGTHS_S, st.sampled_from(["Seizure", "Eyes closed"])), max_size=3),
    st.lists(st.tuples(st.integers(0, 5), TIMES_S, LENGTHS_S, st.sampled_from(EventKind)), max_size=6),
)
def test_a_decision_settles_only_its_own_kind_and_extent(tmp_path_factory, plateaus, notes, steps):
    recording = recording_at(tmp_path_factory.getbasetemp() / "never saved.edf")
    session = session_of(recording, *((at, at + length, 0.9) for at, length in plateaus), create=False)
    session.take_notes(file_notes([Annotation(*note) for note in sorted(notes)]))
    session.update()
    review = session.review
    for action, at_s, length_s, kind in steps:
        before, event = session.queue(), session.events[int(10 * at_s) % len(session.events)]
        if action < 2:
            (done,) = review.add([edits.new_event(at_s, length_s, "words", kind=kind)], "Mark")
        elif action == 2:
            edits.resize(review, event, event.onset_s, event.stop_s + length_s, 600)
            done = review.get(event.id)
        else:
            edits.decide(review, [event], Status.ACCEPTED if action % 2 else Status.REJECTED)
            done = review.get(event.id)
        session.update()
        after = {event.id: event for event in session.queue()}
        for gone in (event for event in before if event.id != done.id and after.get(event.id) != event):
            assert done.kind is gone.kind is EventKind.SEIZURE and done.duration_s
            seizures = [e for e in review.events if e.kind is EventKind.SEIZURE and e.duration_s]
            for second in range(int(gone.onset_s), int(gone.stop_s)):
                assert any(e.onset_s < second + 1 and e.stop_s > second for e in seizures)


def test_a_marked_seizure_settles_the_candidates_that_it_covers(recording):
    session = session_of(recording, (100, 120, 0.9), (200, 220, 0.9), (300, 320, 0.9))
    edits.mark(session.review, 95, 119.5, 600)
    edits.mark(session.review, 205, 210, 600)
    edits.mark(session.review, 0, 600, 600, "Sleep N2")
    session.update()
    assert spans(session.queue()) == [(200, 220), (300, 320)]


def test_overlapping_seizures_are_one_and_touching_ones_two():
    first = Event("a", 100, 20, channels=("F7",), probability=0.9)
    typed, touching = Event("b", 110, 20, "sz_foc", comment="left"), Event("c", 130, 10)
    points = [Event("d", 97, 0), Event("e", 133, 0), Event("f", 300, 0), Event("g", 303, 0)]
    others = [Event("h", 0, 600, "Sleep"), Event("i", 90, 300, status=Status.REJECTED)]
    events = [first, typed, touching, *points, *others]
    merged = merged_seizures(events)
    assert spans(merged) == [(97, 130), (130, 140), (300, 300), (303, 303)]
    assert (merged[0].label, merged[0].comment, merged[0].probability) == ("sz_foc", "left", 0.9)
    assert overlapping_seizures(first, events) == [points[0], typed]


def test_what_is_open_at_the_detectors_own_threshold_outlives_the_cache(recording):
    session = session_of(recording, (100, 120, 0.9), (200, 220, 0.7))
    raised = replace(session.choices.thresholds(session.scores), probability=0.99)
    session.choose(session.choices.with_thresholds(default_name(), raised))
    session.update()
    session.review.mark_seen(0, 600)
    session.remember_proposals()
    session.review.flush()
    for state in (snapshot(session), load_state(recording)):
        assert state.unreviewed == [] and "2 candidates" in open_points(state)[0]
        assert "still unreviewed" in doubt(state)


def test_no_seizure_is_not_claimed_on_a_scale_that_cannot_be_eeg(tmp_path):
    samples = np.random.default_rng(0).normal(size=(2, 60_000))
    channels = [make_channel(name, 100) for name in ("C3", "P3")]
    for factor, doubted in ((20, False), (20_000, True)):
        session = session_of(
            ArrayRecording(samples * factor, channels, path=tmp_path / "a.edf"), create=False
        )
        session.review.mark_seen(0, 600)
        state = snapshot(session)
        assert ("cannot be those of EEG" in doubt(state)) is doubted
        assert "analysed, on all 2 EEG channels" in " ".join(progress_lines(state))
