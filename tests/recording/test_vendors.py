from datetime import datetime

import numpy as np
import pytest

from eegreview import open_recording
from eegreview.errors import RecordingError
from eegreview.recording.model import Annotation
from tests.recording import vendor_bytes as made
from tests.recording.vendor_bytes import COUNTS

START = datetime(2020, 3, 2, 23, 59, 50, 250000)


def everything(recording):
    return np.array(recording.read(range(3), 0, recording.duration_s)).T


def noticed(recording, words):
    return any(words in notice for notice in recording.notices)


@pytest.mark.parametrize("write", made.WRITERS)
def test_each_format_gives_its_channels_and_samples(tmp_path, write):
    recording = open_recording(write(tmp_path))
    gain = 3200 / 32768 if write is made.nihon_kohden else 0.5
    assert [channel.electrode for channel in recording.channels] == ["C3", "C4", "Cz"]
    assert recording.start.replace(microsecond=250000) == START
    assert (recording.segments, recording.notices) == (((0, 4),), ())
    np.testing.assert_allclose(everything(recording), COUNTS * gain, atol=1e-3)
    np.testing.assert_array_equal(np.array(recording.read_stored(range(3), 1, 2)).T, COUNTS[100:200])


@pytest.mark.parametrize("write", made.WRITERS)
@pytest.mark.parametrize("spell", [str.lower, str.upper, str.title])
def test_any_companion_opens_the_recording_in_any_letter_case(tmp_path, write, spell):
    expected = open_recording(write(tmp_path))
    samples, notes = everything(expected), expected.annotations()
    files = [file.rename(file.with_name(spell(file.name))) for file in expected.files]
    assert set(files) == set(tmp_path.iterdir())
    for file in files:
        recording = open_recording(file)
        assert (recording.path, recording.channels, recording.notices) == (files[0], expected.channels, ())
        assert recording.annotations() == notes
        np.testing.assert_array_equal(everything(recording), samples)


@pytest.mark.parametrize("write", [made.persyst, made.brainvision])
def test_files_renamed_together_still_open_and_say_so(tmp_path, write):
    files = [file.rename(file.with_stem("new")) for file in open_recording(write(tmp_path)).files]
    assert noticed(open_recording(files[1]), "which is not there")


@pytest.mark.parametrize("write", [made.persyst, made.brainvision])
def test_samples_find_a_header_of_another_name(tmp_path, write):
    header, samples, *_ = open_recording(write(tmp_path)).files
    assert header.rename(header.with_stem("other")) == open_recording(samples).path


@pytest.mark.parametrize("write", [made.persyst, made.brainvision, made.nicolet])
@pytest.mark.parametrize("lost", [0, 1])
def test_a_missing_half_is_named(tmp_path, write, lost):
    files = open_recording(write(tmp_path)).files
    files[lost].unlink()
    with pytest.raises(RecordingError, match=f"{files[lost].suffix}.* same folder"):
        open_recording(files[1 - lost])


def test_persyst_follows_positions_and_header_length_and_a_windows_path(tmp_path):
    changes = {
        "C3-Ref=1\nC4-Ref=2": "C3-Ref=2\nC4-Ref=1",
        "HeaderLength=0": "HeaderLength=7",
        "File=rec.dat": r"File=D:\EEG\REC.DAT",
    }
    recording = open_recording(made.persyst(tmp_path, changes, lead=b"skipped"))
    assert [channel.electrode for channel in recording.channels] == ["C4", "C3", "Cz"]
    np.testing.assert_array_equal(everything(recording), COUNTS / 2)


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8", "utf-8-sig", "utf-16"])
def test_persyst_gap_across_midnight_moves_the_comments(tmp_path, encoding):
    changes = {"0=86390.25": "0=86390.25\n100=86391.26\n200=12.25", "2.5,0.5": "1,1,0,0,to the gap\n2.5,0.5"}
    recording = open_recording(made.persyst(tmp_path, changes, encoding=encoding))
    assert (recording.start, recording.segments) == (START, ((0, 2), (22, 24)))
    assert recording.annotations() == (Annotation(1, 1, "to the gap"), Annotation(22.5, 0.5, "geöffnet, a=b"))
    assert recording.read_channel(0, 22, 23)[0] == COUNTS[200, 0] / 2


