import json
import shutil
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import resample_poly

from eegreview.errors import EegReviewError, FileError, RecordingError
from eegreview.exchange.target import check_target
from eegreview.recording.fingerprint import fingerprint, origin
from eegreview.recording.memory import ArrayRecording
from eegreview.recording.model import Channel
from eegreview.recording.opening import open_recording
from eegreview.recording.study.finding import continuing, study_holding
from eegreview.recording.study.placing import UnsettledError
from eegreview.recording.study.recording import parts_of
from eegreview.recording.study.resampling import read_at_rate
from eegreview.review.study.making import make_study
from eegreview.signals.derivation import Wiring
from tests.recording.study.cutting import ELECTRODES, START, cut, eeg_uv

UNDATED = datetime(1985, 1, 1)


def study_of(folder, *paths, **answers):
    answers = {key.replace("_", "-"): answer for key, answer in answers.items()}
    make_study(folder / "stay.eegstudy", paths or [folder], answers)
    return open_recording(folder / "stay.eegstudy")


def places(study):
    return [(part.path.stem, part.start_s) for part in parts_of(study)]


def derived(study, first, second, start_s, stop_s):
    terms = Wiring(study.channels).between(first, second).terms
    return sum(weight * study.read_channel(index, start_s, stop_s) for index, weight in terms)


def test_files_are_ordered_by_their_clocks_and_read_as_the_uncut_recording(tmp_path):
    whole = open_recording(cut(tmp_path / "whole" / "all.edf", 0, 100))
    for name, span in {"c": (0, 30), "a": (30, 47), "b": (60, 100)}.items():
        cut(tmp_path / f"{name}.edf", *span, notes=[(2, name)])
    study = study_of(tmp_path)
    assert (study.start, study.segments, study.notices) == (START, ((0, 47), (60, 100)), ())
    assert study.patient_name == "Doe Jane"
    assert [(note.onset_s, note.text) for note in study.annotations()] == [(2, "c"), (32, "a"), (62, "b")]
    for span in ((-1, 46.3), (29.99, 30.01), (60, 103)):
        np.testing.assert_array_equal(study.read([2, 0, 0], *span), whole.read([2, 0, 0], *span))
    assert np.isnan(study.read_channel(0, 47, 60)).all()
    assert "Doe" not in study.path.read_text()


def test_a_border_that_whole_seconds_cannot_tell_from_seamless_is_seamless(tmp_path):
    cut(tmp_path / "a.edf", 0.4, 10.4)
    cut(tmp_path / "b.edf", 10.4, 20.4, clock=START + timedelta(seconds=10))
    cut(tmp_path / "c.edf", 20.9, 30.9)
    np.testing.assert_allclose(study_of(tmp_path).segments, [(0, 20), (20.5, 30.5)])


@pytest.mark.parametrize("order", [1, -1])
def test_rates_references_and_montages_may_differ(tmp_path, order):
    names = ELECTRODES[:6]
    kinds = [
        {"names": names, "rate": 64},
        {"names": [f"{name}-LE" for name in (*names[::-1], "Cz")], "rate": 100},
        {"names": ["F7-Fp1", "F7-T7", "T7-P7", "ECG"], "rate": 128},
        {"names": [f"{name}-Cz" for name in names], "rate": 128},
    ][::order]
    for at, kind in enumerate(kinds):
        cut(tmp_path / f"{at}.edf", 20 * at, 20 * at + 20, **kind)
    study = study_of(tmp_path)
    times_s = np.arange(80 * 128) / 128
    inner = np.abs((times_s + 10) % 20 - 10) > 0.25
    for pair in ("Fp1-F7", "F7-T7"):
        found = derived(study, *pair.split("-"), 0, 80)
        np.testing.assert_allclose(found[inner], eeg_uv(pair, times_s)[inner], atol=0.4)
    bipolar_s = 40 if order == 1 else 20
    assert np.isnan(derived(study, "P7", "O1", 0, 80)).nonzero()[0].tolist() == list(
        range(bipolar_s * 128, (bipolar_s + 20) * 128)
    )
    assert all(words in " ".join(study.notices) for words in ("resampled to 128 Hz", "without", "reference"))


