import shutil
import subprocess
import sys

import pytest

from eegreview import open_recording
from eegreview.errors import RecordingError
from eegreview.recording.fingerprint import fingerprint, origin
from eegreview.recording.opening import find_recordings
from tests.recording import edf_bytes, vendor_bytes


@pytest.mark.parametrize("name", ["a.rec", "a.EEG", "a.bdf", "a.dat", "no suffix"])
def test_the_content_decides_the_format(tmp_path, name):
    assert open_recording(str(edf_bytes.write(tmp_path / name))).format == "EDF"


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.edf", None, "No such file|cannot find"),
        ("a.edf", b"", "is empty"),
        ("a.edf", b"0       X X X X", "ends inside its header"),
        ("a.edf", b"<html>" * 100, "damaged or misnamed"),
        ("a.edf", b"PK\3\4" + bytes(400), "unpack it first"),
        ("a.e", bytes(400), "Nicolet .e file.*export it as EDF"),
        ("a.set", b"MATLAB 5.0 MAT-file" + b"\xff" * 400, "cannot be read as EEGLAB"),
        ("a.fif", b"\0\0\0\x64\0\0\0\x1f\0\0\0\x14" + bytes(40), "cannot be read as FIF"),
        ("a.txt", b"notes", "not a recording in a known format"),
    ],
)
def test_one_line_names_the_file_and_the_cause(tmp_path, name, content, cause):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(RecordingError, match=f"{name}: .*({cause})") as caught:
        open_recording(tmp_path / name)
    assert "\n" not in str(caught.value)


def test_a_folder_is_no_recording(tmp_path):
    with pytest.raises(RecordingError, match="is a folder"):
        open_recording(tmp_path)


def test_a_folder_lists_each_recording_once_in_natural_order(tmp_path):
    wanted = ["a2.edf", "A10.EDF", "b.vhdr", "c.EEG", "d.lay", "e.data", "f_raw.fif", "sub/g.bdf"]
    others = "b.eeg b.vmrk c.PNT d.dat a2.lay e.head x.data f_raw-1.fif f-epo.fif ._a2.edf .old/h.edf a2.tsv"
    for name in wanted + others.split():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    assert find_recordings(tmp_path) == [tmp_path / name for name in wanted]
    assert find_recordings(tmp_path, recursive=False) == [tmp_path / name for name in wanted[:-1]]


def test_opening_imports_nothing_heavy(tmp_path):
    paths = [edf_bytes.write(tmp_path / "a.edf"), vendor_bytes.persyst(tmp_path)]
    script = "import sys, eegreview; [eegreview.open_recording(p) for p in sys.argv[1:]]; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script, *paths], text=True).split()
    assert not {"scipy", "mne", "edfio", "h5py"} & set(loaded)


@pytest.mark.parametrize("seconds", [10, 30000])
def test_fingerprint_and_origin(tmp_path, seconds):
    def marks(path):
        return fingerprint(open_recording(path)), origin(open_recording(path))

    path = edf_bytes.write(tmp_path / "a.edf", length=seconds)
    first = marks(path)
    assert marks(shutil.copy(path, tmp_path / "b.edf")) == first
    path.write_bytes(path.read_bytes()[:-2] + b"\1\1")
    for changed in (marks(path), marks(edf_bytes.write(path, length=seconds + 1))):
        assert changed[0] != first[0]
        assert changed[1] == first[1]
    assert marks(edf_bytes.write(path, [edf_bytes.signal(high=1000)], seconds))[1] != first[1]


def test_origin_looks_past_a_flat_start(tmp_path):
    origins = set()
    for high in (1000, 2000):
        path = edf_bytes.write(tmp_path / "a.edf", [edf_bytes.signal(low=0, lowest=0, high=high)])
        raw = path.read_bytes()
        path.write_bytes(raw[:512] + bytes(600) + raw[1112:])
        origins.add(origin(open_recording(path)))
    assert len(origins) == 2


def test_origin_is_what_stored_reviews_hold(tmp_path):
    assert origin(open_recording(edf_bytes.write(tmp_path / "a.edf"))) == "7354b1c2651ea2bdbc30f466697cb003"


@pytest.mark.parametrize("at_s", [333, 777, 1100])
def test_fingerprint_sees_a_short_edit_in_a_routine_recording(tmp_path, at_s):
    path = edf_bytes.write(tmp_path / "a.edf", [edf_bytes.signal(samples=2000)], length=1200)
    before = fingerprint(open_recording(path))
    with path.open("r+b") as stream:
        stream.seek(512 + 4000 * at_s)
        stream.write(bytes(4000 * 12))
    assert fingerprint(open_recording(path)) != before
