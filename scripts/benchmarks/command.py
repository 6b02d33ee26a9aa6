"""`command.py NOTES ARGUMENTS...` is the installed polyshell command, and writes two words to the file NOTES.

They are its peak megabytes, and whether it imported Numba. A child's own `ru_maxrss` would include the
memory of the benchmark, from which it was forked.
"""

import atexit
import os
import sys

sys.path[0] = os.path.dirname(os.path.dirname(os.path.dirname(os.path.abspath(__file__))))

from _polyshell_command import main  # noqa: E402

NOTES = sys.argv.pop(1)


@atexit.register
def take_notes() -> None:
    with open("/proc/self/status") as status, open(NOTES, "w") as notes:
        print(int(status.read().split("VmHWM:")[1].split()[0]) / 1024, "numba" in sys.modules, file=notes)


sys.exit(main())
