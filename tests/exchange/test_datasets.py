"""The annotation files of public databases and of other programs."""

from datetime import datetime

import mne
import pytest

from eegreview.errors import AnnotationError
from eegreview.exchange.nearby import find_annotation_files
from eegreview.exchange.readers.context import AmbiguousError
from eegreview.exchange.reading import read_annotations
from eegreview.recording.model import Annotation
from eegreview.review.events import Status
from eegreview.review.labels import seizure_code, seizure_spans
from tests.exchange.builders import START, header_only, marks, read
from tests.exchange.samples import SIENA, SUMMARY


@pytest.mark.parametrize(
    ("name", "recording", "spans"),
    [
        ("chb09-summary.txt", "chb09_08.edf", [(2951, 3030), (9196, 9267)]),
        ("chb09-summary.txt", "chb09_01.edf", []),
        ("chb17-summary.txt", "chb17a_03.edf", [(2282, 2372)]),
        ("chb24-summary.txt", "chb24_21.edf", [(2804, 2872)]),
        ("Seizures-list-PN00.txt", "PN00-1.edf", [(1143, 1213)]),
        ("Seizures-list-PN00.txt", "PN00-3.edf", [(765, 825)]),
        ("Seizures-list-PN16.txt", "PN16-2.edf", [(8574, 8681)]),
        ("made_tusz.csv", "x.edf", [(40.5, 95.25)]),
        ("made_tusz.csv_bi", "x.edf", [(40.5, 95.25)]),
        ("made_szcore_background_events.tsv", "x.edf", []),
        ("szcore_sample_events.tsv", "x.edf", [(36.89, 237.21), (304.56, 425.7), (1023.45, 1047.59)]),
    ],
)
def test_sample_files(shared, name, recording, spans):
    events = read_annotations(shared / "files/annotations" / name, header_only(2400, None, recording)).events
    assert [(event.onset_s, round(event.stop_s, 2)) for event in events] == spans


def test_a_summary_matches_names_literally_and_tells_unlisted_from_seizure_free(tmp_path):
    assert marks(read(tmp_path, SUMMARY, header_only(name="CHB02_16+.EDF")).events) == [(417, 115, "sz")]
    assert read(tmp_path, SUMMARY, header_only(name="chb02_16.edf")).events == ()
    with pytest.raises(AmbiguousError, match=r"does not list night\.edf"):
        read(tmp_path, SUMMARY)
    with pytest.raises(AnnotationError, match=r"line 6.*announced"):
        read(tmp_path, SUMMARY.replace("File: 1", "File: 2"), header_only(name="chb02_16+.edf"))


def test_siena_typing_slips(tmp_path):
    imported = read(tmp_path, SIENA, header_only(name="PN06-1.edf"))
    assert marks(imported.events) == [(1810, 60, "sz"), (5370, 70, "sz")]
    assert imported.notices == ("Line 8 gives two times: 23.59.30 was used.",)


def test_a_siena_start_that_contradicts_the_header_is_shown(tmp_path):
    text, recording = SIENA.replace("22.30.00", "19.30.00"), header_only(name="PN06-1.edf")
    imported = read(tmp_path, text, recording)
    assert imported.events[0].onset_s == 1810
    assert any("differ by 10800 s" in notice for notice in imported.notices)
    assert read(tmp_path, text, recording, answers={"start": "list"}).events[0].onset_s == 12610


def test_tusz_rows_are_united_across_channels(tmp_path):
    rows = "FP1-F7,0,40,bckg,1\nFP1-F7,40,90,cpsz,1\nF7-T3,44,95,cpsz,1\nF7-T3,200,210,cpsz,1\n"
    imported = read(
        tmp_path, "# duration = 300.00 secs\n#\nchannel,start_time,stop_time,label,confidence\n" + rows
    )
    assert marks(imported.events) == [(40, 55, "sz_foc_ia"), (200, 10, "sz_foc_ia")]
    assert imported.events[0].channels == ("FP1-F7", "F7-T3")
    assert "300 s" in imported.notices[0]


def test_plain_bids(tmp_path):
    (event,) = read(
        tmp_path, "onset\tduration\ttrial_type\tvalue\tchannel\n-1.5\tn/a\tspike\t7\tC3|C4\n"
    ).events
    assert (event.onset_s, event.duration_s, event.label, event.channels) == (-1.5, 0, "spike", ("C3", "C4"))


