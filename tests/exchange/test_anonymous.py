"""A name, a number and a date are planted in every field. No anonymous output holds any of them."""

import io
import re
import subprocess
import zipfile
from datetime import datetime

import edfio
import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from eegreview.cli.main import main
from eegreview.exchange.anonymity import Anonymiser
from eegreview.exchange.formats import FORMATS
from eegreview.recording.opening import open_recording
from eegreview.review.events import Event, EventKind
from eegreview.review.review import Review
from tests.exchange.builders import header_only

names = st.from_regex(r"[QXZ][aeiou][qxz][aeiou][qxz][a-z]{0,2}", fullmatch=True)
numbers = st.integers(1_000_003, 9_999_999).filter(lambda number: len(set(str(number))) > 4).map(str)
dates = st.sampled_from(["17.06.1951", "1951-06-17", "17-JUN-1951", "June 17, 1951"])
few = settings(max_examples=2, phases=[Phase.generate], deadline=None)


def planted_edf(folder, name, number, day):
    text, noise = f"{name} {number} {day}", np.random.default_rng(0).normal(0, 20, 1280)
    labels = ["C3", "C4", "P3", f"P4 {name}", name, number, day[:16]]
    signals = [
        edfio.EdfSignal(
            noise, 64, label=label, transducer_type=text, prefiltering=text, physical_dimension=unit
        )
        for label, unit in zip(labels, ["uV"] * 5 + [name, number], strict=True)
    ]
    notes = [
        edfio.EdfAnnotation(at, 1, words) for at, words in enumerate([text, f"Seizure {text}", name, number])
    ]
    edf = edfio.Edf(signals, annotations=notes, starttime=datetime(2031, 6, 17, 9).time())
    edf.local_patient_identification = f"{number} F 17-JUN-1951 {name} {name}"
    edf.local_recording_identification = f"Startdate 17-JUN-2031 {number} {name} {name}"
    edf.startdate = datetime(2031, 6, 17).date()
    edf.write(path := folder / f"{name}_{number}.edf")
    return path


def planted_layout(folder, name, number, day):
    text = f"{name} {number} {day}"
    (folder / f"{name}.dat").write_bytes(name.encode().ljust(16) + bytes(5120))
    (path := folder / f"{name}.lay").write_text(
        f"[FileInfo]\nFile={name}.dat\nFileType=Interleaved\nSamplingRate=64\nHeaderLength=16\n"
        f"Calibration=1\nWaveformCount=2\nDataType=0\nNote={text}\n[Patient]\nFirst={name}\nID={number}\n"
        f"TestDate=2031.06.17\nTestTime=09:00:00\n[ChannelMap]\nC3=1\n{name}=2\n"
        f"[SampleTimes]\n0=1939453200\n[{name}]\n{name}={text}\n"
        f"[Comments]\n1,1,0,65536,{text}\n"
    )
    return path


def plant_review(path, text):
    with open_recording(path) as recording:
        review = Review.open(recording, text)
        fields = {"channels": (text, "C3"), "comment": text, "origin": text}
        events = [
            Event("", 2 * at, 1, "sz" if at == 0 else text, kind=kind, **fields)
            for at, kind in enumerate(EventKind)
        ]
        review.add(events, f"Import {text}")
        review.close()


def readable(path):
    data = path.read_bytes()
    if data.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(data)) as book:
            return b" ".join(map(book.read, book.namelist())).decode()
    if data.startswith(b"%PDF"):
        tools = (["pdftotext", path, "-"], ["pdfinfo", path], ["pdfinfo", "-meta", path])
        return " ".join(
            subprocess.run(tool, capture_output=True, text=True, check=True).stdout for tool in tools
        )
    return data.decode("latin-1")


def leaks(folder, name, number):
    secret = re.compile(
        rf"{name}|{number}|(?<![\w.])(?:1951|2031)(?![\w.])|\.1951|17\.06\.31|1939453200", re.I
    )
    return {
        path.name: found for path in folder.iterdir() if (found := secret.findall(path.name + readable(path)))
    }


@pytest.mark.parametrize("planted", [planted_edf, planted_layout])
@few
@given(name=names, number=numbers, day=dates)
def test_no_export_holds_what_was_planted(tmp_path_factory, planted, name, number, day):
    path, out = planted(tmp_path_factory.mktemp("in"), name, number, day), tmp_path_factory.mktemp("out")
    plant_review(path, f"{name} {number} {day}")
    runs = [
        ["--format", entry.name, "--to", f"{out}/{entry.name}{entry.suffix}"] for entry in FORMATS.values()
    ]
    runs += [
        ["--clips", "1", "--to", f"{out}/clip.edf"],
        ["--annotations", str(path), "--to", f"{out}/other.csv"],
    ]
    for options in runs:
        assert main(["export", str(path), "--anonymous", *options]) == 0
    assert leaks(out, name, number) == {}
    main(["export", str(path), "--to", f"{out}/named.xlsx"])
    assert list(leaks(out, name, number)) == ["named.xlsx"]


@settings(few, max_examples=1)
@given(name=names, number=numbers, day=dates)
def test_no_page_or_report_holds_what_was_planted(qapp, tmp_path_factory, name, number, day):
    path, out = planted_edf(tmp_path_factory.mktemp("in"), name, number, day), tmp_path_factory.mktemp("out")
    plant_review(path, text := f"{name} {number} {day}")
    page = ["--at", "0", "--montage", "as recorded", "--to", f"{out}/page.pdf"]
    assert main(["snapshot", str(path), "--anonymous", *page]) == 0
    words = ["--interpretation", text, "--background", text, "--page", f"8={text}"]
    assert main(["report", str(path), "--anonymous", *words, "--to", f"{out}/report.pdf"]) == 0
    assert leaks(out, name, number) == {}


def test_free_text_on_request_is_scrubbed():
    recording = header_only()
    recording.identity = {"Name": "WU_Testmueller May", "Patient ID": "0234567"}
    text = "Mr Wu, TestMüller2 and Dr. Who: may be asleep at 22:31, 02.05.1951, 05-MAR-2024, ID0234567"
    assert Anonymiser(recording).text(text) == ""
    assert Anonymiser(recording, True).text(text) == "Mr X, X2 and Dr. X: may be asleep at 22:31, X, X, IDX"


@pytest.mark.parametrize("label", ["Eyes closed", "Photic 10 Hz", "Spike F7", "Sleep stage N2", "sz end"])
def test_standard_labels_stay(label):
    assert Anonymiser(header_only()).label(label) == label
