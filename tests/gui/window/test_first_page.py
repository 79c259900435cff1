import subprocess
import sys

OPENING = """
import sys
from PySide6.QtWidgets import QApplication
from eegreview.gui import open_window
application = QApplication([])
window = open_window(sys.argv[1])
window.workspace.viewer.page_shown.connect(lambda: (print(*sys.modules), application.exit()))
sys.exit(application.exec())
"""


def test_no_heavy_library_stands_before_the_first_page_and_a_script_ends_cleanly(path):
    ended = subprocess.run([sys.executable, "-c", OPENING, path], capture_output=True, text=True, timeout=120)
    assert ended.returncode == 0 and "Traceback" not in ended.stderr
    loaded = set(ended.stdout.split())
    assert "numpy" in loaded
    assert not loaded & {
        "scipy",
        "torch",
        "mne",
        "sklearn",
        "pyod",
        "lightgbm",
        "numba",
        "matplotlib",
        "edfio",
    }
