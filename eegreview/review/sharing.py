"""Letting the other users of a shared folder write a review. SQLite makes its files for their owner alone."""

import contextlib
import os
import stat
from pathlib import Path


def create_shared(path: Path) -> None:
    """Make an empty file if there is none, with the permissions that the user's other files get."""
    with contextlib.suppress(OSError):
        os.close(os.open(path, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o666))


def share_like_folder(path: Path) -> None:
    """Whoever may read the file and replace it, may also write it. Only its owner can arrange that."""
    if not hasattr(os, "chown"):  # on Windows a file inherits its folder's rights
        return
    with contextlib.suppress(OSError):
        folder, own = path.parent.stat(), path.stat()
        mode = wanted = stat.S_IMODE(own.st_mode)
        if folder.st_mode & stat.S_ISVTX or not mode & stat.S_IWUSR:
            return
        if folder.st_mode & stat.S_IWOTH and mode & stat.S_IROTH:
            wanted |= stat.S_IWOTH | stat.S_IWGRP
        elif folder.st_mode & stat.S_IWGRP and own.st_gid == folder.st_gid and mode & stat.S_IRGRP:
            wanted |= stat.S_IWGRP
        elif folder.st_mode & stat.S_IWGRP and mode & stat.S_IROTH:
            os.chown(path, -1, folder.st_gid)
            wanted |= stat.S_IRGRP | stat.S_IWGRP
        if wanted != mode:
            path.chmod(wanted)
