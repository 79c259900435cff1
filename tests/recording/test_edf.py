from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from eegreview import open_recording
from eegreview.errors import CancelledError, RecordingError
from eegreview.recording import limits
from eegreview.recording.formats.common import datafile
from eegreview.recording.model import Annotation, sample_range
from tests.recording.edf_bytes import counts, header, note_record, signal, write


@pytest.fixture
def path(tmp_path):
    return tmp_path / "rec.edf"


@pytest.fixture
def bytes_read(monkeypatch):
    sizes, read = [], datafile.Reader.array
    monkeypatch.setattr(datafile.Reader, "array", lambda self, at, n: sizes.append(n) or read(self, at, n))
    return sizes


def stamped(path, stamps, signals=None, **fields):
    notes = [note_record(stamp) for stamp in stamps]
    return open_recording(write(path, signals, notes=notes, **{"reserved": "EDF+D"} | fields))


@given(
    st.lists(st.sampled_from([0, 0, 0, 1, 7]), min_size=1, max_size=30), st.floats(-3, 60), st.floats(0, 40)
)
def test_any_span_of_mixed_rates_and_gaps(tmp_path_factory, pauses, start_s, length_s):
    starts = 2 * np.arange(len(pauses)) + np.cumsum(pauses) - pauses[0]
    signals = [signal("C3", 50), signal("ECG", 16), signal("SpO2", 2)]
    recording = stamped(tmp_path_factory.mktemp("edf") / "rec.edf", starts + 0.25, signals, record_s=2)
    for index, row in enumerate(recording.read(range(3), start_s, start_s + length_s)):
        rate_hz = signals[index]["samples"] // 2
        places = (starts[:, None] * rate_hz + np.arange(2 * rate_hz)).ravel()
        truth = dict(zip(places, counts(index, len(places)) / 10, strict=True))
        expected = [truth.get(at, np.nan) for at in sample_range(start_s, start_s + length_s, rate_hz)]
        np.testing.assert_allclose(row, expected, rtol=1e-6)


def test_a_segment_that_starts_between_samples_has_no_hole(path):
    recording = stamped(path, [0, 3.5, 4.5, 5.5], [signal("C3", 100), signal("SpO2", 1)])
    for segment in [*recording.segments, (3.5, 4.5)]:
        assert not any(np.isnan(row).any() for row in recording.read([0, 1], *segment))
    assert (
        stamped(path, [0, 2.5], [signal("C3", 100), signal("SpO2", 1)]).read_stored([1], 2.5, 3.5)[0][1]
        == 1001
    )


def test_gaps_are_found_without_a_scan(path, bytes_read):
    stamps = np.arange(20000) + 100 * (np.arange(20000) >= 777) + 0.5 * (np.arange(20000) >= 15001)
    recording = stamped(path, stamps, [signal(samples=4)])
    assert recording.segments == ((0, 777), (877, 15101), (15101.5, 20100.5))
    assert len(bytes_read) < 50
    assert sum(bytes_read) < 20000


def test_a_page_of_a_huge_record_reads_only_the_page(path, bytes_read):
    recording = open_recording(write(path, [signal("C3", 400000), signal("C4", 200000)], 2, record_s=2000))
    bytes_read.clear()
    fast, slow = recording.read([0, 1], 1995, 2005)
    assert sum(bytes_read) == 2 * (2000 + 1000)
    np.testing.assert_allclose(fast, counts(0, 800000)[399000:401000] / 10, rtol=1e-6)
    np.testing.assert_allclose(slow, counts(1, 400000)[199500:200500] / 10, rtol=1e-6)
    np.testing.assert_array_equal(recording.read_stored([1], 0, 4000)[0], counts(1, 400000))


@pytest.mark.parametrize(
    ("stamps", "reserved", "segments", "notice"),
    [
        ([0, 1, 2, 13], "EDF+C", ((0, 3), (13, 14)), "show gaps"),
        (range(0, 10000, 1000), "EDF+C", ((0, 10),), "make no sense"),
        ([0, 1, 99999999], "EDF+C", ((0, 3),), "make no sense"),
        ([0, 0, 0, 0], "EDF+D", ((0, 4),), "stamped before"),
        ([0, 1.02, 1.98, 3.01, 9, 10.01], "EDF+D", ((0, 4), (9, 11)), "stamped before"),
        ([0, 1.001, 2.002], "EDF+D", ((0, 3),), None),
    ],
)
def test_stamps_that_disagree_with_the_header(path, stamps, reserved, segments, notice):
    recording = stamped(path, stamps, reserved=reserved)
    assert recording.segments == segments
    assert [notice in each for each in recording.notices] == ([True] if notice else [])


def test_last_records_without_stamps_do_not_hide_a_gap(path):
    notes = [note_record(0), note_record(5), note_record(6), b"", b""]
    assert open_recording(write(path, notes=notes, reserved="EDF+D")).segments == ((0, 1), (5, 9))


@pytest.mark.parametrize(
    ("fields", "start"),
    [
        ({"time": "10:00:07"}, datetime(2020, 3, 2, 10, 0, 7)),
        ({"time": " 9. 5. 7", "date": "2/3/99"}, datetime(1999, 3, 2, 9, 5, 7)),
        ({"time": "24.00.00"}, datetime(2020, 3, 3)),
        ({"date": "02.03.yy", "recording": "Startdate 02-mar-2090 X X X"}, datetime(2090, 3, 2, 10)),
        ({"date": "00.00.00"}, None),
        ({"time": ""}, None),
    ],
)
def test_start(path, fields, start):
    recording = open_recording(write(path, **fields))
    assert (recording.start, bool(recording.notices)) == (start, start is None)


