"""Times, notes, patients and sidecars that were once misread in silence."""

import struct
import unicodedata
from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from eegreview import open_recording
from eegreview.errors import RecordingError
from eegreview.recording.fingerprint import origin
from eegreview.recording.opening import find_recordings, find_unreadable
from tests.recording import vendor_bytes as made
from tests.recording.edf_bytes import counts, note_record, signal, write
from tests.recording.vendor_bytes import COUNTS


def notes(recording):
    return [(note.onset_s, note.duration_s, note.text) for note in recording.annotations()]


def stamped(folder, stamps, reserved="EDF+D", **fields):
    return write(folder / "a.edf", notes=[note_record(at) for at in stamps], reserved=reserved, **fields)


def short_records(folder):
    return stamped(folder, 0.104 * np.arange(50), signals=[signal(samples=10)], record_s=0.1)


@pytest.mark.parametrize("reserved", ["EDF+C", "EDF+D"])
@pytest.mark.parametrize(
    ("late_s", "segments"),
    [
        (lambda at: 0.004 * at, 1),
        (lambda at: 0.0004 * at, 1),
        (lambda at: 0.003 * np.maximum(at - 170, 0), 1),
        (lambda at: 0.7 * (at // 40), 8),
        (lambda at: 0.002 * at + 30 * (at > 99), 2),
    ],
)
def test_every_record_lies_at_its_stamp(tmp_path, reserved, late_s, segments):
    stamps = np.arange(290) + late_s(np.arange(290))
    recording = open_recording(stamped(tmp_path, stamps, reserved))
    samples = recording.read_stored([0], 0, recording.duration_s)[0]
    firsts = np.searchsorted(np.maximum.accumulate(samples), counts(0, 29000)[::100])
    np.testing.assert_allclose(firsts / 100, stamps, atol=0.016)
    np.testing.assert_allclose([recording.true_s(at) for at in range(290)], stamps, atol=0.011)
    assert len(recording.segments) == segments
    assert all(np.isfinite(recording.read_channel(0, *segment)).all() for segment in recording.segments)
    assert recording.notices or (reserved, segments) == ("EDF+D", 8)


def test_rounded_stamps_are_no_drift_and_early_ones_are_noticed(tmp_path):
    rounded = stamped(tmp_path, np.round(0.3 * np.arange(99)), "EDF+C", record_s=0.3)
    recording = open_recording(rounded)
    assert (recording.segments, recording.notices) == (((0, 29.7),), ())
    early = open_recording(stamped(tmp_path, 0.99995 * np.arange(2000)))
    assert "behind the samples" in early.notices[0]


@given(st.floats(0, 6))
def test_stored_time_maps_to_true_time_and_back(tmp_path_factory, stored_s):
    recording = open_recording(stamped(tmp_path_factory.mktemp("a"), [0, 1, 12, 13, 30, 31]))
    assert recording.stored_s(recording.true_s(stored_s)) == pytest.approx(stored_s, abs=1e-6)
    assert (recording.true_s(2), recording.true_s(2, end=True), recording.stored_s(7)) == (12, 2, 2)


def test_v_amp_has_a_column_more(tmp_path):
    path = made.v_amp(tmp_path)
    assert find_recordings(tmp_path) == [path]
    for file in tmp_path.iterdir():
        recording = open_recording(file)
        np.testing.assert_array_equal(
            np.array(recording.read(range(3), 0, recording.duration_s)).T, COUNTS / 2
        )


@pytest.mark.parametrize(
    ("make", "released"),
    [
        (made.v_amp, "e019d0d2193f6b2d411869ded27ea8e7"),
        (short_records, "7354b1c2651ea2bdbc30f466697cb003"),
        (lambda folder: made.eeg_1200(folder, ["20200302235951"]), "72dc2d986195189b7c54b2e0c1cbd2ad"),
    ],
)
def test_a_corrected_file_keeps_the_origin_that_its_reviews_hold(tmp_path, make, released):
    recording = open_recording(make(tmp_path))
    assert origin(recording) == released
    recording.first_reading = lambda: recording
    assert origin(recording) != released


def test_a_brainvision_marker_at_position_zero_is_the_first_sample(tmp_path):
    recording = open_recording(made.brainvision(tmp_path, markers="Mk3=Marker,Impedance,0,1,0\n"))
    assert (0, 0, "Marker/Impedance") in notes(recording)
    assert not recording.notices


def test_micromed_spans_and_flags_follow_its_pieces(tmp_path):
    events = struct.pack("<64s200I", b"Seizure", 50, 350, *[0] * 98, 250, 2**32 - 1, *[0] * 98)
    zones = {b"EVENT A": events, b"EVENT B": bytes(864), b"FLAGS": struct.pack("<4I", 0, 0, 210, 230)}
    recording = open_recording(made.micromed(tmp_path, [(500, 0), (1700, 200)], more_zones=zones))
    spans = [note for note in notes(recording) if note[2] in ("Seizure", "Flag 2")]
    assert spans == [(0.5, 12, "Seizure"), (12.1, 0.2, "Flag 2"), (13.5, 0, "Seizure")]
    assert len(notes(recording)) == 5


def test_eeg_1200_of_several_segments(tmp_path):
    recording = open_recording(made.eeg_1200(tmp_path))
    assert (recording.segments, notes(recording)[0][0]) == (((0, 4), (20, 24)), 21.5)
    np.testing.assert_allclose(
        np.array(recording.read(range(3), 20, 24)).T, COUNTS * (3200 / 32768), atol=1e-3
    )


@pytest.mark.parametrize(
    ("note", "onset_s"), [(b"000005(200303000011)", 1.5), (b"000005", 1.5), (b"000001", -18.5)]
)
def test_nihon_kohden_notes_after_a_change_of_rate(tmp_path, note, onset_s):
    codes = (0, 1, 2)
    path = made.nihon_kohden(tmp_path, [("235950", codes), ("000010", codes), ("000014", codes)], note)
    raw = bytearray(path.read_bytes())
    struct.pack_into("<H", raw, 0x17FE + 26, 0xC000 | 50)
    path.write_bytes(raw)
    assert notes(open_recording(path))[0][0] == onset_s


def test_nihon_kohden_marks_and_bookmarks(tmp_path):
    path = made.nihon_kohden(tmp_path)
    raw = bytearray(path.read_bytes())
    words = np.frombuffer(raw, "<u2", 1600, len(raw) - 3200)[3::4]
    words[100:150] |= 1
    words[::2] |= 64  # a clock, and no mark
    path.write_bytes(raw)
    (tmp_path / "rec.SLD").write_text(
        "[Bookmark0]\nEventName0=Onset\nEventJumpInfo0=20200302235953250000\nEventName1=Lost\n"
    )
    recording = open_recording(tmp_path / "rec.SLD")
    assert notes(recording)[::2] == [(1, 0.5, "Event mark 1"), (3.25, 0, "Onset")]
    assert recording.notices == ("Notes that are damaged and could not be read: 1.",)


@pytest.mark.parametrize("forms", [("NFC", "NFD"), ("NFD", "NFC")])
@pytest.mark.parametrize("make", [made.nihon_kohden, made.brainvision, made.persyst])
def test_companions_in_the_other_unicode_form(tmp_path, make, forms):
    main = make(tmp_path)
    count = len(open_recording(main).files)
    for file in list(tmp_path.iterdir()):
        file.rename(file.with_stem(unicodedata.normalize(forms[file == main], "Müller")))
    assert len(find_recordings(tmp_path)) == 1
    assert {len(open_recording(file).files) for file in tmp_path.iterdir()} == {count}


@pytest.mark.parametrize(
    ("born", "age"),
    [
        ("03-MAR-1950", "69 years"),
        ("02-MAR-1950", "70 years"),
        ("15-SEP-2019", "5 months"),
        ("20-FEB-2020", "11 days"),
        ("00-JAN-1950", ""),
        ("01-JAN-1900", ""),
        ("01-JAN-2030", ""),
    ],
)
def test_the_age_is_that_on_the_day_of_the_recording(tmp_path, born, age):
    recording = open_recording(write(tmp_path / "a.edf", patient=f"4711 F {born} Doe_Jane"))
    assert (recording.patient_name, recording.patient_id, recording.patient_age) == ("Doe Jane", "4711", age)


def test_the_placeholder_date_gives_a_clock_but_no_date_and_no_age(tmp_path):
    recording = open_recording(write(tmp_path / "a.edf", patient="1 F 03-MAR-1950 Doe", date="01.01.85"))
    assert (recording.start.hour, recording.dated, recording.patient_age) == (10, False, "")


def test_every_identifying_value_of_a_header_is_known(tmp_path):
    fields = (
        "FullName=Doe\nMiddle=Quinta\nID=0\nMedicalRecordN=993\nTechnician=Roe\nBirthDate=05/02/15\nSex=F"
    )
    persyst = open_recording(made.persyst(tmp_path, {"FullName=Müller": fields}))
    assert {"Doe", "Quinta", "993", "Roe", "05/02/15"} <= set(persyst.identifiers) - {"F"}
    assert (persyst.patient_id, persyst.patient_age) == ("993", "4 years")
    path = made.micromed(tmp_path)
    path.write_bytes(path.read_bytes()[:106] + bytes([5, 2, 51]) + path.read_bytes()[109:])
    assert open_recording(path).birth_date == date(1951, 5, 2)


@pytest.mark.parametrize("place", ["sub-01/eeg/sub-01_task-a_channels.tsv", "task-a_channels.tsv"])
def test_bids_channels_table(tmp_path, place):
    folder = tmp_path / "sub-01/eeg"
    folder.mkdir(parents=True)
    labels = ["EEG C3-Ref", "C4", "P3", "P4", "ECG"]
    path = write(folder / "sub-01_task-a_eeg.edf", list(map(signal, labels)))
    (folder / "sub-01_task-b_channels.tsv").write_text("name\tstatus\nP4\tbad\n")
    rows = [
        "name\ttype\tstatus",
        "C3\tEEG\tbad",
        "C4\tSEEG\tn/a",
        "P3\tECG",
        "ECG\tEEG\tgood",
        "O9\tEEG\tbad",
    ]
    (tmp_path / place).write_text("\r\n".join(rows), "utf-8-sig")
    recording = open_recording(path)
    read = [(channel.kind, channel.electrode) for channel in recording.channels]
    assert read == [("eeg", "C3"), ("eeg", None), ("ecg", None), ("eeg", "P4"), ("ecg", None)]
    assert (recording.stated_setup.bad, len(recording.notices)) == ({0}, 3)
    (tmp_path / place).write_bytes(b"\0\1")
    assert "was not used" in open_recording(path).notices[0]


def test_each_unreadable_study_is_listed_once(tmp_path):
    names = "a.eeg a.stc a.ent a.erd a_001.erd a_001.etc a_1.stc b.e b_2.e"
    names += " c/EEGData/1.rda c/EEGData/2.rda c/c.sdy key.sig"
    for name in names.split():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(b"\1" * 512)
    found = find_unreadable(tmp_path)
    assert [error.path.name for error in found] == ["a.stc", "a_1.stc", "b.e", "b_2.e", "c.sdy"]
    assert all("export it as EDF+" in error.cause for error in found)
    assert find_recordings(tmp_path) == []
    with pytest.raises(RecordingError, match="Natus"):
        open_recording(tmp_path / "a.eeg")
