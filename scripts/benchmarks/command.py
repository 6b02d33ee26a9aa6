"""`command.py PEAK ARGUMENTS...` is the polyshell command, and writes its peak megabytes to the file PEAK.

A child's own `ru_maxrss` would include the memory of the benchmark, from which it was forked.
"""

import atexit
import sys
from pathlib import Path

sys.path[0] = str(Path(__file__).resolve().parents[2])

from polyshell.cli.main import main  # noqa: E402

PEAK = Path(sys.argv.pop(1))


@atexit.register
def note_peak() -> None:
    status = Path("/proc/self/status").read_text()
    PEAK.write_text(str(int(status.split("VmHWM:")[1].split()[0]) / 1024))


sys.exit(main())
