"""``python -m cointsel``."""

import sys

from cointsel._cli import main

if __name__ == "__main__":
    sys.exit(main())
