from eegreview.places import cache_dir
from eegreview.recording import notes_cache
from eegreview.recording.formats.edf.reader import EdfRecording
from eegreview.recording.opening import open_recording
from tests.recording.study.cutting import cut


def test_notes_are_scanned_once_until_the_file_or_the_cache_changes(tmp_path, monkeypatch):
    scans, scan = [], EdfRecording._read_notes
    monkeypatch.setattr(notes_cache, "LEAST_BYTES", 0)
    monkeypatch.setattr(EdfRecording, "_read_notes", lambda *given: scans.append(1) or scan(*given))

    def texts():
        return [(note.onset_s, note.text) for note in open_recording(path).annotations()]

    path = cut(tmp_path / "a.edf", 0, 5, notes=[(1.5, "Anfall ä")])
    assert texts() == texts() == [(1.5, "Anfall ä")]
    assert len(scans) == 1
    cut(path, 0, 5, notes=[(2, "edited")])
    assert texts() == [(2, "edited")]
    next((cache_dir() / "notes").iterdir()).write_text("[")
    assert (texts(), len(scans)) == ([(2, "edited")], 3)
