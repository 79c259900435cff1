import os
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
settings.register_profile("seeded", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="a test that skips fails: all it needs is here")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    return _without_skip(item.config, (yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    return _without_skip(collector.config, (yield))


def _without_skip(config, report):
    if report.skipped and config.getoption("--no-skips") and not hasattr(report, "wasxfail"):
        report.outcome, report.longrepr = "failed", f"{report.longrepr[2]} (and --no-skips was given)"
    return report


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
