import csv
from datetime import datetime

import pytest

from eegreview.cli.main import main
from eegreview.exchange.reading import read_annotations
from eegreview.recording.model import ChannelSetup
from eegreview.recording.opening import open_recording
from eegreview.review.events import EventKind
from eegreview.review.review import Review
from tests.search.planting import ONSETS_S, scalp_uv, write_edf


@pytest.fixture
def path(tmp_path):
    return write_edf(tmp_path / "night.edf", scalp_uv())


def similar(path, to, *more, at=21.6, length=0.5):
    return main([str(word) for word in ("similar", path, "--at", at, "--length", length, "--to", to, *more)])


def rows(path):
    with path.open() as stream:
        return list(csv.DictReader(stream))


def test_the_list_is_best_first_and_comes_back_as_findings(path, capsys):
    out = path.with_name("out.csv")
    assert similar(path, out) == 0
    assert out.read_text().startswith(
        "onset,duration,description,likeness\n21.6,0.5,Similar waveform,1.000\n"
    )
    assert sorted(float(row["onset"]) for row in rows(out)[:8]) == pytest.approx(ONSETS_S, abs=0.03)
    likeness = [float(row["likeness"]) for row in rows(out)]
    assert likeness == sorted(likeness, reverse=True)
    assert f"the example and {len(likeness) - 1} waveforms" in capsys.readouterr().out
    assert {file.name for file in path.parent.iterdir()} == {"night.edf", "out.csv"}
    with open_recording(path) as recording:
        imported = read_annotations(out, recording)
    assert [event.kind for event in imported.events] == [EventKind.FINDING] * len(likeness)
    assert similar(path, out, "--likeness", likeness[3]) == 0
    assert len(rows(out)) == sum(value >= likeness[3] for value in likeness) < 8


def test_a_study_is_searched_across_its_files(tmp_path):
    samples, folder = scalp_uv(), tmp_path / "eeg"
    folder.mkdir()
    write_edf(folder / "a.edf", samples[:, : 60 * 128])
    write_edf(folder / "b.edf", samples[:, 60 * 128 :], datetime(2020, 6, 2, 11, 1))
    assert main(["study", str(folder), "--to", str(study := tmp_path / "stay.eegstudy")]) == 0
    assert similar(study, out := tmp_path / "out.csv") == 0
    expected_s = ONSETS_S + 3600 * (ONSETS_S > 60)
    assert sorted(float(row["onset"]) for row in rows(out)[:8]) == pytest.approx(expected_s, abs=0.03)


def test_the_reviews_bad_channels_count(path, capsys):
    with open_recording(path) as recording:
        Review.open(recording).setup = ChannelSetup(frozenset(range(19)))
    assert similar(path, path.with_name("out.csv")) == 1
    assert capsys.readouterr().err == f"eegreview: {path}: it has no good EEG channel to search\n"


def test_no_recording_is_written_over(path, capsys):
    before, other = path.read_bytes(), path.with_name("other.csv")
    other.write_bytes(before)
    assert (similar(path, path), similar(path, other)) == (1, 1)
    assert path.read_bytes() == other.read_bytes() == before
    assert capsys.readouterr().err.count("not written") == 2


def test_a_time_beyond_the_end_fails_in_one_line(path, capsys):
    assert similar(path, out := path.with_name("out.csv"), at=500) == 1
    assert capsys.readouterr().err == f"eegreview: {path}: it ends at 140 s, so it lacks 500 to 500.5 s\n"
    assert not out.exists()


@pytest.mark.parametrize(
    "wrong",
    [{"at": -1}, {"at": "nan"}, {"length": 0.05}, {"length": 3.1}, {"length": "nan"}, {"to": "a.edf"}],
)
def test_wrong_usage(path, wrong, monkeypatch):
    monkeypatch.chdir(path.parent)
    with pytest.raises(SystemExit, match="2"):
        similar(path, **{"to": "out.csv", **wrong})