@pytest.mark.parametrize(
    ("fields", "notice"),
    [
        ({"record_s": "1,0", "count": b"1\0\0\0", "records": "10.0", "patient": "a=b=c"}, None),
        ({"version": "", "reserved": b"\0" * 44}, None),
        ({"size": 256}, "own size"),
        ({"records": 99999999}, "truncated"),
        ({"records": 4}, "holds 10 s"),
        ({"records": ""}, "no length"),
    ],
)
def test_sloppy_headers(path, fields, notice):
    recording = open_recording(write(path, [signal(low="-3276,8")], **fields))
    np.testing.assert_allclose(
        recording.read_channel(0, 0, recording.duration_s), counts(0, 1000) / 10, rtol=1e-6
    )
    assert [notice in each for each in recording.notices] == ([True] if notice else [])


@pytest.mark.parametrize(
    ("unit", "factor"),
    [
        (b"\x83\xcaV", 1),
        ("Î¼V", 1),
        ("?V", 1),
        ("мкВ".encode("cp1251"), 1),
        ("uVolt", 1),
        ("MV", 1e3),
        ("Volts", 1e6),
    ],
)
def test_units(path, unit, factor):
    recording = open_recording(write(path, [signal("X1", unit=unit)]))
    assert recording.channels[0].unit == "µV"
    assert recording.read_channel(0, 0, 1)[10] == pytest.approx(factor)


@pytest.mark.parametrize("fields", [{"high": -3276.8}, {"highest": "n/a"}, {"high": "1e99"}, {"unit": ""}])
def test_an_unusable_scale_is_marked(path, fields):
    recording = open_recording(write(path, [signal(**fields)]))
    assert not recording.channels[0].calibrated
    assert "Uncalibrated" in recording.notices[0]
    assert np.isfinite(recording.read_channel(0, 0, 10)).all()


def test_an_implausible_unit_is_noticed(path):
    assert "probably wrong" in open_recording(write(path, [signal(unit="V")])).notices[0]


@pytest.mark.parametrize(
    ("signals", "fields", "cause"),
    [
        ([signal()], {"count": 9999}, "limit is 1,024"),
        ([signal(samples=1)] * 1025, {}, "limit is 1,024"),
        ([signal()], {"count": 900}, "ends inside its header"),
        ([signal()], {"count": "many"}, "signal count"),
        ([signal(samples=99999999)], {}, "not one whole record"),
        ([signal(samples=-5)], {}, "samples in a record"),
        ([signal()], {"record_s": 0}, "no sampling rate"),
        ([signal()], {"record_s": "1e-9"}, "limit is 200,000 Hz"),
        ([signal()], {"record_s": 99999999}, "limit is 31 days"),
    ],
)
def test_headers_that_lie(path, signals, fields, cause):
    path.write_bytes(header(signals, records=1, **fields) + bytes(4000))
    with pytest.raises(RecordingError, match=rf"rec\.edf: .*{cause}"):
        open_recording(path)


def test_notes(path):
    notes = [
        note_record(0.5, b"+3.5\x152\x14spike@@C3\x14\0+3.5\x152\x14spike@@C4\x14\0+1,5\x14+5\x14a@@b\x14\0"),
        note_record(1.5, b"oops\x14lost\x14\0+2.5\x14" + "てんかん".encode("cp932") + b"\x14\0"),
        b"+2.500000\x14\x14+2.75\x151\x14first\x14+3.0\x14second\x14",
        b"+4.5\x14no stamp\x14",
    ]
    recording = open_recording(write(path, [signal("C3"), signal("C4")], notes=notes))
    assert recording.annotations() == (
        Annotation(1, 0, "+5"),
        Annotation(1, 0, "a@@b"),
        Annotation(2, 0, "てんかん"),
        Annotation(2.25, 1, "first"),
        Annotation(2.5, 0, "second"),
        Annotation(3, 2, "spike", ("C3", "C4")),
        Annotation(4, 0, "no stamp"),
    )
    assert recording.notices == ("Annotations that are damaged and could not be read: 1.",)


def test_the_scan_for_notes_can_be_cancelled_and_is_limited(path, monkeypatch):
    recording = open_recording(write(path, notes=[note_record(at, b"+1\x14note\x14\0") for at in range(5)]))

    def cancel(share):
        raise CancelledError

    with pytest.raises(CancelledError):
        recording.annotations(cancel)
    monkeypatch.setattr(limits, "MAX_ANNOTATIONS", 3)
    assert len(recording.annotations()) == 3
    assert recording.notices == ("Only the first 3 annotations are read.",)


def test_a_file_that_goes_shrinks_grows_or_is_replaced_while_open(path):
    recording = open_recording(write(path, length=100))
    original, expected = path.read_bytes(), recording.read_channel(0, 90, 100)
    for change, cause in [
        (path.unlink, "is gone"),
        (lambda: path.write_bytes(original[:10000]), "shorter"),
        (lambda: path.write_bytes(original[:512] + bytes(len(original))), "replaced"),
    ]:
        change()
        with pytest.raises(RecordingError, match=cause):
            recording.read_channel(0, 90, 100)
    write(path, length=200)
    np.testing.assert_array_equal(recording.read_channel(0, 90, 100), expected)


def test_reads_from_several_threads(path):
    recording = open_recording(write(path, length=200))
    with ThreadPoolExecutor(4) as pool:
        seconds = pool.map(lambda at: recording.read_stored([0], at, at + 1)[0], range(200))
    np.testing.assert_array_equal(np.concatenate(list(seconds)), counts(0, 20000))
