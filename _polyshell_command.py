"""The installed `polyshell` command. It stands outside the package, to act before that is imported.

Importing is most of a small query's time, and this saves about a quarter of it.
"""

import gc
import os
import sys


def main() -> int:
    gc.disable()
    if "query" in sys.argv[1:2]:
        # NumPy would start a thread for each core. Our own pool does the parallel work.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        from polyshell.cli.main import main as run
    except KeyboardInterrupt:
        return 130
    gc.freeze()
    gc.enable()
    return run()
