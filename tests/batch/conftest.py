import shutil

import edfio
import pytest

from eegreview.cli.main import main
from eegreview.simulation.course import LABELS, simulate
from eegreview.simulation.demo import write_simulated


@pytest.fixture(scope="session")
def originals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("originals")
    for ward, seed in (("east", 1), ("west", 2)):
        (folder / ward).mkdir()
        write_simulated(folder / ward / "night_eeg.edf", 60, seed, rate_hz=128)
    calm = zip(LABELS, simulate(20, 128, 3, with_seizures=False).samples_uv.astype(float), strict=True)
    signals = [edfio.EdfSignal(row, 128, label=label, physical_dimension="uV") for label, row in calm]
    edfio.Edf(signals).write(folder / "=calm.edf")
    (folder / "broken.edf").write_text("no recording")
    return folder


@pytest.fixture
def archive(originals, tmp_path):
    """Two recordings of one name with seizures, one without, and a broken file."""
    return shutil.copytree(originals, tmp_path / "archive")


@pytest.fixture
def detect(capsys):
    """Runs the command. Gives its status, and what it wrote to standard output and error."""

    def run(*words, detector="tangent-space"):
        status = main(["detect", *map(str, words), "--detector", detector])
        return status, *capsys.readouterr()

    return run
