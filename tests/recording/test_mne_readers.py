import shutil
import sys
from datetime import UTC, date, datetime

import numpy as np
import pytest

from eegreview import open_recording
from eegreview.cli.main import main
from eegreview.errors import RecordingError
from eegreview.recording.opening import find_recordings, is_recording_folder
from tests.recording import vendor_bytes as made
from tests.recording.vendor_bytes import COUNTS


@pytest.fixture
def vendors(shared):
    return shared / "cases/vendors"


def copied(folder, tmp_path):
    return shutil.copytree(folder, tmp_path / folder.name, copy_function=shutil.copyfile)


def notes(recording):
    return [(note.onset_s, note.duration_s, note.text) for note in recording.annotations()]


def saved_fif(path, utc_offset=None, seconds=4, **options):
    import mne

    samples = np.random.default_rng(0).normal(0, 2e-5, (2, 100 * seconds))
    raw = mne.io.RawArray(samples, mne.create_info(["C3", "C4"], 100, "eeg"), verbose="error")
    raw.set_meas_date(1583190000)
    raw.info["bads"] = ["C4"]
    with raw.info._unlock():
        raw.info["utc_offset"] = utc_offset
    raw.save(path, verbose="error", **options)
    return path


@pytest.mark.parametrize(
    ("offset", "start"), [(None, (2, 23, 0)), ("+0900", (3, 8, 0)), ("-03:30", (2, 19, 30))]
)
def test_fif_starts_by_the_local_clock(tmp_path, offset, start):
    recording = open_recording(saved_fif(tmp_path / "a_raw.fif", offset))
    assert recording.start == datetime(2020, 3, *start)
    assert recording.first_reading().start == datetime(2020, 3, 2, 23)
    assert recording.stated_setup.bad == {1}


@pytest.mark.parametrize("naming", ["bids", "neuromag"])
def test_a_split_fif_is_one_recording(tmp_path, naming):
    saved_fif(tmp_path / "sub-01_eeg.fif", seconds=100, split_size=2**20 + 45000, split_naming=naming)
    (first,) = find_recordings(tmp_path)
    recording = open_recording(first)
    assert (recording.duration_s, len(recording.files)) == (100, 2)


@pytest.mark.parametrize("stated", [0, 400])
@pytest.mark.parametrize("width", [2, 4])
def test_neuroscan_samples_of_either_width(tmp_path, width, stated):
    recording = open_recording(made.neuroscan(tmp_path, width, stated))
    np.testing.assert_allclose(np.array(recording.read(range(3), 0, 4)).T, COUNTS * 0.5, rtol=1e-5)
    assert (recording.duration_s, recording.start) == (4, datetime(2020, 3, 22, 23, 59, 50))
    assert (recording.patient_name, recording.patient_id) == ("Doe Jane", "4711")
    assert notes(recording) == [(2.5, 0, "7")]


def test_neuroscan_guesses_nothing_in_silence(tmp_path):
    assert "month/day/year" in open_recording(made.neuroscan(tmp_path, date=b"03/02/20")).notices[0]
    with pytest.raises(RecordingError, match="16 or 32 bits"):
        open_recording(made.neuroscan(tmp_path, counts=0 * COUNTS))


def test_a_gdf_page_within_a_record_has_its_slow_channel_right(tmp_path):
    recording = open_recording(made.gdf(tmp_path))
    fast, _, slow = recording.read(range(3), 1.3, 1.7)
    np.testing.assert_allclose(fast, COUNTS[130:170, 0] * 0.5, atol=1e-3)
    np.testing.assert_allclose(slow, COUNTS[130:170, 2] * 0.5, atol=8)
    assert recording.start == datetime(2020, 3, 2, 23, 59, 50)


@pytest.mark.parametrize(
    ("pattern", "reader", "options"),
    [
        ("gdf/*.gdf", "gdf", {}),
        ("neuroscan/*.cnt", "cnt", {"data_format": "int16"}),
        ("curry/*.dap", "curry", {}),
        ("egi_mff/*.mff", "egi", {}),
        ("mef3/with*", "mef", {}),
    ],
)
def test_a_page_equals_what_mne_reads(vendors, pattern, reader, options):
    import mne

    (path,) = vendors.glob(pattern)
    recording = open_recording(path)
    raw = getattr(mne.io, f"read_raw_{reader}")(path, verbose="error", **options)
    index = min(2, len(recording.channels) - 1)
    rate_hz = recording.channels[index].rate_hz
    whole = raw.get_data([recording.channels[index].label])[0] * 1e6
    page = recording.read_channel(index, 1.5, 3.5)
    np.testing.assert_allclose(page, whole[round(1.5 * rate_hz) : round(3.5 * rate_hz)], rtol=1e-5)


