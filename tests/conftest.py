import os
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
settings.register_profile("seeded", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def user_home(tmp_path_factory, monkeypatch):
    """Settings, caches and logs of one test, away from the user's own."""
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("EEGREVIEW_HOME", str(home))
    return home


@pytest.fixture(scope="session")
def shared():
    """The folder of sample files and real EEG."""
    folder = Path(os.environ.get("EEGREVIEW_TEST_DATA", Path(__file__).parents[2] / "shared"))
    if not (folder / "files").is_dir():
        pytest.skip("needs the sample data: set EEGREVIEW_TEST_DATA")
    return folder.resolve()
