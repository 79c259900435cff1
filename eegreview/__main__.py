"""``python -m eegreview``."""

import sys

from eegreview.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
