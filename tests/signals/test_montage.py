import json
from pathlib import Path

import numpy as np
import pytest

from eegreview.errors import FileError
from eegreview.recording.labels import make_channel
from eegreview.recording.model import ChannelSetup
from eegreview.signals import montage_files as files
from eegreview.signals.derivation import ELECTRODES, LONGITUDINAL
from eegreview.signals.montage import AS_RECORDED, CONTACTS, Headbox, Montage

MONTAGES = {montage.name: montage for montage in files.standard_montages()}
VERSION_1 = Path(__file__).parent / "data" / "montage_v1.json"


def headbox(labels, **setup):
    return Headbox([make_channel(label, 256) for label in labels], ChannelSetup(**setup))


def values(box, name, potentials):
    """What each trace reads when the channels hold ``potentials``."""
    traces = box.layout(MONTAGES[name]).traces
    return {trace.label: sum(weight * potentials[index] for index, weight in trace.terms) for trace in traces}


def test_each_standard_montage_computes_its_definition():
    labels = [*ELECTRODES, "A1", "A2"]
    potentials = np.random.default_rng(0).normal(size=len(labels))
    at = dict(zip(labels, potentials, strict=True))
    box = headbox(f"EEG {label}-Ref" for label in labels)
    for name, label, expected, rows in (
        ("Longitudinal bipolar", "F7-T7", at["F7"] - at["T7"], 18),
        ("Transverse bipolar", "C3-Cz", at["C3"] - at["Cz"], 18),
        ("Average", "O2-Avg", at["O2"] - potentials[:19].mean(), 19),
        ("Cz reference", "P4-Cz", at["P4"] - at["Cz"], 18),
        ("Ipsilateral ear", "T8-A2", at["T8"] - at["A2"], 19),
        ("Laplacian", "C3-Lap", at["C3"] - (at["F3"] + at["P3"] + at["T7"] + at["Cz"]) / 4, 19),
        ("Laplacian", "T8-Lap", at["T8"] - (at["F8"] + at["P8"] + at["C4"]) / 3, 19),
        ("As recorded", "EEG Fz-Ref", at["Fz"], 21),
    ):
        found = values(box, name, potentials)
        assert (found[label], len(found)) == (pytest.approx(expected), rows)


def test_a_bad_channel_leaves_the_average_and_keeps_its_rows():
    potentials = np.ones(19)
    potentials[bad := ELECTRODES.index("T7")] = 1000
    box = headbox(ELECTRODES, bad=frozenset({bad}))
    found = values(box, "Average", potentials)
    assert found.pop("T7-Avg") == pytest.approx(999)
    assert list(found.values()) == pytest.approx([0] * 18)
    marked = [trace.label for trace in box.layout(MONTAGES["Longitudinal bipolar"]).traces if trace.bad]
    assert marked == ["F7-T7", "T7-P7"]


def test_an_assigned_label_joins_the_montage():
    labels = ["X9" if name == "O1" else name for name in ELECTRODES]
    lacking = headbox(labels).layout(MONTAGES["Longitudinal bipolar"])
    assert (len(lacking.traces), "no O1" in lacking.problem) == (16, True)
    whole = headbox(labels, assigned={labels.index("X9"): "O1"}).layout(MONTAGES["Longitudinal bipolar"])
    assert (len(whole.traces), whole.problem) == (18, "")


@pytest.mark.parametrize(
    ("labels", "name", "cause"),
    [
        (["-".join(pair) for pair in LONGITUDINAL], "Average", "recorded bipolar"),
        (ELECTRODES, "Ipsilateral ear", "no A1, A2"),
        (["LA1", "LA2"], "Longitudinal bipolar", "no channel is named after a scalp electrode"),
        (ELECTRODES, "Neighbouring contacts", "numbered contacts"),
    ],
)
def test_a_montage_that_the_file_cannot_give_says_why(labels, name, cause):
    layout = headbox(labels).layout(MONTAGES[name])
    assert not layout.traces
    assert cause in layout.problem


def test_mastoids_stand_in_for_ears_under_their_own_name():
    traces = headbox([*ELECTRODES, "M1", "M2"]).layout(MONTAGES["Ipsilateral ear"]).traces
    assert (traces[0].label, traces[0].side, traces[-1].side) == ("F7-M1", -1, 0)


def test_contacts_pair_along_each_shaft_only():
    traces = headbox(["LA1", "LA2", "LA3", "LA5", "RH1", "RH2", "ECG"]).layout(CONTACTS).traces
    assert [trace.label for trace in traces] == ["LA1-LA2", "LA2-LA3", "RH1-RH2", "ECG"]
    assert traces[2].terms == ((4, 1.0), (5, -1.0))


def test_as_recorded_hides_spacers_and_keeps_repeated_labels_apart():
    traces = headbox(["T8-P8", "-", "T8-P8"]).layout(AS_RECORDED).traces
    assert [(trace.label, trace.chain) for trace in traces] == [("T8-P8", 0), ("T8-P8 (2)", 1)]


def test_version_1_opens_and_is_written_unchanged(tmp_path):
    montage = files.read_montage(VERSION_1)
    assert montage == Montage(
        "Temporal & ears", ((("F7", "T7"), ("T7", "Avg")), (("C3", "Lap"), ("ECG", "")))
    )
    files.write_montage(montage, tmp_path / "copy.json")
    assert files.read_montage(tmp_path / "copy.json") == montage


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 2}, "newer version"),
        ({"format": "other"}, "not a montage file"),
        ({"chains": [[]]}, "no rows"),
        ({"chains": [[["F7", "T7"], ["F7", 3]]]}, "row 2"),
        ({"name": None}, "no name"),
    ],
)
def test_a_faulty_file_is_named_with_its_fault(tmp_path, change, cause):
    path = tmp_path / "faulty.json"
    path.write_text(json.dumps(json.loads(VERSION_1.read_text()) | change))
    with pytest.raises(FileError, match=f"faulty.json: .*{cause}"):
        files.read_montage(path)


def test_own_montages_survive_awkward_names_and_a_damaged_neighbour(user_home):
    names = ["../a", "A", "a", "側頭"]
    for name in names * 2:
        files.save_own(Montage(name, ((("F7", "T7"),),)))
    (user_home / "config" / "montages" / "broken.json").write_text("{")
    files.delete_own("A")
    found, errors = files.own_montages()
    assert [montage.name for montage in found.values()] == ["../a", "a", "側頭"]
    assert [error.path.name for error in errors] == ["broken.json"]