def test_a_file_with_an_ear_for_each_side_keeps_both_sides(tmp_path):
    sides = {"A1": ELECTRODES[:4], "A2": ELECTRODES[8:11]}
    cut(tmp_path / "a.edf", 0, 10, names=[name for names in sides.values() for name in names])
    cut(tmp_path / "b.edf", 10, 20, names=[f"{name}-{ear}" for ear, names in sides.items() for name in names])
    study = study_of(tmp_path)
    for pair in ("Fp1-F7", "F8-T8"):
        np.testing.assert_allclose(
            derived(study, *pair.split("-"), 0, 20), eeg_uv(pair, np.arange(1280) / 64), atol=0.2
        )


def test_resampling_agrees_with_scipy_and_does_not_depend_on_the_stretch():
    samples = eeg_uv("Fz", np.arange(2000) / 200)
    file = ArrayRecording([samples], [Channel("Fz", 200)])
    whole = read_at_rate(file, [0], (0, 10), range(2560), 256)[0]
    np.testing.assert_allclose(whole[50:-50], resample_poly(samples, 32, 25)[50:-50], atol=0.1)
    np.testing.assert_allclose(
        read_at_rate(file, [0], (0, 10), range(777, 999), 256)[0], whole[777:999], 1e-6
    )


def test_an_overlap_of_the_same_eeg_is_shown_once(tmp_path):
    cut(tmp_path / "a.edf", 0, 30, notes=[(25, "button")])
    cut(tmp_path / "b.edf", 20, 50, notes=[(5, "button")], rate=128)
    shutil.copy(tmp_path / "a.edf", tmp_path / "copy.edf")
    study = study_of(tmp_path)
    assert study.segments == ((0, 50),)
    assert len(study.annotations()) == 1
    assert "b.edf (10 s)" in " ".join(study.notices)


@pytest.mark.parametrize(("answer", "starts_s"), [("follow", [0, 30, 60]), ("trim", [0, 20, 50])])
def test_an_overlap_of_other_eeg_is_asked_about(tmp_path, answer, starts_s):
    for name, at_s, clock_s in (("a", 0, 0), ("b", 30, 20), ("c", 60, 50)):
        cut(tmp_path / f"{name}.edf", at_s, at_s + 30, clock=START + timedelta(seconds=clock_s))
    with pytest.raises(UnsettledError, match=r"a\.edf and b\.edf overlap by 10 s.*--assume overlap=follow"):
        study_of(tmp_path)
    assert not (tmp_path / "stay.eegstudy").exists()
    study = study_of(tmp_path, overlap=answer)
    assert [start_s for _, start_s in places(study)] == starts_s
    assert "b.edf" in study.notices[0]


@pytest.mark.parametrize(
    ("first", "length_s", "count", "change_s", "by_s"),
    [
        (datetime(2021, 3, 28, 1, 40), 600, 4, 1200, 3600),
        (datetime(2021, 10, 31, 1), 3600, 4, 7200, -3600),
        (datetime(2021, 10, 31, 2), 3600, 3, 3600, -3600),
        (datetime(2021, 10, 31, 1, 40), 1200, 8, 4800, -3600),
        (datetime(2021, 11, 7, 0, 10), 2500, 5, 6600, -3600),
    ],
)
def test_a_daylight_saving_jump_is_asked_about_and_closed(tmp_path, first, length_s, count, change_s, by_s):
    names = list("hcfadgbe"[:count])
    for at, name in enumerate(names):
        clock = first + timedelta(seconds=at * length_s + by_s * (at * length_s >= change_s))
        cut(tmp_path / f"{name}.edf", at * length_s, (at + 1) * length_s, clock=clock)
    with pytest.raises(UnsettledError, match="daylight saving"):
        study_of(tmp_path)
    study = study_of(tmp_path, clock_change="yes")
    assert places(study) == [(name, at * length_s) for at, name in enumerate(names)]
    assert (study.start, len(study.segments)) == (first, 1)
    assert sum("clocks were changed" in notice for notice in study.notices) == 1


