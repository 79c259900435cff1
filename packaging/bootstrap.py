"""Set up .venv beside the sources, then run eegreview or its tests. Needs only Python.

python packaging/bootstrap.py run [ARGS]     eegreview ARGS; with none, the demo
python packaging/bootstrap.py test [ARGS]    pytest ARGS
python packaging/bootstrap.py setup          install what `test` needs, and stop
python packaging/bootstrap.py bundle         build the desktop bundle in dist/
"""

from __future__ import annotations

import hashlib
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

OLDEST_PYTHON = (3, 11)
ROOT = Path(__file__).resolve().parents[1]
EXTRAS = {"run": [], "test": ["dev"], "setup": ["dev"], "bundle": ["bundle"]}

# The Debian or Ubuntu package of each library whose name does not follow the usual rule.
DEBIAN_PACKAGES = {
    "libEGL.so.1": "libegl1",
    "libfreetype.so.6": "libfreetype6",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libgthread-2.0.so.0": "libglib2.0-0",
    "libgobject-2.0.so.0": "libglib2.0-0",
    "libz.so.1": "zlib1g",
}
ALWAYS_LOADED = (
    "PySide6/Qt/lib/libQt6Widgets.so.6",
    "PySide6/Qt/plugins/platforms/libqoffscreen.so",
    "lightgbm/lib/lib_lightgbm.so",
)
LOADED_ON_X11 = ("PySide6/Qt/plugins/platforms/libqxcb.so",)


class SetupError(Exception):
    """Worded for the user."""


class Environment:
    def __init__(self, root: Path) -> None:
        self.root = root
        self.folder = root / ".venv"
        self.python = self.folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
        self._constraints = root / "packaging" / "constraints.txt"
        self._record = self.folder / "eegreview-installed.txt"

    def prepare(self, extras: list[str]) -> None:
        """Installs only if the requirements, the extras or the place of the checkout have changed."""
        if not self._works():
            self._create()
        digest, *installed = self._record.read_text().split() if self._record.is_file() else [""]
        if digest == self._digest() and set(extras) <= set(installed):
            return
        extras = sorted({*extras, *installed})
        say("Installing into .venv. The first time, this downloads a lot and takes some minutes.")
        target = f".[{','.join(extras)}]" if extras else "."
        pip = [str(self.python), "-m", "pip", "install", "--disable-pip-version-check"]
        self._record.unlink(missing_ok=True)
        # Standard output stays free for what the command prints.
        if subprocess.call(
            [*pip, "-c", str(self._constraints), "-e", target], cwd=self.root, stdout=sys.stderr
        ):
            raise SetupError("pip could not install the libraries; its message is above.")
        self._record.write_text(" ".join([self._digest(), *extras]))

    def _digest(self) -> str:
        parts = (self.root / "pyproject.toml").read_bytes(), self._constraints.read_bytes(), bytes(self.root)
        return hashlib.sha256(b"\0".join(parts)).hexdigest()

    def _works(self) -> bool:
        """It does not after its Python was removed, or its creation was interrupted."""
        check = f"import sys, pip; sys.exit(sys.version_info < {OLDEST_PYTHON})"
        return self.python.is_file() and self.succeeds(check)

    def succeeds(self, code: str) -> bool:
        try:
            return subprocess.run([str(self.python), "-c", code], capture_output=True).returncode == 0
        except OSError:
            return False

    def _create(self) -> None:
        if self.folder.exists() and any(self.folder.iterdir()) and not (self.folder / "pyvenv.cfg").exists():
            raise SetupError(f"{self.folder} is in the way: it is no virtual environment.")
        say("Creating .venv")
        if subprocess.call([sys.executable, "-m", "venv", "--clear", str(self.folder)], stdout=sys.stderr):
            raise SetupError(
                "Python could not create .venv. On Debian and Ubuntu: sudo apt install python3-venv"
            )

    def missing_libraries(self, binaries: tuple[str, ...]) -> list[str]:
        """What the Linux loader cannot find for these files of the environment."""
        paths = [str(path) for name in binaries for path in self.folder.glob(f"lib/*/site-packages/{name}")]
        if not (paths and shutil.which("ldd")):
            return []
        english = {**os.environ, "LC_ALL": "C"}
        listing = subprocess.run(["ldd", *paths], capture_output=True, text=True, env=english).stdout
        return sorted(set(re.findall(r"(\S+) => not found", listing)))


def debian_package(library: str) -> str:
    """``libxcb-cursor.so.0`` is in ``libxcb-cursor0``, and ``libdbus-1.so.3`` in ``libdbus-1-3``."""
    name, _, version = library.lower().partition(".so.")
    return DEBIAN_PACKAGES.get(library, name + ("-" if name[-1].isdigit() else "") + version)


def system_problem(environment: Environment, with_window: bool) -> str | None:
    """Names what Qt or LightGBM needs from the system and pip cannot install."""
    if sys.platform == "win32":
        if not environment.succeeds("import PySide6.QtWidgets"):
            return "Qt cannot be loaded. Install the Microsoft Visual C++ Redistributable (x64)."
    elif sys.platform == "darwin":
        if not environment.succeeds("import lightgbm"):
            return "LightGBM cannot be loaded. It needs OpenMP: brew install libomp"
    else:
        platform = os.environ.get("QT_QPA_PLATFORM") or (
            "wayland" if os.environ.get("WAYLAND_DISPLAY") else "xcb"
        )
        on_x11 = with_window and platform == "xcb"
        if missing := environment.missing_libraries(ALWAYS_LOADED + (LOADED_ON_X11 if on_x11 else ())):
            packages = " ".join(sorted({debian_package(library) for library in missing}))
            return (
                f"These system libraries are missing: {', '.join(missing)}\n"
                f"On Debian and Ubuntu: sudo apt install {packages}"
            )
    return None


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def hand_over(command: list[str], folder: Path | None) -> int:
    """The command gets the terminal and its signals, and its exit status is ours."""
    if folder:
        os.chdir(folder)
    if os.name == "posix":
        os.execv(command[0], command)
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


def main(words: list[str]) -> int:
    if not words or words[0] not in EXTRAS:
        say(__doc__)
        return 0 if words[:1] in (["-h"], ["--help"]) else 2
    verb, *arguments = words
    environment = Environment(ROOT)
    try:
        if sys.version_info < OLDEST_PYTHON:
            raise SetupError(f"eegreview needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")
        environment.prepare(EXTRAS[verb])
    except (SetupError, OSError) as error:
        say(str(error))
        return 1
    python = str(environment.python)
    opens_window = verb == "run" and (arguments in ([], ["--demo"]) or Path(arguments[0]).exists())
    if problem := system_problem(environment, opens_window or verb == "bundle"):
        say(problem)
        if opens_window or verb != "run":  # commands such as `info` need none of it
            return 1
    if verb == "run":
        return hand_over([python, "-P", "-m", "eegreview", *(arguments or ["--demo"])], None)
    if verb == "test":
        return hand_over([python, "-m", "pytest", *arguments], ROOT)
    if verb == "bundle":
        spec = "packaging/bundle/eegreview.spec"
        return hand_over([python, "-m", "PyInstaller", "--noconfirm", *arguments, spec], ROOT)
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
