"""The desktop bundle: `python packaging/bootstrap.py bundle`. The Windows and macOS parts are untested."""

import importlib.util
import shutil
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, copy_metadata
from PySide6.QtCore import QSize
from PySide6.QtGui import QImageReader

HERE = Path(SPECPATH)
ROOT = HERE.parents[1]
ICON = ROOT / "resources" / "icons" / "eegreview.svg"
sys.path.insert(0, str(ROOT))

from eegreview import __version__


def modules_of(package):
    """All of them, found without importing any: both packages import theirs by name."""
    folder = Path(importlib.util.find_spec(package).origin).parent
    paths = (path.relative_to(folder.parent).with_suffix("").parts for path in folder.rglob("*.py"))
    unwanted = {"tests", "conftest", "__main__"}
    return [".".join(parts).removesuffix(".__init__") for parts in paths if not unwanted & set(parts)]


def icon_picture():
    """PyInstaller makes the .ico or .icns from it."""
    reader = QImageReader(str(ICON))
    reader.setScaledSize(QSize(1024, 1024))
    path = str(Path(workpath, "eegreview.png"))
    if not reader.read().save(path):
        raise SystemExit(f"{ICON} cannot be drawn: {reader.errorString()}")
    return path


analysis = Analysis(
    [str(HERE / "launcher.py")],
    pathex=[str(ROOT)],
    hiddenimports=modules_of("eegreview") + modules_of("mne"),
    datas=[
        (str(ROOT / "resources"), "eegreview/resources"),
        *collect_data_files("mne", includes=["**/*.pyi", "html_templates/**", "data/*.*"]),
        *copy_metadata("eegreview", recursive=True),  # with each library's licence
        *((str(path), "licences") for path in Path("/usr/share/common-licenses").glob("*GPL-3")),
    ],
    # Optional imports of the libraries, which a development environment would satisfy.
    excludes=[
        "IPython", "antio", "av", "miniaudio", "curryreader", "mffpy", "pymef",
        "PyQt5", "PyQt6", "dask", "distributed", "hypothesis", "mne_qt_browser", "mypy", "neo",
        "pandas", "pytest", "qtpy", "tkinter",
    ],
    hooksconfig={"matplotlib": {"backends": ["Agg"]}},
    # numba finds its cache by the source file, and MNE reads its own source.
    module_collection_mode={"eegreview.detectors.few_shot": "py", "mne": "pyz+py", "pyod": "py"},
)
archive = PYZ(analysis.pure)
icon = icon_picture()


def program(name, console):
    return EXE(
        archive,
        analysis.scripts,
        exclude_binaries=True,
        name=name,
        console=console,
        icon=None if sys.platform == "linux" else icon,
        argv_emulation=sys.platform == "darwin" and not console,
        upx=False,
    )


if sys.platform == "linux":
    programs = [program("eegreview", console=True)]
else:  # there, a program has either a terminal or none
    programs = [program("eegreview", console=False), program("eegreview-cli", console=True)]
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="eegreview", upx=False)

beside = [ROOT / "LICENSE", ROOT / "NOTICES.md"]
if sys.platform == "linux":
    beside += [ICON, *(HERE / "linux").iterdir()]
for path in beside:
    shutil.copy(path, folder.name)

if sys.platform == "darwin":
    BUNDLE(
        programs[0],
        folder,
        name="eegreview.app",
        icon=icon,
        version=__version__,
        bundle_identifier="eegreview",
        info_plist={
            "CFBundleExecutable": "eegreview",
            "LSBackgroundOnly": False,
            "NSHighResolutionCapable": True,
            "CFBundleDocumentTypes": [
                {
                    "CFBundleTypeName": "EEG recording",
                    "CFBundleTypeExtensions": ["edf", "bdf"],
                    "CFBundleTypeRole": "Viewer",
                }
            ],
        },
    )
