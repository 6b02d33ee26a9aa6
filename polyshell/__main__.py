"""`python -m polyshell` is the command."""

import sys

from polyshell.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
