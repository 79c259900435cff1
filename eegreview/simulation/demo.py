"""Simulated recordings as EDF+ files."""

from datetime import date, time
from pathlib import Path

import edfio

from eegreview import places
from eegreview.atomic import atomic_path
from eegreview.recording.formats.edf.reader import SIMULATED_MARK
from eegreview.simulation.course import LABELS, simulate
from eegreview.timeline.spans import Span

DEMO_S = 1800
_RANGE_UV = (-3276.8, 3276.7)


def demo_path() -> Path:
    """The demo recording, made on first use. It is kept, so that its review is there the next time."""
    path = places.data_dir() / "demo" / "Simulated demo.edf"
    if not path.is_file():
        write_simulated(path, DEMO_S)
    return path


def write_simulated(path: Path, duration_s: float, seed: int = 0, rate_hz: int = 256) -> list[Span]:
    """Write 21 electrodes and an ECG, and return the spans of the focal and the generalised seizure."""
    session = simulate(round(duration_s), rate_hz, seed)
    edf = edfio.Edf(
        [
            edfio.EdfSignal(row, rate_hz, label=label, physical_dimension="uV", physical_range=_RANGE_UV)
            for row, label in zip(session.samples_uv, LABELS, strict=True)
        ],
        patient=edfio.Patient(name="Simulated_patient"),
        recording=edfio.Recording(startdate=date(2025, 1, 1), equipment_code=SIMULATED_MARK),
        starttime=time(14),
        annotations=[edfio.EdfAnnotation(note.onset_s, None, note.text) for note in session.notes],
    )
    with atomic_path(Path(path), durable=False) as temporary:
        edf.write(temporary)
    return session.seizures
