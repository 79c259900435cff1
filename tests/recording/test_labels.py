import pytest

from eegreview.recording.channels import make_channels
from eegreview.recording.labels import identify, make_channel

TEN_TWENTY = "Fp1 Fp2 F3 F4 C3 C4 P3 P4 O1 O2 F7 F8 T3 T4 T5 T6 Fz Cz Pz A1 A2 T1 T2"
SPELLINGS = {
    ("Fp1", "ref"): "Fp1|FP1|EEG FP1-REF|EEG Fp1-Ref|Fp1.|EEG_Fp1|EEGFp1_REF|Fp1Ref|Fp1-org|EEG:Fp1|01 Fp1|"
    "Ch1 Fp1|EEG 001 Fp1|Fp1 (uV)|Fp1-|EEG EEG Fp1|Fp1 EEG|EEG Fp1-Referenc",
    ("Fp1", "avg"): "Fp1-Avg|Fp1-AV|EEG FP1-AR|Fp1 - AVG|Fp1AV",
    ("Fp1", "le"): "EEG FP1-LE|Fp1-A1A2|Fp1-A1+A2|Fp1-(A1+A2)/2|Fp1-A12|Fp1-Aav",
    ("Fp1", "A1"): "EEG Fp1-A1|Fp1A1|Fp1/A1|EEG Fp1-EEG A1|Fp1_A1",
    ("Fp1", "M2"): "Fp1:M2|FP1M2",
    ("Fp1", "F7"): "FP1-F7|FP1 - F7|FP1F7|EEG Fp1 F7",
    ("Fp1", "Cz"): "Fp1-Cz|Fp1 ref Cz",
    ("Fp1", "g2"): "Fp1-G2",
    ("Fp1", "gnd"): "Fp1-GND",
    ("F7", "cs2"): "F7-CS2",
    ("T7", "ref"): "T3|T7..|T3/T7|T7 (T3)|Т3",
    ("T8", "P8"): "T4-T6|T8-P8-1|T8-P8 (2)",
    ("P7", "O1"): "T5-O1|T5-01",
    ("O1", "ref"): "01|EEG 01-REF",
    ("O2", "A1"): "02-A1",
    ("FC5", "ref"): "Fc5.|EEG Fc5",
    ("FT9", "FT10"): "FT9-FT10",
    ("T1", "ref"): "POL T1",
    ("Sp1", "ref"): "EEG SP1-REF",
    ("Fpz", "Cz"): "EEG Fpz-Cz|FpzCz",
}
NO_ELECTRODE = {
    "ecg": "EEG EKG1-REF|ECG EKG-REF|EKG EKG|ECGL|POL EKG1-Ref|EKG1-CHIN|Lead II|X1-ECG",
    "eog": "EEG LOC-REF|EEG ROC-REF|LOC-ROC|LUE-RAE|E1-M2|EOG Fp1-A2|VEOG|ROC-A1",
    "emg": "EMG-REF|Chin1-Chin2|EMG submental|LAT|L Leg",
    "eeg": "EEG C3P-REF|EEG 20-REF|EEG(sec)|EEG 001",
    "spacer": "-|.|--",
    "other": "EEG RESP1-REF|PHOTIC-REF|IBI|BURSTS|SUPPR|PULSE RATE|SPO2|HR|1|MK|VNS|POL E|POL X1|POL DC01|"
    "POL $A1|SaO2 X9|Mark1|TRIG|OSAT|PR|Pleth|C127|Patient Event|MKR+|Status|Resp Effort-REF|C3'|Fp1 Imp|"
    "aEEG C3-P3|Ref-Fp1|ECG Rate",
}


@pytest.mark.parametrize(("meaning", "labels"), SPELLINGS.items())
def test_spellings_of_electrodes(meaning, labels):
    assert {label: identify(label) for label in labels.split("|")} == dict.fromkeys(
        labels.split("|"), ("eeg", *meaning)
    )


@pytest.mark.parametrize(("kind", "labels"), NO_ELECTRODE.items())
def test_labels_that_name_no_electrode(kind, labels):
    assert {label: identify(label)[:2] for label in labels.split("|")} == dict.fromkeys(
        labels.split("|"), (kind, None)
    )


def test_source_derivations_share_no_reference():
    assert identify("C3-SD")[2] != identify("C4-SD")[2]


