"""`python -m holostep` runs the command."""

import sys

from holostep._cli.main import main

if __name__ == "__main__":
    sys.exit(main())