def test_an_hour_missing_on_any_other_night_is_a_gap(tmp_path):
    cut(tmp_path / "a.edf", 0, 10)
    cut(tmp_path / "b.edf", 3610, 3620)
    assert study_of(tmp_path).segments == ((0, 10), (3610, 3620))


def test_files_without_a_date_are_placed_by_their_times_only_where_those_chain(tmp_path):
    cut(tmp_path / "z.edf", 0, 20, clock=UNDATED.replace(hour=23, minute=59, second=40))
    cut(tmp_path / "y.edf", 20, 40, clock=UNDATED)
    study = study_of(tmp_path)
    assert places(study) == [("z", 0), ("y", 20)]
    assert "time of day" in study.notices[0]
    cut(tmp_path / "x.edf", 40, 60, clock=UNDATED.replace(hour=1))
    with pytest.raises(UnsettledError, match=r"after y\.edf: x\.edf"):
        study_of(tmp_path)
    assert places(study_of(tmp_path, no_clock="times"))[-1] == ("x", 3620)


def test_files_without_a_clock_follow_the_order_that_is_confirmed_or_a_stated_start(tmp_path):
    paths = [cut(tmp_path / f"{name}.edf", at, at + 9, date="", time="") for at, name in enumerate("bac")]
    with pytest.raises(UnsettledError, match=r"b\.edf, a\.edf\?"):
        study_of(tmp_path, *paths[:2])
    assert places(study_of(tmp_path, *paths[:2], no_clock="order")) == [("b", 0), ("a", 9)]
    dated = cut(tmp_path / "other" / "d.edf", 0, 10)
    study = study_of(dated.parent, dated, paths[2], **{"c.edf": "2020-06-02T09:59:00"})
    assert places(study) == [("c", 0), ("d", 60)]


def test_another_patient_is_refused_with_the_fields_that_differ(tmp_path):
    cut(tmp_path / "a.edf", 0, 10, patient="X X X X")
    cut(tmp_path / "b.edf", 10, 20)
    cut(tmp_path / "c.edf", 20, 30, patient="4711 F 03-FEB-1980 JANE,DOE")
    before = study_of(tmp_path).path.read_bytes()
    cut(tmp_path / "d.edf", 30, 40, patient="4712 F 04-FEB-1980 Doe_Jane")
    with pytest.raises(
        RecordingError, match=r"d\.edf.*b\.edf.*Patient ID \(“4712” and “4711”\), Date of birth"
    ):
        study_of(tmp_path)
    assert (tmp_path / "stay.eegstudy").read_bytes() == before


def test_a_wrong_unit_in_one_file_is_asked_about(tmp_path):
    cut(tmp_path / "a.edf", 0, 20)
    cut(tmp_path / "b.edf", 20, 40, unit="mV")
    with pytest.raises(UnsettledError, match=r"b\.edf.*scale=correct"):
        study_of(tmp_path)
    found = study_of(tmp_path, scale="correct").read_channel(0, 0, 40)
    np.testing.assert_allclose(found, eeg_uv("Fp1", np.arange(40 * 64) / 64), atol=0.06)


@pytest.mark.parametrize("lost", "abc")
def test_a_moved_study_opens_and_a_missing_file_is_a_gap(tmp_path, lost):
    for at, name in enumerate("abc"):
        cut(tmp_path / "old" / f"{name}.edf", 10 * at, 10 * at + 10)
    known = fingerprint(study_of(tmp_path / "old"))
    folder = Path(shutil.copytree(tmp_path / "old", tmp_path / "new", copy_function=shutil.copy))
    shutil.rmtree(tmp_path / "old")
    assert fingerprint(open_recording(folder / "stay.eegstudy")) == known
    (folder / f"{lost}.edf").rename(tmp_path / "away.edf")
    study, at_s = open_recording(folder / "stay.eegstudy"), 10 * "abc".index(lost)
    assert (study.start, study.duration_s) == (START, 30)
    assert np.isnan(study.read_channel(0, 0, 30)).nonzero()[0].tolist() == list(
        range(at_s * 64, at_s * 64 + 640)
    )
    assert study.notices[0].startswith(f"{lost}.edf: not found")
    cut(folder / f"{lost}.edf", 500, 510)
    assert "is not the recording" in open_recording(study.path).notices[0]
    assert study_of(folder, tmp_path / "away.edf").segments == ((0, 30),)


