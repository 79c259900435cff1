import numpy as np
import pytest

from eegreview.recording.opening import open_recording
from tests.recording import vendor_bytes
from tests.recording.edf_bytes import note_record, signal, write
from tests.recording.writer import recording_into


def same(first, second):
    assert (first.segments, first.annotations()) == (second.segments, second.annotations())
    everything = range(len(first.channels)), 0, first.duration_s
    np.testing.assert_array_equal(first.read(*everything), second.read(*everything))


def test_a_file_is_followed_while_another_process_writes_it(tmp_path):
    words = {2: b"+2\x14Eyes closed\x14\0", 12: b"+42\x14Seizure\x14\0"}
    notes = [note_record(at + 30 * (at >= 10), words.get(at, b"")) for at in range(20)]
    source = write(tmp_path / "source.edf", notes=notes, reserved="EDF+D")
    with recording_into(source, path := tmp_path / "live.edf", 5.5) as add:
        recording = open_recording(path)
        assert (recording.duration_s, len(recording.annotations()), recording.refresh()) == (5, 1, False)
        add(0.25)
        assert not recording.refresh() and not recording.refresh_error
        add(8)
        assert recording.refresh() and recording.segments == ((0, 10), (40, 43))
        same(recording, open_recording(path))
        assert recording.notices == open_recording(path).notices != ()
        add(100)
    assert recording.refresh() and not recording.refresh()
    same(recording, open_recording(source))
    assert recording.notices == ()


@pytest.mark.parametrize("outage", ["gone", "header", "empty"])
def test_an_outage_changes_nothing_and_passes(tmp_path, outage):
    recording = open_recording(path := write(tmp_path / "live.edf", length=30))
    if outage == "gone":
        path.unlink()
    else:
        path.write_bytes(bytes(512) + path.read_bytes()[512:] if outage == "header" else b"")
    assert not recording.refresh() and recording.duration_s == 30 and "live.edf" in recording.refresh_error
    write(path, length=40)
    assert recording.refresh() and (recording.duration_s, recording.refresh_error) == (40, "")


@pytest.mark.parametrize("other", [{"time": "11.00.00"}, {"signals": [signal(high=100)]}, {"length": 25}, {}])
def test_another_recording_under_the_same_name_is_not_taken_for_growth(tmp_path, other):
    recording = open_recording(path := write(tmp_path / "live.edf", length=30))
    write(path, **{"length": 40} | other)
    if not other:
        path.write_bytes(path.read_bytes()[:512] + bytes(8000))
    assert not recording.refresh() and recording.duration_s == 30 and recording.refresh_error


@pytest.mark.parametrize("name", ["persyst", "brainvision", "nicolet", "micromed"])
def test_other_formats_grow(tmp_path, name):
    path = getattr(vendor_bytes, name)(tmp_path)
    whole = open_recording(path)
    samples = max(whole.files, key=lambda file: (file.suffix in (".dat", ".eeg", ".data"), file == path))
    held, duration_s = samples.read_bytes(), whole.duration_s
    samples.write_bytes(held[:-601])
    recording = open_recording(path)
    assert recording.annotations() is not None and recording.duration_s < duration_s
    samples.write_bytes(held)
    assert recording.refresh() and recording.duration_s == duration_s
    same(recording, open_recording(path))
