"""EDF+ and BDF+ exports, read by edfio, pyedflib and MNE."""

import tracemalloc
from datetime import datetime, timedelta

import edfio
import mne
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from eegreview.errors import RecordingError
from eegreview.exchange.reading import read_annotations
from eegreview.recording.memory import ArrayRecording
from eegreview.recording.model import Channel
from eegreview.recording.opening import find_recordings, open_recording
from eegreview.review.events import Event
from tests.exchange.builders import START, export, marks
from tests.recording import edf_bytes


def source(folder, length=60, **fields):
    signals = [edf_bytes.signal(), edf_bytes.signal("ECG", 50, unit="mV", low=5, high=-5)]
    return open_recording(edf_bytes.write(folder / "source.edf", signals, length, **fields))


def whole(recording):
    return recording.read(range(len(recording.channels)), 0, recording.duration_s)


def test_every_sample_file_keeps_its_samples_gaps_start_and_notes(shared, tmp_path):
    pyedflib = pytest.importorskip("pyedflib")
    paths = find_recordings(shared / "files")
    assert len(paths) > 25
    for path in paths:
        original = open_recording(path)
        if not original.channels:
            continue
        name = "bdf" if original.format.startswith("BDF") else "edf"
        said = export(original, [], tmp_path / f"copy.{name}", name)
        copy = open_recording(tmp_path / f"copy.{name}")
        assert len(copy.segments) == len(original.segments), path
        assert original.start is None or copy.start == original.start, path
        stored = copy.read(range(len(copy.channels)), 0, original.duration_s)
        for before, after in zip(whole(original), stored, strict=True):
            if original.format[:3] in ("EDF", "BDF"):
                np.testing.assert_array_equal(after, before, str(path))
            else:
                tolerance = np.ptp(before[np.isfinite(before)]) * 1e-5 + np.nanmax(abs(before)) * 1e-6
                np.testing.assert_allclose(after, before, 0, tolerance, err_msg=str(path))
        notes = [[(round(n.onset_s, 5), n.text.split()) for n in r.annotations()] for r in (original, copy)]
        assert [note for note in notes[1] if note[1] != ["BAD_ACQ_SKIP"]] == notes[0], path
        assert ("+D" in said) == (len(copy.segments) > 1)
        if len(copy.segments) == 1:  # pyedflib is the strictest reader, and takes no gaps
            with pyedflib.EdfReader(str(copy.path)) as strict:
                assert len(strict.readAnnotations()[0]) == len(notes[1]), path


def test_stored_integers_and_ranges_are_the_same_for_edfio(tmp_path):
    recording = source(tmp_path)
    export(recording, [], tmp_path / "copy.edf", "edf")
    export(recording, [], tmp_path / "copy.bdf", "bdf")
    for copy in (edfio.read_edf(tmp_path / "copy.edf"), edfio.read_bdf(tmp_path / "copy.bdf")):
        for before, after in zip(edfio.read_edf(recording.path).signals, copy.signals, strict=True):
            assert np.array_equal(before.digital, after.digital)
            assert (before.physical_range, before.digital_range) == (
                after.physical_range,
                after.digital_range,
            )


def test_thirty_long_notes_fit_ten_seconds(tmp_path):
    events = [Event("", number / 3, 0, f"{number:02}" + "ö" * 98) for number in range(30)]
    export(source(tmp_path, 10), events, tmp_path / "copy.edf", "edf")
    assert [note.text for note in edfio.read_edf(tmp_path / "copy.edf").annotations] == [
        e.label for e in events
    ]


@pytest.mark.parametrize("record_s", [1, 25])
def test_a_clip_moves_its_start_and_its_notes(tmp_path, record_s):
    recording = source(tmp_path, record_s=record_s)
    events = [Event("", 2, 1, "before"), Event("", 15, 0, "note"), Event("", 35, 20)]
    export(recording, events, tmp_path / "clip.edf", "edf", clips=((10, 40),))
    clip = edfio.read_edf(tmp_path / "clip.edf")
    assert (clip.duration, clip.starttime.isoformat()) == (30, "10:00:10")
    assert [tuple(note) for note in clip.annotations] == [(5, None, "note"), (25, 5, "sz")]
    for index, signal in enumerate(clip.signals):
        rate_hz = round(signal.sampling_frequency)
        assert np.array_equal(signal.digital, edf_bytes.counts(index, 40 * rate_hz)[10 * rate_hz :])
    assert marks(read_annotations(tmp_path / "clip.edf", recording).events) == [
        (15, 0, "note"),
        (35, 5, "sz"),
    ]


