import json
from dataclasses import replace

import numpy as np
import pytest

from eegreview import open_review
from eegreview.cli.main import main
from eegreview.review.likeness.description import NO_EEG
from eegreview.simulation.demo import write_simulated
from eegreview.training.evaluation.queues import LabelledCandidate, Person
from eegreview.training.evaluation.reader import effort, likely_order, simulate_reader
from tests.review.planting import kinds, write_three_kinds


def candidate(probability, look, *seizures):
    tangent = np.full(len(NO_EEG.tangent), look, np.float32)
    return LabelledCandidate(probability, tangent, frozenset(("clip", number) for number in seizures))


def test_seizures_count_once_however_the_candidates_cut_them():
    touched = [(), (0,), (0,), range(1, 9), (), (), (9,), ()]
    assert effort([candidate(0.5, 0, *own) for own in touched], 10).tolist() == [[4, 1], [7, 3]]


@pytest.mark.parametrize(("background", "disguised"), [(2, 0), (0, 5)])
def test_the_control_keeps_a_gain_that_comes_from_the_source_and_loses_one_from_the_waveform(
    background, disguised
):
    """The seizures look like 2. So does all of the patient's EEG, or else it looks like anybody's."""
    own = [candidate(0.9, 2, 0), candidate(0.1, 2, 1)]
    patient = Person("patient", 3, own, [candidate(0, background).tangent])
    other = Person("other", 0, [candidate(0.5, 0) for _ in range(5)], [])
    found = simulate_reader([patient, other, replace(patient, name="missed", candidates=[])])
    assert (found["patients"], found["seizures_with_candidate"], found["seizures"]) == (1, 2, 6)
    false = {kind: goals["all"]["false"] for kind, goals in found["queues"].items()}
    assert false["mixed"] == {"time": 3, "probability": 5, "likely": 0}
    assert false["own"]["probability"] == 0 and false["disguised"]["likely"] == disguised


def test_the_simulated_reader_meets_the_order_that_a_review_gives(tmp_path):
    with open_review(write_three_kinds(tmp_path / "night.edf")) as review:
        events, catalogue = review.queue("probability"), review._session.catalogue
        catalogue.describe(events)
        queue = [
            replace(
                candidate(e.probability, 0, *[at] * (kinds([e]) == "c")), tangent=catalogue.get(e).tangent
            )
            for at, e in enumerate(events)
        ]
        for met in likely_order(queue):
            top = review.queue("likely")[0]
            assert top == events[queue.index(met)]
            (review.accept if met.seizures else review.reject)(top)


def test_the_command_reports_each_order_or_why_it_cannot(tmp_path, capsys):
    seizures, out = write_simulated(tmp_path / "sub-new_eeg.edf", 240), tmp_path / ".run"
    rows = [f"{start_s}\t{stop_s - start_s}\tsz\n" for start_s, stop_s in seizures]
    (tmp_path / "sub-new_events.tsv").write_text("onset\tduration\teventType\n" + "".join(rows))
    words = ["evaluate", str(tmp_path), "--shipped", "--detector", "rhythm", "--reader", "--threshold"]
    assert main([*words, "0.05", "--out", str(out)]) == 0
    report = json.loads((out / "figures.json").read_text())
    assert report["command"].endswith("--reader") and report["reader"]["seizures_with_candidate"] == 2
    everything = report["reader"]["queues"]["mixed"]["all"]
    assert everything["read"]["likely"] - everything["false"]["likely"] == 2
    assert "Control: own only" in capsys.readouterr().out
    assert main([*words, "1", "--out", str(out)]) == 0
    assert "No reader was simulated" in capsys.readouterr().out
