"""Where the desktop bundle starts."""

import multiprocessing
import os
import sys

from eegreview.cli.main import main
from eegreview.places import cache_dir

if __name__ == "__main__":
    # Compiled loops are kept with the user, since the bundle may be read-only or signed.
    os.environ.setdefault("NUMBA_CACHE_DIR", str(cache_dir() / "numba"))
    multiprocessing.freeze_support()
    sys.exit(main())