def test_ant_agrees_with_the_vendor_s_export(vendors):
    native, export = (open_recording(vendors / f"ant_cnt/test-ref.{end}") for end in ("evt", "vhdr"))
    assert (native.format, native.birth_date) == ("ANT", date(2024, 8, 14))
    assert abs((native.start - export.start).total_seconds()) < 0.001
    np.testing.assert_allclose(native.read(range(64), 1, 2), export.read(range(64), 1, 2), atol=0.02)


def test_mef_keeps_its_gap_and_its_notes(vendors):
    gapped = open_recording(vendors / "mef3/nan_gap_long.mefd")
    assert gapped.segments == ((0, 800 / 256), (1400 / 256, 2000 / 256))
    assert np.isnan(gapped.read_channel(0, 4, 5)).all()
    assert np.isfinite(gapped.read_channel(0, 6, 7)).all()
    assert notes(open_recording(vendors / "mef3/with_annotations.mefd")) == [
        (0.1, 0, "onset"),
        (0.5, 0, "offset"),
    ]


def test_a_file_that_crashes_its_library_is_refused(vendors, tmp_path):
    folder = copied(vendors / "mef3/with_annotations.mefd", tmp_path)
    (index,) = folder.rglob("*.tidx")
    index.write_bytes(index.read_bytes()[:8] + b"xxxx" + index.read_bytes()[12:])
    with pytest.raises(RecordingError, match="damaged"):
        open_recording(folder)


def test_an_mff_folder_is_one_recording_with_whole_events(vendors, tmp_path, capsys):
    folder = copied(vendors / "egi_mff/test_egi_pns.mff", tmp_path)
    (folder / "Events_ward.xml").write_text(
        '<eventTrack xmlns="http://www.egi.com/event_mff"><name>ward</name><event>'
        "<beginTime>2017-09-20T09:55:47.072000000+01:00</beginTime><duration>5000000000</duration>"
        "<code>seiz</code><label>Seizure</label></event></eventTrack>"
    )
    assert is_recording_folder(folder)
    assert find_recordings(tmp_path) == find_recordings(folder) == [folder]
    recording = open_recording(folder / "signal1.bin")
    assert (recording.path, recording.start) == (folder, datetime(2017, 9, 20, 9, 55, 44, 72000))
    assert (3, 5, "Seizure") in notes(recording)
    assert sum(bool(channel.electrode) for channel in recording.channels) == 19
    assert main(["info", str(folder), "--json"]) == 0
    assert capsys.readouterr().out.startswith("{")


@pytest.mark.parametrize("first_samples", [500, 501])
def test_a_pause_in_an_mff_is_a_gap(tmp_path, first_samples):
    from mffpy.writer import BinWriter, Writer

    samples = np.tile(np.arange(1, 1001, dtype=np.float32), (33, 1))
    signal = BinWriter(sampling_rate=250)
    signal.add_block(samples[:, :first_samples])
    signal.add_block(samples[:, first_samples:], offset_us=3_000_000)
    writer = Writer(str(tmp_path / "a.mff"))
    writer.addxml("fileInfo", recordTime=datetime(2020, 3, 2, 10, 0, 0, 5000, UTC))
    writer.add_coordinates_and_sensor_layout("HydroCel GSN 32 1.0")
    writer.addbin(signal)
    writer.write()
    recording = open_recording(tmp_path / "a.mff")
    pause_s = first_samples / 250
    np.testing.assert_allclose(recording.segments, [(0, pause_s), (pause_s + 3, 7)])
    row = recording.read_channel(0, 0, 7)
    np.testing.assert_allclose(row[np.isfinite(row)], samples[0], rtol=1e-5)


@pytest.mark.parametrize("size", [32, 64, 128, 256])
def test_each_net_s_sensors_lie_at_their_electrodes(size):
    import mne

    from eegreview.recording.formats.mne_readers.folders import NET_ELECTRODES, NET_SENSORS

    name = {32: "32", 64: "65_1.0"}.get(size, size + 1)
    net, cap = (
        mne.channels.make_standard_montage(kind).get_positions()["ch_pos"]
        for kind in (f"GSN-HydroCel-{name}", "easycap-M1")
    )
    ours = np.array(list(net.values()))[np.array(NET_SENSORS[size]) - 1]
    expected_m = np.array([cap[electrode] for electrode in NET_ELECTRODES.split()])
    placed = np.column_stack([ours, np.ones(19)])
    fit = np.linalg.lstsq(placed, expected_m)[0]
    assert np.linalg.norm(placed @ fit - expected_m, axis=1).max() < 0.025
    assert (np.diag(fit) > 0.5).all()  # not mirrored


def test_a_missing_library_is_named_with_its_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pymef", None)
    (tmp_path / "a.mefd").mkdir()
    with pytest.raises(RecordingError, match=r"needs pymef.*eegreview\[vendors\]"):
        open_recording(tmp_path / "a.mefd")