def test_persyst_comments_skip_gaps_and_detections_are_candidates(tmp_path):
    text = (
        "[Comments]\r\n12,3,0,65543,a=1,2\r\n8,4,0,65536,@SeizureDetected(P14) p=0.949\r\n"
        "0,20,0,65536,@SeizuresProcessed(P14) v=1\r\n[SampleTimes]\r\n0=36000\r\n"
    )
    events = read(tmp_path, text, header_only(segments=[(0, 10), (110, 120)]), "night.lay").events
    assert marks(events) == [(0, 120, "@SeizuresProcessed(P14) v=1"), (8, 104, "sz"), (112, 3, "a=1,2")]
    assert (events[1].status, events[1].probability) == (Status.CANDIDATE, 0.949)
    assert seizure_spans(events) == []


@pytest.mark.parametrize("name", ["marks.txt", "marks.csv"])
@pytest.mark.parametrize("origin", [None, "2024-03-05 22:31:00.000000"])
def test_files_that_mne_wrote(tmp_path, name, origin):
    channels = [("C3", "A:B"), ()]
    mne.Annotations([2.5, 70], [1, 0], ["sz", "eyes open"], origin, channels).save(tmp_path / name)
    events = read_annotations(tmp_path / name, header_only()).events
    shift_s = 60 if origin else 0
    assert marks(events) == [(2.5 + shift_s, 1, "sz"), (70 + shift_s, 0, "eyes open")]
    assert [event.channels for event in events] == channels


def test_an_edf_of_annotations_only(shared):
    night = header_only(86400, datetime(1989, 4, 24, 16, 13))
    events = read_annotations(shared / "files/edf_plus_c/SC4001EC-Hypnogram.edf", night).events
    assert (len(events), marks(events)[1]) == (154, (30630, 120, "Sleep stage 1"))


def test_files_beside_the_recording(tmp_path):
    ours = ["run-1_events.TSV", "run-1_eeg.csv_bi", "run-1_eeg seizures.xlsx", "run-1_eeg_annotations.edf"]
    others = [
        "run-1_eeg.edf",
        "run-10_events.tsv",
        "run-1_channels.tsv",
        "run-1_eeg.json",
        "run-1_scores.csv",
    ]
    for name in ours + others:
        (tmp_path / name).touch()
    (tmp_path / "chb02-summary.txt").write_text(SUMMARY)
    assert [path.name for path in find_annotation_files(header_only(name=tmp_path / "run-1_eeg.edf"))] == ours
    listed = find_annotation_files(header_only(1, START, tmp_path / "chb02_16.edf"))
    assert [path.name for path in listed] == ["chb02-summary.txt"]


@pytest.mark.parametrize(
    ("code", "texts"),
    [
        (
            "sz",
            ["Seizure", "SZ #2", "seizure1,2", "SeizureOnset", "Anfall", "ictal", "nonconvulsive seizure"],
        ),
        ("sz_foc", ["fnsz", "SZ_FOC", "sz_foc: no aura?", "Focal seizure", "focal non-motor seizure"]),
        ("sz", ["seizure, not responsive"]),
        (None, ["Seizure: no", "not a seizure"]),
        ("sz_gen", ["crise généralisée"]),
        ("sz_gen_m_tonicClonic", ["GTCS"]),
        (None, ["bckg", "no seizure", "seizure?", "post-ictal", "interictal spikes", "seizure-free", "size"]),
        (None, ["@SeizuresProcessed(P14)", "Seizure button", "non-epileptic seizure", "Lidschluss"]),
    ],
)
def test_which_notes_mean_a_seizure(code, texts):
    assert {text: seizure_code(text) for text in texts} == dict.fromkeys(texts, code)


def test_onset_and_end_marks_become_one_seizure():
    notes = [
        (10, 0, "sz onset, spreads over the left side"),
        (20, 0, "nurse"),
        (50, 0, "Sz end"),
        (70, 0, "seizure end"),
        (90, 5, "Seizure"),
    ]
    assert seizure_spans(Annotation(*note) for note in notes) == [(10, 50), (90, 95)]
