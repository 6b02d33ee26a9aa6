"""Processes that compile. Compiling in a thread would take the interpreter's lock from the plain code.

A compiler takes one job at a time and leaves the code in a folder. It ends when it has been idle for a
while, and at once when its parent ends in any way. It is deaf to the terminal's Ctrl-C.
"""

import atexit
import gc
import os
import pickle
import sys
import threading
from contextlib import suppress
from importlib import import_module
from typing import Any, NamedTuple

from polyshell.runtime.machine.signatures import Record

_IDLE_SECONDS = 20


class Job(NamedTuple):
    """Compile the kernel `name` of `module` for one signature, and write to `folder`."""

    module: str
    name: str
    signature: Record
    folder: str


class _Compiler:
    def __init__(self) -> None:
        import subprocess

        root = os.path.abspath(__file__).rsplit(os.sep, __name__.count(".") + 1)[0]
        path = os.pathsep.join([*filter(os.path.isabs, sys.path), root])
        self.process: Any = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,
        )
        self.finished = threading.Event()
        self.finished.set()
        self.job: Job | None = None
        self.is_retired = False
        threading.Thread(target=self._listen, name="polyshell-compiler", daemon=True).start()

    def _listen(self) -> None:
        """Pass on the end of each job, and clear up after the process."""
        from select import poll

        answers = poll()
        answers.register(self.process.stdout)
        while True:
            if answers.poll(1000 * _IDLE_SECONDS):
                if not self.process.stdout.read(1):
                    break
                self.finished.set()
            else:
                with _lock:
                    if self.finished.is_set():
                        self.is_retired = True
                        break
        with _lock:
            _compilers.remove(self)
            self.finished.set()
        self.stop()
        self.close()

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()

    def close(self) -> None:
        self.process.stdin.close()
        self.process.stdout.close()


_compilers: list[_Compiler] = []
_lock = threading.Lock()
stopped = False


def busy() -> int:
    """How many jobs are under way."""
    return sum(not compiler.finished.is_set() for compiler in list(_compilers))


def is_warm() -> bool:
    """Whether a job could start without the time that a new process takes."""
    return len(_compilers) > busy()


def start(job: Job) -> threading.Event | None:
    """Hand a job to an idle or a new compiler. The event tells its end. None if it cannot start."""
    # In a frozen or an embedding program, the executable is that program.
    if getattr(sys, "frozen", False) or not os.path.basename(sys.executable or "").startswith("python"):
        return None
    with suppress(OSError, RuntimeError, AttributeError, pickle.PicklingError), _lock:
        message = pickle.dumps(pickle.dumps(job))
        for other in _compilers:
            if other.job == job and not other.finished.is_set():
                return other.finished
        compiler = next((c for c in _compilers if c.finished.is_set() and not c.is_retired), None)
        if compiler is None:
            _compilers.append(compiler := _Compiler())
        compiler.job, compiler.finished = job, threading.Event()
        compiler.process.stdin.write(message)
        return compiler.finished
    return None


@atexit.register
def stop() -> None:
    """End all compilers, whatever they are doing, because this process ends."""
    global stopped
    stopped = True
    for compiler in list(_compilers):
        compiler.stop()


def _disown() -> None:
    """A forked child must not keep its parent's compilers alive, wait for them, or end them."""
    global _lock
    _lock = threading.Lock()
    for compiler in _compilers:
        compiler.close()
        compiler.process.returncode = 0
    _compilers.clear()


def is_under_way(finished: threading.Event | None) -> bool:
    """Whether the job of this event is running, for this process."""
    return any(compiler.finished is finished and not finished.is_set() for compiler in list(_compilers))


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown)


def serve() -> None:
    """The main program of a compiler: read jobs, and write a byte at the end of each."""
    from queue import SimpleQueue

    jobs: SimpleQueue[bytes] = SimpleQueue()

    def read() -> None:
        with suppress(Exception):
            while True:
                jobs.put(pickle.load(sys.stdin.buffer))
        os._exit(0)

    threading.Thread(target=read, daemon=True).start()
    answers = os.dup(1)
    os.dup2(2, 1)
    # Numba would import SciPy, which no kernel uses.
    sys.modules["scipy"] = None  # type: ignore[assignment]
    # The compiler's many objects live long, so searching them for garbage is in vain.
    gc.set_threshold(100_000)
    with suppress(Exception):
        import_module(f"{__package__}.native").export_only()
    while True:
        # The parent finds no code after a failure. It then tries for itself, and so sees the error.
        with suppress(Exception):
            job = pickle.loads(jobs.get())
            kernel = getattr(import_module(job.module), job.name)
            kernel.variant(job.signature).build(job.folder)
        os.write(answers, b".")
