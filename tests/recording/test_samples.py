"""The sample files against their stated values and against other readers."""

import csv
import re
import warnings
from datetime import datetime

import numpy as np
import pytest

from eegreview import open_recording
from eegreview.recording.opening import find_recordings
from eegreview.recording.units import microvolts_in


@pytest.fixture(scope="module")
def files(shared):
    return shared / "files"


def stored(recording):
    """Every channel with the gaps left out."""
    pieces = [recording.read(range(len(recording.channels)), *segment) for segment in recording.segments]
    return [np.concatenate(rows) for rows in zip(*pieces, strict=True)]


def notes(recording):
    return [(round(note.onset_s, 4), note.duration_s, note.text) for note in recording.annotations()]


def test_expected_values(files):
    with (files / "expected.tsv").open(encoding="utf-8") as stream:
        rows = [row for row in csv.DictReader(stream, delimiter="\t") if row["channels"] != "n/a"]
    assert {files / row["file"] for row in rows} == set(find_recordings(files))
    for row in rows:
        recording = open_recording(files / row["file"])
        recorded_s, *rest = map(float, re.findall(r"[\d.]+", row["duration_s"]))
        edges = [edge for segment in recording.segments for edge in segment]
        assert len(recording.channels) == int(row["channels"]), row
        assert {f"{each.rate_hz:g}" for each in recording.channels} == set(row["rate_hz"].split()) - {
            "n/a"
        }, row
        assert sum(edges[1::2]) - sum(edges[::2]) == pytest.approx(recorded_s), row
        assert recording.duration_s == pytest.approx(rest[0] if rest else recorded_s), row
        assert edges[1:-1] == rest[1:] or not rest[1:], row
        assert len(recording.annotations()) == int(row["n_annotations"].split()[0]), row


def test_samples_agree_with_edfio(files):
    import edfio

    paths = [path for path in find_recordings(files) if path.suffix.lower() in (".edf", ".bdf")]
    assert len(paths) > 25
    for path in paths:
        with warnings.catch_warnings(action="ignore"):
            read = edfio.read_bdf if path.suffix == ".bdf" else edfio.read_edf
            theirs = [signal.data for signal in read(path, header_encoding="latin-1").signals]
        recording = open_recording(path)
        for ours, other, signal in zip(stored(recording), theirs, recording.signals, strict=True):
            other = other * (microvolts_in(signal.unit) or 1)
            np.testing.assert_allclose(ours, other, atol=3e-7 * np.abs(other).max() + 1e-4, err_msg=str(path))


@pytest.mark.parametrize(
    ("name", "reader"),
    [
        ("nihon_kohden/MB0400FU.EEG", "nihon"),
        ("persyst/sub-pt1_ses-02_task-monitor_acq-ecog_run-01_clip2.lay", "persyst"),
        ("brainvision/test.vhdr", "brainvision"),
        ("brainvision/test_old_layout_latin1_software_filter.vhdr", "brainvision"),
        ("eeglab/test_raw_2021.set", "eeglab"),
        ("eeglab/test_raw_chanloc.set", "eeglab"),
        ("eeglab/test_raw_event_duration.set", "eeglab"),
        ("eeglab/test_raw_h5.set", "eeglab"),
        ("fif/test_bin_raw.fif", "fif"),
        ("nicolet/test_nicolet_raw.data", "nicolet"),
    ],
)
def test_samples_agree_with_mne(files, name, reader):
    import mne

    more = {"ch_type": "eeg"} if reader == "nicolet" else {}
    with warnings.catch_warnings(action="ignore"):
        raw = getattr(mne.io, f"read_raw_{reader}")(files / name, verbose="error", **more)
    recording = open_recording(files / name)
    volts = [index for index, channel in enumerate(recording.channels) if channel.unit == "µV"]
    assert len(volts) >= len(raw.ch_names) - 6
    np.testing.assert_allclose(np.array(stored(recording))[volts], raw.get_data(volts) * 1e6, 1e-6, 1e-3)
    for channel, theirs in zip(recording.channels, raw.ch_names, strict=True):
        assert channel.label.upper().startswith(theirs.upper()) or channel.label.startswith("Channel")
    ours = [note.onset_s for note in recording.annotations() if note.text != "New Segment"]
    onsets = [note["onset"] for note in raw.annotations if not note["description"].startswith("New Segment")]
    np.testing.assert_allclose(ours, onsets, atol=1e-5)


