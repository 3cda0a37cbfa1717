"""`python -m pysat_xsat FILE`."""

import sys

from ._cli import main

if __name__ == "__main__":
    sys.exit(main())
