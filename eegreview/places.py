"""Where the application keeps its files. ``EEGREVIEW_HOME`` moves all of the user's folders."""

import os
from pathlib import Path

import platformdirs


def resource_dir() -> Path:
    """Shipped models, montages and icons: inside the package once installed, beside it in a checkout."""
    package = Path(__file__).resolve().parent
    installed = package / "resources"
    return installed if installed.is_dir() else package.parent / "resources"


def _user_dir(kind: str) -> Path:
    if home := os.environ.get("EEGREVIEW_HOME"):
        return Path(home) / kind
    return Path(getattr(platformdirs, f"user_{kind}_dir")("eegreview", appauthor=False))


def config_dir() -> Path:
    return _user_dir("config")


def data_dir() -> Path:
    return _user_dir("data")


def cache_dir() -> Path:
    return _user_dir("cache")


def log_dir() -> Path:
    return _user_dir("log")
