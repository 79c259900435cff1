import importlib.util
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="concerns Linux only")


@pytest.fixture
def bootstrap():
    spec = importlib.util.spec_from_file_location("bootstrap", ROOT / "packaging" / "bootstrap.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.fixture
def checkout(tmp_path, bootstrap, monkeypatch):
    """A checkout whose .venv exists, with pip and the final command replaced by a list of their calls."""
    (tmp_path / "packaging").mkdir()
    (tmp_path / ".venv").mkdir()
    (tmp_path / "pyproject.toml").write_text("a")
    (tmp_path / "packaging" / "constraints.txt").write_text("b")
    calls = []
    monkeypatch.setattr(bootstrap, "ROOT", tmp_path)
    monkeypatch.setattr(bootstrap.Environment, "_works", lambda self: True)
    monkeypatch.setattr(bootstrap.Environment, "succeeds", lambda self, code: True)
    monkeypatch.setattr(bootstrap.subprocess, "call", lambda words, **_: calls.append(words[-1]) or 0)
    monkeypatch.setattr(
        bootstrap, "hand_over", lambda words, _: calls.append(words[words.index("-m") + 1 :]) or 0
    )
    return calls


def test_it_installs_only_what_has_changed(bootstrap, checkout, tmp_path):
    for words in (["run"], ["run", "info", "a.edf"], ["test", "-x"], ["setup"]):
        assert bootstrap.main(words) == 0
    (tmp_path / "packaging" / "constraints.txt").write_text("c")
    bootstrap.main(["run"])
    demo, info = ["eegreview", "--demo"], ["eegreview", "info", "a.edf"]
    assert checkout == [".", demo, info, ".[dev]", ["pytest", "-x"], ".[dev]", demo]


def test_a_failed_install_is_tried_again(bootstrap, checkout, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(bootstrap.subprocess, "call", lambda *_, **__: 1)
        assert bootstrap.main(["run"]) == 1
    assert bootstrap.main(["setup"]) == 0
    assert checkout == [".[dev]"]


def test_a_folder_that_is_no_environment_is_left_alone(bootstrap, tmp_path):
    (tmp_path / ".venv").mkdir()
    (tmp_path / ".venv" / "mine.txt").touch()
    with pytest.raises(bootstrap.SetupError, match="in the way"):
        bootstrap.Environment(tmp_path).prepare([])


@on_linux
def test_missing_libraries_are_named_with_their_packages(bootstrap, checkout, tmp_path, monkeypatch, capsys):
    plugin = tmp_path / ".venv/lib/python3/site-packages" / bootstrap.LOADED_ON_X11[0]
    plugin.parent.mkdir(parents=True)
    plugin.touch()
    ldd = tmp_path / "ldd"
    lines = ("libxcb-cursor.so.0 => not found", "libc.so.6 => /lib/libc.so.6", "libdbus-1.so.3 => not found")
    ldd.write_text("#!/bin/sh\n" + "".join(f"echo '\t{line}'\n" for line in lines))
    ldd.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    assert bootstrap.main(["run"]) == 1
    assert "sudo apt install libdbus-1-3 libxcb-cursor0" in capsys.readouterr().err
    assert bootstrap.main(["run", "info", "a.edf"]) == 0


def test_every_requirement_is_pinned():
    def name(requirement):
        return re.match(r"[\w.-]+", requirement)[0].lower().replace("_", "-")

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    groups = [project["dependencies"], *project["optional-dependencies"].values()]
    pins = {
        name(line)
        for line in (ROOT / "packaging" / "constraints.txt").read_text().splitlines()
        if "==" in line
    }
    assert {name(requirement) for group in groups for requirement in group} - {"eegreview"} <= pins


@on_linux
def test_the_desktop_entry_is_installed_and_removed(tmp_path):
    bundle, home = tmp_path / "my $ EEG", tmp_path / "home"
    shutil.copytree(ROOT / "packaging" / "bundle" / "linux", bundle)
    shutil.copy(ROOT / "resources" / "icons" / "eegreview.svg", bundle)
    (bundle / "eegreview").touch()
    options = {"env": {"HOME": str(home), "PATH": "/usr/bin:/bin"}, "check": True, "capture_output": True}
    subprocess.run(["sh", bundle / "install.sh"], **options)
    entry = (home / ".local/share/applications/eegreview.desktop").read_text()
    assert f'Exec="{tmp_path}/my \\\\$ EEG/eegreview" %f' in entry
    assert (home / ".local/bin/eegreview").resolve() == bundle / "eegreview"
    subprocess.run(["sh", bundle / "install.sh", "--remove"], **options)
    assert not list(home.rglob("eegreview*"))
