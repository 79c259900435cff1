from dataclasses import dataclass, field

import numpy as np
import pytest

from eegreview.detectors.cascade.screening import SHORTEST_REFERENCE_S
from eegreview.detectors.contract import GROWN, Scores
from eegreview.detectors.engine import analyse
from eegreview.detectors.interim import filled_from, outdated_by
from eegreview.detectors.reuse import FIRST_BASIS_S, Memory
from eegreview.recording.model import BadSpan, ChannelSetup
from eegreview.recording.opening import open_recording
from eegreview.review.study.making import make_study
from eegreview.signals.stream.chunk import Chunk
from eegreview.signals.stream.input import AnalysisInput
from tests.detectors.test_engine import model_of
from tests.recording.edf_bytes import header, signal
from tests.recording.study.cutting import cut

RATE_HZ = 50
COUNTS = np.random.default_rng(0).normal(0, 200, (2500, 3 * RATE_HZ)).astype("<i2")


@dataclass
class Loudness:
    """Of Fp1-F7; if ``relative``, over that of a sample of the recording."""

    relative: bool = False
    key: str = "loudness"
    margin_s: int = 2
    asked: list = field(default_factory=list)

    def prepare(self, eeg, progress):
        sample = [Chunk(eeg, *span).band(1, 20, 64)[0].std() for span in eeg.spread(10, 3)]
        return {"usual": np.mean(sample)} if self.relative else {}

    def score(self, chunk, reference):
        self.asked.append(chunk.start_s)
        loudness = chunk.band(1, 20, 64)[0].reshape(-1, 64).std(axis=1) / reference.get("usual", 1)
        return {self.key: np.where(chunk.usable()[0], loudness, np.nan)}


@pytest.fixture
def run(tmp_path):
    """Writes the file at a length and analyses it. Gives the scores and the chunks that were computed."""
    path, head = (
        tmp_path / "live.edf",
        header([signal(name, RATE_HZ) for name in ("Fp1", "F7", "T7")], records=-1),
    )

    def run(seconds, counts=COUNTS, relative=False, setup=None, **options):
        path.write_bytes(head + counts[:seconds].tobytes())
        stage, eeg = Loudness(relative), AnalysisInput(open_recording(path), setup)
        scores = analyse(eeg, [model_of("a", stage)], chunk_s=300, threads=1, **options)["a"]
        return scores, sorted(stage.asked)

    return run


def edited(second):
    counts = COUNTS.copy()
    counts[second, 7] += 3000
    return counts


def test_only_the_new_part_is_analysed_and_the_scores_are_those_of_one_run(run):
    run(1500)
    scores, asked = run(1560)
    assert asked == [1200, 1500] and not scores.notices
    np.testing.assert_allclose(scores.probability, run(1560, cache=False)[0].probability, rtol=1e-5)


@pytest.mark.parametrize("seconds", [1400, 1460])
def test_one_edited_sample_is_found_also_in_a_file_that_has_grown(run, seconds):
    before = run(1400)[0]
    scores, asked = run(seconds, edited(451))
    assert asked == [300, *[1200] * (seconds > 1400)]
    assert scores.probability[451] > 1.2 * before.probability[451]


def test_what_was_taken_on_trust_is_checked_by_the_next_ordinary_run(run):
    memory = Memory()
    run(1400, memory=memory)
    memory.only_appended, memory.detectors = True, {}
    assert run(1460, edited(451), memory=memory)[1] == [1200]
    assert run(1460, edited(451))[1] == [300]


def test_a_reference_from_a_shorter_recording_is_said_and_can_be_renewed(run):
    first = run(1300, relative=True)[0]
    grown, asked = run(1490, relative=True)
    assert asked == [1200] and grown.notices[0].startswith(GROWN) and "21 min 40 s" in grown.notices[0]
    np.testing.assert_array_equal(grown.probability[:1200], first.probability[:1200])
    whole = run(1490, relative=True, afresh=True)[0]
    assert not whole.notices and whole.probability[0] != grown.probability[0]
    np.testing.assert_array_equal(whole.probability, run(1490, relative=True, cache=False)[0].probability)


def test_the_reference_is_renewed_as_the_recording_doubles(run):
    assert FIRST_BASIS_S == SHORTEST_REFERENCE_S
    for seconds in (400, 500, 700, 1200, 2400):
        scores, asked = run(seconds, relative=True)
        assert asked[0] == 0 and not scores.notices


def test_a_bad_span_changes_only_its_own_time(run):
    before = run(1500, relative=True)[0]
    scores, asked = run(1500, relative=True, setup=ChannelSetup(bad_spans=(BadSpan(1, 700, 760),)))
    assert asked == [600] and np.flatnonzero(np.isnan(scores.probability)).tolist() == list(range(700, 760))
    np.testing.assert_allclose(scores.probability[:690], before.probability[:690], rtol=1e-3)
    np.testing.assert_array_equal(run(1500, relative=True)[0].probability, before.probability)


def test_bad_spans_join_split_and_are_stored():
    setup = ChannelSetup().with_bad_span(BadSpan(1, 10, 20)).with_bad_span(BadSpan(1, 15))
    setup = setup.with_bad_span(BadSpan(1, 30, 40), bad=False)
    assert setup.bad_spans == (BadSpan(1, 10, 30), BadSpan(1, 40))
    assert ChannelSetup.from_json(setup.as_json()) == setup


def test_earlier_scores_stand_in_and_say_where_they_are_outdated():
    after = ChannelSetup(bad_spans=(BadSpan(0, 2),))
    earlier = outdated_by(Scores("a", np.ones(4), 0.5), ChannelSetup(), after)
    partial = Scores("a", np.array([np.nan, 0, 0, np.nan, np.nan]), 0.5, complete=False)
    shown = filled_from(partial, earlier)
    np.testing.assert_array_equal(shown.probability, [1, 0, 0, 1, np.nan])
    assert (earlier.outdated, shown.outdated) == (((2, 4),), ((3, 4),))


def test_a_study_analyses_only_the_file_that_has_arrived_or_was_edited(tmp_path):
    def asked():
        study.refresh()
        analyse(AnalysisInput(study), [model_of("a", stage := Loudness())], chunk_s=300, threads=1)
        return sorted(stage.asked)

    files = [cut(tmp_path / f"{at}.edf", at, at + 450) for at in (0, 450)]
    make_study(tmp_path / "stay.eegstudy", files)
    study = open_recording(tmp_path / "stay.eegstudy")
    assert asked() == [0, 300, 600]
    cut(tmp_path / "900.edf", 900, 1000)
    assert asked() == [600, 900]
    with files[0].open("r+b") as stream:
        stream.seek(open_recording(files[0]).header.record_bytes * 100 + 1280)
        stream.write(b"\x7f\x7f")
    assert asked() == [0]


def test_an_earlier_file_in_a_study_renews_the_reference(tmp_path):
    for start_s, stop_s in ((60, 760), (0, 60)):
        make_study(tmp_path / "a.eegstudy", [cut(tmp_path / f"{start_s}.edf", start_s, stop_s)])
        eeg = AnalysisInput(open_recording(tmp_path / "a.eegstudy"))
        assert not analyse(eeg, [model_of("a", Loudness(True))], threads=1)["a"].notices
