import json

from eegreview.cli.main import main
from tests.recording.edf_bytes import note_record, signal, write


def gapped(folder):
    notes = [note_record(0, b"+5.5\x152\x14\x1b[2Jr\xc3\xa9veil\x14\0"), note_record(5)]
    return str(
        write(folder / "rec.edf", [signal("T3"), signal("SpO2", 1, unit="%")], notes=notes, reserved="EDF+D")
    )


def test_json(tmp_path, capsys):
    assert main(["info", gapped(tmp_path), "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert (facts["format"], facts["start"], facts["notices"]) == ("EDF+D", "2020-03-02T10:00:00", [])
    assert (facts["duration_s"], facts["segments"]) == (6, [[0, 1], [5, 6]])
    assert [[each[key] for key in ("label", "rate_hz", "unit", "kind")] for each in facts["channels"]] == [
        ["T3", 100, "µV", "eeg"],
        ["SpO2", 1, "%", "other"],
    ]
    assert facts["annotations"] == [{"onset": 5.5, "duration": 2, "text": "\x1b[2Jréveil", "channels": []}]


def test_text_cannot_steer_the_terminal(tmp_path, capsys):
    assert main(["info", gapped(tmp_path)]) == 0
    text = capsys.readouterr().out
    assert all(part in text for part in ("0:00:06", "Segments: 2", "T7 against ref", "réveil"))
    assert "\x1b" not in text


def test_a_bad_file_gets_one_line(tmp_path, capsys):
    (tmp_path / "bad.edf").write_bytes(b"nonsense")
    assert main(["info", str(tmp_path / "bad.edf")]) == 1
    captured = capsys.readouterr()
    assert (captured.out, captured.err.count("\n")) == ("", 1)
    assert "bad.edf: is damaged" in captured.err
