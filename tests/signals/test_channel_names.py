import json

import numpy as np
import pytest

from eegreview.errors import FileError
from eegreview.recording.channels import make_channels
from eegreview.recording.memory import ArrayRecording
from eegreview.recording.model import ChannelSetup
from eegreview.signals.coverage import channel_coverage
from eegreview.signals.derivation import ELECTRODES, LONGITUDINAL
from eegreview.signals.montage import CONTACTS, Headbox, Montage
from eegreview.signals.montage_files import read_montage


def channels(labels):
    return make_channels(labels, [100] * len(labels), ["uV"] * len(labels))[0]


def rows(labels, montage, setup=None):
    return [trace.label for trace in Headbox(channels(labels), setup).layout(montage).traces]


@pytest.mark.parametrize("pattern", ["{}", "EEG {}-LE", "{}-Ref", "{}_G2", "POL {}-A1", "{} - WM3"])
@pytest.mark.parametrize("stem", ["LA", "F3C", "B'"])
def test_neighbouring_contacts_under_any_common_reference(pattern, stem):
    labels = [pattern.format(f"{stem}{number}") for number in range(1, 5)]
    assert rows(labels, CONTACTS) == [f"{stem}{number}-{stem}{number + 1}" for number in range(1, 4)]


def test_bipolar_contacts_are_not_subtracted_again():
    assert rows([f"LA{number}-LA{number + 1}" for number in range(1, 5)], CONTACTS) == []


@pytest.mark.parametrize("labels", [["EEG FP1-REF", "EEG T3-REF", "EEG T5-REF"], ["Fp1", "T7", "P7"]])
def test_a_montage_may_spell_electrodes_in_any_way(labels):
    montage = Montage("old", ((("FP1", "T3"), ("t3", "T5"), ("T5", "AVG"), ("T4", "T6")),))
    layout = Headbox(channels(labels)).layout(montage)
    assert [trace.label for trace in layout.traces] == ["Fp1-T7", "T7-P7", "P7-Avg"]
    assert "no T8, P8" in layout.problem


def test_an_assigned_input_stays_on_its_own_reference():
    labels = ["EEG Fp1-Cz", "EEG Fp2-Cz", "EEG 26-Cz"]
    assert rows(labels, Montage("m", ((("Fp1", "F7"),),)), ChannelSetup(assigned={2: "F7"})) == ["Fp1-F7"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_montage_files_in_any_encoding(tmp_path, encoding):
    content = {"format": "eegreview montage", "version": 1, "name": "Längs", "chains": [[["Fp1", "F7"]]]}
    path = tmp_path / "m.json"
    path.write_text(json.dumps(content, ensure_ascii=False), encoding)
    assert read_montage(path).name == "Längs"
    path.write_text('{\n"name": Längs}', encoding)
    with pytest.raises(FileError, match="line 2"):
        read_montage(path)


@pytest.mark.parametrize(
    ("labels", "bad", "words"),
    [
        ([*ELECTRODES, "ECG"], (), "all 19 EEG channels"),
        (ELECTRODES, (1,), "18 of 19 EEG channels (not F7)"),
        ([*map("-".join, LONGITUDINAL), "T8-P8", "P7-T7"], (), "all 20 EEG channels"),
        ([*(f"LA{number}" for number in range(1, 19)), "Fz", "Cz"], (), "2 of 20 EEG channels (Fz, Cz)"),
    ],
)
def test_the_channels_that_are_analysed(labels, bad, words):
    recording = ArrayRecording(np.zeros((len(labels), 100)), channels(labels))
    coverage = channel_coverage(recording, ChannelSetup(frozenset(bad)))
    assert (coverage.words, bool(coverage.notice)) == (words, not words.startswith("all"))