def test_refresh_takes_in_growth_and_only_files_that_continue_this_patient(tmp_path):
    first, _ = cut(tmp_path / "a.edf", 100, 110), cut(tmp_path / "unchosen.edf", 300, 310)
    study, other = study_of(tmp_path, first), open_recording(tmp_path / "stay.eegstudy")
    known = origin(study), study.start, study.channels
    assert not study.refresh()
    cut(first, 100, 120)
    assert study.refresh()
    cut(tmp_path / "stranger.edf", 120, 130, patient="9 M 01-JAN-1990 Roe_Rick")
    cut(tmp_path / "unnamed.edf", 120, 131, patient="X X X X", rate=128)
    cut(tmp_path / "earlier.edf", 0, 10)
    (tmp_path / "b.edf").write_bytes(b"0       ")
    assert not study.refresh()
    assert "earlier.edf, unnamed.edf." in study.notices[-1]
    cut(tmp_path / "b.edf", 120, 140, rate=256, names=ELECTRODES[:4], notes=[(1, "new")])
    assert study.refresh()
    assert other.refresh()
    for each in (study, other, open_recording(study.path)):
        assert places(each) == [("a", 0), ("b", 20)]
        assert (origin(each), each.start, each.channels) == known
        assert [note.onset_s for note in each.annotations()] == [21]
    np.testing.assert_allclose(
        study.read_channel(1, 21, 39), eeg_uv("F7", 121 + np.arange(18 * 64) / 64), atol=0.2
    )


def test_an_open_study_keeps_its_times_when_another_program_adds_an_earlier_file(tmp_path):
    study = study_of(tmp_path, cut(tmp_path / "b.edf", 10, 20))
    study_of(tmp_path, cut(tmp_path / "a.edf", 0, 10))
    cut(tmp_path / "c.edf", 20, 30)
    assert study.refresh()
    assert places(study) == [("b", 0), ("c", 10)]
    assert "earlier file" in study.notices[0]
    assert places(open_recording(study.path)) == [("a", 0), ("b", 10), ("c", 20)]


def test_neighbours_are_those_that_continue_a_file(tmp_path):
    paths = [cut(tmp_path / f"{name}.edf", 10 * at, 10 * at + 10) for at, name in enumerate("cab")]
    cut(tmp_path / "d.edf", 30, 40, patient="9 M 01-JAN-1990 Roe_Rick")
    alone = cut(tmp_path / "next month.edf", 3e6, 3e6 + 10)
    assert continuing(paths[1]) == paths
    assert continuing(alone) == [alone]
    study = study_of(tmp_path, *paths)
    assert (study_holding(paths[2]), study_holding(alone)) == (study.path, None)


def test_nothing_is_written_over_a_study_or_its_files(tmp_path):
    paths = [cut(tmp_path / f"{at}.edf", 10 * at, 10 * at + 10) for at in range(2)]
    study = study_of(tmp_path)
    paths[1].unlink()
    for path in (study.path, *paths, tmp_path / "0.edf.eegreview"):
        with pytest.raises(FileError, match="not written"):
            check_target(path, study)
    with pytest.raises(FileError, match="it is a study"):
        check_target(study.path)
    shutil.copy(paths[0], disguised := tmp_path / "eeg.eegstudy")
    with pytest.raises(EegReviewError, match="is no study"):
        make_study(disguised, paths[:1])