@pytest.mark.parametrize("date", ["2020.03.02", "03/02/20", "02-03-2020", "02-MAR-2020", "02.03.2020"])
def test_persyst_dates(tmp_path, date):
    assert open_recording(made.persyst(tmp_path, {"03/02/2020": date})).start == START


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("C4-Ref=2", "C4-Ref=1", "ChannelMap"),
        ("Cz-Ref=3", "Cz-Ref=0", "counts from 0"),
        ("WaveformCount=3", "WaveformCount=2000000000", "limit is 1,024"),
        ("SamplingRate=100", "SamplingRate=0.00001", "limit is 31 days"),
        ("SamplingRate=100", "SamplingRate=0", "sampling rate"),
        ("DataType=0", "DataType=4", "DataType"),
        ("Interleaved", "EDF", "only comments"),
    ],
)
def test_persyst_refuses_what_it_would_misread(tmp_path, old, new, cause):
    with pytest.raises(RecordingError, match=cause):
        open_recording(made.persyst(tmp_path, {old: new}))


@pytest.mark.parametrize(
    ("changes", "samples"),
    [
        ({"MULTIPLEXED": "VECTORIZED", "INT_16": "IEEE_FLOAT_32"}, COUNTS.T.astype("<f4").tobytes()),
        ({"INT_16": "INT_32\nUseBigEndianOrder=YES\nDataOffset=3"}, b"abc" + COUNTS.astype(">i4").tobytes()),
        ({"=BINARY": "=ASCII"}, "\n".join(" ".join(map(str, row)) for row in COUNTS).encode()),
    ],
    ids=["vectorized", "big-endian", "text"],
)
def test_brainvision_layouts(tmp_path, changes, samples):
    recording = open_recording(made.brainvision(tmp_path, changes, samples))
    np.testing.assert_array_equal(np.array(recording.read([2, 1], 1, 3)).T, COUNTS[100:300, [2, 1]] / 2)


def test_brainvision_pause_is_a_gap(tmp_path):
    path = made.brainvision(tmp_path, markers="Mk3=New Segment,,201,1,0,20200303000012250000\n")
    recording = open_recording(path)
    assert recording.segments == ((0, 2), (22, 24))
    assert recording.annotations()[-1] == Annotation(22.5, 0.5, "left, then right", ("C4",))


def test_brainvision_keeps_a_channel_s_own_reference(tmp_path):
    channel = open_recording(made.brainvision(tmp_path, {"C3,,": "C3,P3,"})).channels[0]
    assert (channel.electrode, channel.reference) == ("C3", "P3")


def test_truncated_vectorized_samples_are_refused(tmp_path):
    path = made.brainvision(tmp_path, {"MULTIPLEXED": "VECTORIZED\nDataPoints=400"}, COUNTS.tobytes()[:-600])
    with pytest.raises(RecordingError, match="truncated"):
        open_recording(path)


@pytest.mark.parametrize("width", [2, 4])
def test_micromed_pieces_keep_their_times(tmp_path, width):
    recording = open_recording(made.micromed(tmp_path, [(500, 0), (2700, 200)], width))
    assert (recording.start, recording.segments) == (datetime(2020, 3, 2, 23, 59, 55), ((0, 2), (22, 24)))
    assert recording.annotations() == (Annotation(22.5, 0, "geöffnet"), Annotation(23, 0, "Trigger 7"))
    np.testing.assert_array_equal(recording.read_channel(1, 22, 24), COUNTS[200:, 1] / 2)


def test_nihon_kohden_blocks_join_or_leave_a_gap(tmp_path):
    blocks = [("235950", (0, 1, 2)), ("235954", (0, 1, 2)), ("000010", (2, 0))]
    recording = open_recording(made.nihon_kohden(tmp_path, blocks, note=b"000009(200303000011)"))
    assert recording.segments == ((0, 8), (20, 24))
    assert recording.annotations() == (Annotation(21.5, 0, "Augen geöffnet und dann wieder zu"),)
    np.testing.assert_array_equal(recording.read_stored([1], 3, 5)[0], [*COUNTS[300:, 1], *COUNTS[:100, 1]])
    np.testing.assert_array_equal(recording.read_stored([2], 20, 24)[0], COUNTS[:, 2])
    assert np.isnan(recording.read_channel(1, 20, 24)).all()


