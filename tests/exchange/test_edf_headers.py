"""What an exported header says of dates, gaps and the scale."""

from dataclasses import replace
from datetime import datetime

import edfio
import numpy as np
import pyedflib
import pytest

from eegreview.cli.main import main
from eegreview.exchange.content import review_content
from eegreview.exchange.export import plan_export
from eegreview.exchange.formats import FORMATS, ExportOptions
from eegreview.recording.model import ChannelSetup
from eegreview.recording.opening import open_recording
from eegreview.review.events import Event
from eegreview.review.state import load_state
from tests.exchange.builders import export, signal


@pytest.mark.parametrize("year", [1920, 2130])
def test_pyedflib_reads_an_export_with_odd_dates_and_closed_gaps(tmp_path, year):
    recording = signal(datetime(year, 3, 5, 10), [(0.0, 2.0), (50.0, 52.0)])
    recording.identity = {"Date of birth": "00-JAN-1950"}
    said = export(recording, [Event("", 51, 0.5)], tmp_path / "a.edf", "edf", continuous=True)
    assert f"in {year}, is written as unknown" in said
    with pyedflib.EdfReader(str(tmp_path / "a.edf")) as reader:
        onsets_s, _, texts = reader.readAnnotations()
        assert dict(zip(texts, onsets_s, strict=True)) == {"sz": 3, "Gap of 48 s left out": 2}


def test_a_wrong_scale_gives_no_background_row_and_a_correction_is_exported(tmp_path):
    noise = np.random.default_rng(0).normal(0, 0.00002, (3, 6000))
    signals = [
        edfio.EdfSignal(row, 100, label=name, physical_dimension="uV")
        for row, name in zip(noise, ["F3", "C3", "P3"], strict=True)
    ]
    edfio.Edf(signals).write(path := tmp_path / "volts.edf")
    assert main(["export", str(path), "--to", f"{tmp_path}/a.tsv"]) == 1
    with open_recording(path) as recording:
        state = replace(load_state(recording), setup=ChannelSetup(scale=dict.fromkeys(range(3), 1e6)))
        plan_export(review_content(state), tmp_path / "a.edf", FORMATS["edf"], ExportOptions()).write()
    with open_recording(tmp_path / "a.edf") as written:
        assert written.read_channel(0, 0, 60).std() == pytest.approx(20, rel=0.1)