def test_micromed_agrees_with_neo(files):
    from neo.rawio import MicromedRawIO

    path = files / "micromed/made_system98.TRC"
    with warnings.catch_warnings(action="ignore"):
        reader = MicromedRawIO(str(path))
        reader.parse_header()
        theirs = reader.rescale_signal_raw_to_float(reader.get_analogsignal_chunk(), "float64")
    ours = np.array(stored(open_recording(path)))
    np.testing.assert_allclose(ours, theirs.T, atol=1e-4)
    np.testing.assert_allclose(ours.max(axis=1), [100, 50, 25], atol=0.1)


def test_nihon_kohden_agrees_with_the_vendor_s_export(files):
    native, export = (open_recording(files / f"nihon_kohden/MB0400FU.{end}") for end in ("EEG", "EDF"))
    assert [each.electrode for each in native.channels] == [each.electrode for each in export.channels]
    assert (native.channels[0].electrode, native.start) == ("Fp2", export.start)
    assert notes(native)[1] == notes(export)[1] == (1.14, 0, "A1+A2 OFF")
    np.testing.assert_allclose(stored(native), stored(export), rtol=1e-5, atol=0.1)


@pytest.mark.parametrize("name", ["edf_plus_d/made_gap_100s.edf", "persyst/made_gap.lay"])
def test_the_time_axis_is_true_after_a_gap(files, name):
    recording = open_recording(files / name)
    clock = recording.read_channel(1, 0, 120)[::200]
    np.testing.assert_allclose(clock, [at if not 10 <= at < 110 else np.nan for at in range(120)], atol=0.1)


def test_discontinuous_file_matches_its_continuous_parent(files):
    cut, whole = (open_recording(files / f"edf_plus_{end.lower()}/edfPlus{end}.edf") for end in "DC")
    for segment in cut.segments:
        np.testing.assert_array_equal(cut.read(range(11), *segment), whole.read(range(11), *segment))


def test_mixed_rates_off_the_record_boundary(files):
    ecg, oxygen = open_recording(files / "edf_plus_c/made_mixed_rates.edf").read([1, 2], 10.5, 20.5)
    np.testing.assert_allclose(ecg, 500 * np.sin(2 * np.pi * (10.5 + np.arange(1280) / 128)), atol=0.2)
    np.testing.assert_allclose(oxygen, 80 + np.arange(10, 20), atol=0.01)


def test_odd_units(files):
    recording = open_recording(files / "edf_plus_c/made_odd_units.edf")
    rows = np.array(stored(recording))
    assert [channel.label for channel in recording.channels if not channel.calibrated] == ["U10"]
    np.testing.assert_allclose(
        np.delete(rows, 10, 0) - 50 * np.sin(np.pi * np.arange(1000) / 10), 0, atol=0.2
    )


def test_notes_keep_their_times_and_text(files):
    def opened(name):
        return open_recording(files / f"edf_plus_c/{name}.edf")

    late = opened("subsecond_starttime")
    assert late.start == datetime(2020, 1, 24, 4, 5, 56, 394531)
    assert [onset_s for onset_s, *_ in notes(late)] == [1.9512, 3.4922]
    assert notes(opened("made_latin1_annotations")) == [(2, 0, "Augen geöffnet"), (5, 2, "crise généralisée")]
    assert any(re.search("[\u4e00-\u9fff]{2}", text) for *_, text in notes(opened("test_utf8")))
    edges = notes(opened("made_annotation_edges"))
    assert [onset_s for onset_s, *_ in edges] == [-2, 3, 4, 4, 8, 12]
    assert "\n" in edges[1][2]
