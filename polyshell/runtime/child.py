"""Running a call that nothing can interrupt, such as a long one of FLINT's, in a process of its own.

A thread would not do, since such a call holds the interpreter's lock, and cannot be stopped.
"""

import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from polyshell.runtime.progress import check

T = TypeVar("T")

_POLL_SECONDS = 0.02
_PROGRAM = """
import pickle, sys
sys.path[:] = pickle.load(sys.stdin.buffer)
function, arguments = pickle.load(sys.stdin.buffer)
pickle.dump(function(*arguments), sys.stdout.buffer)
"""


def in_child(function: Callable[..., T], *arguments: Any) -> T:
    """Call a function of a module in another process, which Ctrl-C or the engine may end.

    If that process cannot start, or fails, the call is made here, where an error reaches the user.
    """
    if sys.executable and not getattr(sys, "frozen", False):
        with suppress(OSError), tempfile.TemporaryFile() as request, tempfile.TemporaryFile() as reply:
            pickle.dump(sys.path, request)
            pickle.dump((function, arguments), request)
            request.seek(0)
            if _succeeds(request, reply):
                reply.seek(0)
                return pickle.load(reply)
    return function(*arguments)


def _succeeds(request: Any, reply: Any) -> bool:
    # With -I, the child imports nothing from the current folder before it has this process's path.
    command = [sys.executable, "-I", "-c", _PROGRAM]
    child = subprocess.Popen(command, stdin=request, stdout=reply, stderr=subprocess.DEVNULL)
    try:
        while child.poll() is None:
            check()
            with suppress(subprocess.TimeoutExpired):
                child.wait(_POLL_SECONDS)
        return child.returncode == 0
    finally:
        child.kill()
        child.wait()