@pytest.mark.parametrize(
    ("change", "words"),
    [({"version": 2}, "newer version"), ({"members": []}, "without files"), ({"members": [{}]}, "damaged")],
)
def test_a_bad_study_file_is_named_with_the_cause(tmp_path, change, words):
    path = study_of(tmp_path, cut(tmp_path / "a.edf", 0, 10)).path
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(RecordingError, match=rf"stay\.eegstudy: .*{words}"):
        open_recording(path)


def test_version_1_opens(tmp_path):
    shutil.copytree(Path(__file__).parent / "data", tmp_path, dirs_exist_ok=True)
    study = open_recording(tmp_path / "version_1.eegstudy")
    assert (study.start, study.segments, study.anchor_s) == (START, ((0, 4), (6, 8)), 2)
    np.testing.assert_allclose(study.read_channel(1, 0, 4), eeg_uv("F7", np.arange(256) / 64), atol=0.06)


def test_a_share_that_drops_out_and_a_header_being_rewritten_change_nothing(tmp_path):
    paths = [cut(tmp_path / "share" / f"{at}.edf", 10 * at, 10 * at + 10) for at in range(2)]
    study = study_of(tmp_path / "share")
    (tmp_path / "share").rename(tmp_path / "off")
    assert (study.refresh(), study.segments, bool(study.refresh_error)) == (False, ((0, 20),), True)
    (tmp_path / "off").rename(tmp_path / "share")
    paths[1].write_bytes(b"0       ")
    assert (study.refresh(), study.segments, bool(study.refresh_error)) == (False, ((0, 20),), True)
    cut(paths[1], 10, 25)
    assert (study.refresh(), study.segments, study.refresh_error) == (True, ((0, 25),), "")


@pytest.mark.parametrize(
    ("first", "by_s"), [(datetime(2021, 10, 31, 1, 40), -3600), (datetime(2021, 3, 28, 0, 40), 3600)]
)
@pytest.mark.parametrize("at_once", [False, True])
def test_no_file_joins_by_itself_beyond_a_change_of_the_clocks(tmp_path, first, by_s, at_once):
    def arrive(at):
        clock = first + timedelta(seconds=at * 1200 + by_s * (at >= 4))
        return cut(tmp_path / f"{9 - at}.edf", at * 1200, at * 1200 + 1200, clock=clock)

    study = study_of(tmp_path, arrive(0))
    for at in range(1, 8):
        arrive(at)
        if at == 7 or not at_once:
            study.refresh()
    true = [(str(9 - at), at * 1200) for at in range(8)]
    assert places(study) == true[: 1 if at_once and by_s < 0 else 4]
    assert "not in the study" in study.notices[-1]
    study_of(tmp_path, clock_change="yes")
    assert study.refresh()
    assert places(study) == true


def test_a_file_that_is_just_begun_joins_when_it_has_samples(tmp_path):
    cut(tmp_path / "a.edf", 0, 10)
    (tmp_path / "b.edf").touch()
    study = study_of(tmp_path)
    cut(tmp_path / "b.edf", 10, 20)
    assert (study.refresh(), study.segments) == (True, ((0, 20),))


def test_formats_may_differ(tmp_path):
    cut(tmp_path / "b.edf", 0, 10)
    (tmp_path / "a.vhdr").write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\n"
        "DataFile=a.eeg\nMarkerFile=a.vmrk\n"
        "DataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels=2\nSamplingInterval=4000\n"
        "[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n[Channel Infos]\nCh1=T3,,1,uV\nCh2=F7,,1,uV\n"
    )
    (tmp_path / "a.vmrk").write_text(
        "Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\n"
        "Mk1=New Segment,,1,1,0,20200602100010000000\n"
    )
    times_s = np.arange(5000) / 250
    np.column_stack([eeg_uv(name, times_s[2500:]) for name in ("T7", "F7")]).astype("<f4").tofile(
        tmp_path / "a.eeg"
    )
    study = study_of(tmp_path)
    assert (study.segments, study.format) == (((0, 20),), "Study of 2 files (EDF, BrainVision)")
    error = np.abs(derived(study, "F7", "T7", 0, 20) - eeg_uv("F7-T7", times_s))
    assert max(error[100:2400].max(), error[2500:].max()) < 0.3
