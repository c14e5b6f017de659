"""`python -m pixrs` is the `pixrs` command."""

import sys

from pixrs.cli import main

if __name__ == "__main__":
    sys.exit(main())