def test_nihon_kohden_extended_layout(tmp_path):
    recording = open_recording(made.nihon_kohden(tmp_path, extended=True))
    np.testing.assert_array_equal(
        np.array(recording.read_stored(range(3), 0, recording.duration_s)).T, COUNTS
    )


def test_nihon_kohden_without_its_names_guesses_no_electrode(tmp_path):
    path = made.nihon_kohden(tmp_path)
    path.with_suffix(".21E").unlink()
    recording = open_recording(path)
    assert [channel.electrode for channel in recording.channels] == [None] * 3
    assert noticed(recording, ".21E file is missing")


@pytest.mark.parametrize("write", [made.nicolet, made.nihon_kohden])
def test_truncation_is_noticed(tmp_path, write):
    path = write(tmp_path)
    path.write_bytes(path.read_bytes()[: -100 * (6 if write is made.nicolet else 8)])
    assert noticed(open_recording(path), "truncated: it holds 3 s of the 4 s")


def eeglab_fields(**more):
    return {
        "nbchan": 3.0, "pnts": 400.0, "trials": 1.0, "srate": 100.0, "data": COUNTS.T.astype("f4"),
        "chanlocs": np.array([("C3", ""), ("C4", ""), ("X", "EKG")], [("labels", "O"), ("type", "O")]),
        "event": np.array([(7.0, 251.0), ("boundary", 300.5)], [("type", "O"), ("latency", "O")]),
    } | more  # fmt: skip


@pytest.mark.parametrize(("nested", "compressed"), [(False, False), (False, True), (True, True)])
def test_eeglab_with_samples_inside(tmp_path, nested, compressed):
    from scipy.io import savemat

    path = tmp_path / "rec.set"
    savemat(path, {"EEG": eeglab_fields()} if nested else eeglab_fields(), do_compression=compressed)
    recording = open_recording(path)
    np.testing.assert_array_equal(everything(recording), COUNTS)
    assert [channel.kind for channel in recording.channels] == ["eeg", "eeg", "ecg"]
    assert recording.annotations()[0] == Annotation(2.5, 0, "7")
    assert noticed(recording, "cuts or pauses")
    if not compressed:  # it was not loaded
        path.unlink()
        with pytest.raises(RecordingError, match="is gone"):
            everything(recording)


def test_eeglab_v73_with_samples_inside(tmp_path):
    import h5py

    path = tmp_path / "rec.set"
    with h5py.File(path, "w", userblock_size=512) as file:
        for name in ("nbchan", "pnts", "trials", "srate", "data"):
            file[name] = np.atleast_2d(eeglab_fields()[name]).T
            file[name].attrs["MATLAB_class"] = np.bytes_("double")
    with path.open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    np.testing.assert_array_equal(open_recording(path).read_channel(2, 1, 2), COUNTS[100:200, 2])


@pytest.mark.parametrize(
    ("fields", "cause"), [({"trials": 4.0}, "4 epochs"), ({"nbchan": 2.0}, "2 channels")]
)
def test_eeglab_refusals(tmp_path, fields, cause):
    from scipy.io import savemat

    savemat(tmp_path / "rec.set", eeglab_fields(**fields))
    with pytest.raises(RecordingError, match=cause):
        open_recording(tmp_path / "rec.set")


@pytest.mark.parametrize("name", ["rec_raw.fif", "rec_raw.fif.gz", "REC.FIF"])
def test_fif_times_kinds_and_pauses(tmp_path, name):
    import mne

    info = mne.create_info(["C3", "C4", "X1"], 100, ["eeg", "eeg", "ecg"])
    raw = mne.io.RawArray(COUNTS.T * 1e-6, info, first_samp=25, verbose="error")
    raw.set_meas_date(1583193590)
    raw.set_annotations(mne.Annotations([1, 2.5], [1, 0.5], ["BAD_ACQ_SKIP", "sz"], ch_names=[(), ("C4",)]))
    saved = tmp_path / name.lower()
    raw.save(saved, verbose="error")
    recording = open_recording(saved.rename(tmp_path / name))
    assert (recording.start, recording.segments) == (START, ((0, 1), (2, 4)))
    assert [channel.kind for channel in recording.channels] == ["eeg", "eeg", "ecg"]
    assert recording.annotations() == (Annotation(2.5, 0.5, "sz", ("C4",)),)
    np.testing.assert_allclose(recording.read_channel(1, 2, 4), COUNTS[200:, 1], rtol=1e-6)
