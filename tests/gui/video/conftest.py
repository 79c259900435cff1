from tests.gui.window.conftest import path, show, simulated  # noqa: F401