def test_a_clip_across_a_gap_keeps_it_and_one_inside_is_refused(tmp_path):
    notes = [edf_bytes.note_record(stamp_s + 0.25) for stamp_s in (0, 1, 2, 103, 104, 105)]
    recording = source(tmp_path, notes=notes, reserved="EDF+D")
    export(recording, [Event("", 103.5, 1)], tmp_path / "clip.edf", "edf", clips=((1.5, 105),))
    clip = open_recording(tmp_path / "clip.edf")
    assert (clip.segments, clip.start) == (((0, 2), (102, 104)), recording.start + timedelta(seconds=1))
    np.testing.assert_array_equal(clip.read_channel(0, 0, 104), recording.read_channel(0, 1, 105))
    assert clip.annotations()[0].onset_s == 102.5
    with pytest.raises(RecordingError, match="no signal between 10 s and 20 s"):
        export(recording, [], tmp_path / "none.edf", "edf", clips=((10, 20),))


def test_several_clips_get_numbered_files(tmp_path):
    export(source(tmp_path), [], tmp_path / "out/clip.edf", "edf", clips=((0, 5), (20, 30)))
    lengths = {path.name: edfio.read_edf(path).duration for path in (tmp_path / "out").iterdir()}
    assert lengths == {"clip_001.edf": 5, "clip_002.edf": 10}


def test_mne_finds_the_channels_of_an_event(tmp_path):
    recording = open_recording(
        edf_bytes.write(tmp_path / "a.edf", [edf_bytes.signal("C3"), edf_bytes.signal("C4")])
    )
    export(recording, [Event("", 1, 2, channels=("C4",))], tmp_path / "copy.edf", "edf")
    notes = mne.io.read_raw_edf(tmp_path / "copy.edf", verbose="error").annotations
    assert (list(notes.description), list(notes.ch_names)) == (["sz"], [("C4",)])


def test_anonymous_leaves_out_names_numbers_and_dates(tmp_path):
    fields = {"patient": "MRN48151 F 02-MAY-1951 Doe_Jane", "recording": "Startdate 02-MAR-2020 S99 Nurse9 X"}
    recording, events = source(tmp_path, **fields), [Event("", 1, 2, comment="JANE calls out, mrn48151")]
    export(recording, events, tmp_path / "named.edf", "edf")
    assert open_recording(tmp_path / "named.edf").identity == recording.identity
    export(recording, events, tmp_path / "copy.edf", "edf", anonymous=True, free_text=True)
    copy = edfio.read_edf(tmp_path / "copy.edf")
    assert (copy.local_patient_identification, copy.local_recording_identification) == (
        "X X X X",
        "Startdate X X X X",
    )
    assert (tmp_path / "copy.edf").read_bytes()[168:184] == b"01.01.8510.00.00"
    assert copy.annotations[0].text == "sz: X calls out, X"


@settings(max_examples=25)
@given(
    step=st.sampled_from([0.09765625, 0.1, 0.390625, 0.0488281, 0.5, 1 / 3]),
    offset=st.sampled_from([0, 17, 90_000]),
    spread=st.sampled_from([3, 300, 32_000]),
    rate_hz=st.sampled_from([128.0, 200.0, 256.0, 499.5, 1000.0]),
    count=st.integers(900, 3000),
)
def test_an_amplifiers_integers_survive_from_any_format(
    tmp_path_factory, step, offset, spread, rate_hz, count
):
    digits = np.random.default_rng(count).integers(-spread, spread, count) + offset
    recording = ArrayRecording([digits * step], [Channel("C3", rate_hz)], start=START)
    path = tmp_path_factory.getbasetemp() / "integers.edf"
    said = export(recording, [], path, "edf")
    (signal,) = edfio.read_edf(path).signals
    assert signal.sampling_frequency == pytest.approx(rate_hz, rel=1e-12)
    assert np.array_equal(np.rint(signal.data[:count] / step), digits)
    assert "Rounded" not in said
    assert ("filled up" in said) == (len(signal.data) > count)


def test_values_that_do_not_fit_are_rounded_and_that_is_said(tmp_path):
    values = np.random.default_rng(0).normal(0, 50, (2, 2560))
    values[1] = np.nan
    recording = ArrayRecording(
        values, [Channel("C3", 256.0), Channel("C4", 256.0)], start=datetime(2080, 1, 2)
    )
    said = export(recording, [], tmp_path / "copy.edf", "edf")
    copy = open_recording(tmp_path / "copy.edf")
    change = np.abs(copy.read_channel(0, 0, 10) - values[0]).max()
    assert float(said.split("up to ")[1].split()[0]) == pytest.approx(change, rel=0.05)
    assert "no signal: C4" in said
    assert (copy.start, copy.read_channel(1, 0, 10).any()) == (recording.start, False)


def test_the_recording_is_streamed(tmp_path):
    path = edf_bytes.write(tmp_path / "long.edf", [edf_bytes.signal(samples=20_000)], 1, records=1000)
    with path.open("r+b") as stream:
        stream.truncate(512 + 40_000_000)
    tracemalloc.start()
    try:
        export(open_recording(path), [], tmp_path / "copy.edf", "edf")
        assert tracemalloc.get_traced_memory()[1] < 12e6
    finally:
        tracemalloc.stop()
    assert (tmp_path / "copy.edf").stat().st_size > 40e6