def test_the_unit_overrules_the_label():
    assert make_channel("PO2", 1, "mmHg").electrode is None
    assert make_channel("PO2", 256, "mV").electrode == "PO2"


def numbered(stem, last, first=1, pattern="{0}{1}"):
    return [pattern.format(stem, number, number + 1) for number in range(first, last + 1)]


def electrodes(labels):
    channels, notices = make_channels(labels, [256] * len(labels), ["uV"] * len(labels))
    return [channel.label for channel in channels if channel.electrode], notices


@pytest.mark.parametrize(
    "others",
    [
        [],
        numbered("C", 128, first=41),
        numbered("LH", 8) + numbered("DIF", 10),
        numbered("X", 12) + numbered("DC", 8),
        [*numbered("EEG ", 32, first=20), "01", "02"],
    ],
)
@pytest.mark.parametrize("order", [list, sorted])
def test_scalp_electrodes_stay_beside_spare_inputs(others, order):
    scalp = order(TEN_TWENTY.split())
    assert electrodes(scalp + others) == (scalp, [])


def test_a_dense_cap_is_no_implant():
    cap = ["Fz", "FCz", "Cz", *numbered("F", 10), *numbered("C", 6), *numbered("P", 10)]
    assert electrodes(cap + numbered("G", 8)) == (cap, [])


@pytest.mark.parametrize(
    "contacts",
    [
        numbered("A", 12),
        numbered("C", 64),
        numbered("A", 11, pattern="{0}{1}-{0}{2}"),
        numbered("LH", 8) + numbered("T", 8) + numbered("F", 6),
        numbered("POL A", 10) + numbered("LOC", 8),
    ],
)
@pytest.mark.parametrize("scalp", [[], ["Fz", "Cz", "Pz"]])
def test_contacts_are_not_taken_for_scalp_electrodes(contacts, scalp):
    found, notices = electrodes(scalp + contacts)
    assert found == scalp
    assert "numbered contacts" in notices[0]
    channels, _ = make_channels(contacts, [256] * len(contacts), ["uV"] * len(contacts))
    assert {channel.kind for channel in channels} == {"eeg"}


def test_a_zero_for_o_is_noticed_and_running_numbers_are_not_electrodes():
    found, notices = electrodes(["P3", "01", "O2"])
    assert found == ["P3", "01", "O2"]
    assert "letter O" in notices[0]
    assert electrodes(["EEG 01", "EEG 02", "EEG 03"]) == ([], [])


@pytest.mark.parametrize(
    "contacts",
    [
        numbered("F3C", 6) + numbered("F1OF", 6),
        numbered("EEG T3P", 4, pattern="{0}{1}-Ref"),
        numbered("P", 6) + numbered("T", 6) + numbered("F", 6),
        numbered("T", 8),
    ],
)
def test_shafts_whose_every_name_could_be_on_the_scalp(contacts):
    found, notices = electrodes(contacts)
    assert found == []
    assert "numbered contacts" in notices[0]


def test_shafts_beside_a_scalp_midline():
    found, notices = electrodes([*numbered("P", 6), *numbered("T", 6), *numbered("F", 6), "Fz", "Cz", "Pz"])
    assert found == ["Fz", "Cz", "Pz"]
    assert "numbered contacts" in notices[0]


@pytest.mark.parametrize(
    "labels",
    [
        ["FP1F7", "F7T3", "T3T5", "T5O1", "FP1F3", "F3C3", "C3P3", "C3A1", "C3A2"],
        [*numbered("C", 6), "Cz"],
        [*numbered("T", 6), "F7", "F8", "C3", "C4"],
        ["C5", "C3", "C1", "C2", "C4", "C6"],
    ],
)
def test_rows_of_a_cap_are_no_shafts(labels):
    assert electrodes(labels) == (labels, [])


def test_a_numbered_input_against_the_common_reference_is_not_that_electrode():
    named = ["EEG Fp1-Cz", "EEG Fp2-Cz", "EEG Cz-Cz"]
    assert electrodes([*named, "EEG 26-Cz", "28-Cz"]) == (named, [])
    assert electrodes(["1-Fp1", "2-Fp2", "3-Cz"])[0] == ["1-Fp1", "2-Fp2", "3-Cz"]
