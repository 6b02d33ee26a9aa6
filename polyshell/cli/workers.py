"""Queries in worker processes, which a timeout, a crash or a lack of memory ends one at a time.

A worker takes file after file, so it loads its compiled code once. It sends a pulse ten times a second:
that stops the clock of the timeout while it compiles, and ends the worker if its parent is gone.
"""

import io
import multiprocessing
import os
import signal
import sys
import threading
import time
from argparse import Namespace
from collections import deque
from collections.abc import Generator
from contextlib import ExitStack, suppress
from multiprocessing.connection import wait
from typing import Any

from polyshell.cli.answers import Answer, answer
from polyshell.cli.options import applied
from polyshell.errors import InputError
from polyshell.runtime import progress
from polyshell.runtime.parallel import jobs
from polyshell.shell.hints import describe
from polyshell.text.source import read_bytes

_PULSE = 0.1
_OWN_STREAMS = ("/dev/stdin", "/dev/fd/", "/proc/self/fd/")


def _serve(connection: Any, options: Namespace) -> None:
    sending = threading.Lock()

    def send(message: Any) -> None:
        with sending:
            connection.send(message)

    def pulse() -> None:
        with suppress(OSError):
            while True:
                time.sleep(_PULSE)
                send(any(a.label.startswith(("compiling", "loading")) for a in list(progress.running)))
        os._exit(1)

    sys.set_int_max_str_digits(0)
    with suppress(EOFError, OSError), ExitStack() as settings:
        try:
            settings.enter_context(applied(options))
        except Exception as error:
            send(describe(error))
            return
        threading.Thread(target=pulse, daemon=True).start()
        send(None)
        while True:
            file, data = connection.recv()
            sys.stdin = io.TextIOWrapper(io.BytesIO(data or b""))
            send(answer(file, options, None if data is None else "-"))


class _Worker:
    """A process that sends None when ready, text if it cannot start, a bool as a heartbeat, and answers."""

    def __init__(self, options: Namespace) -> None:
        context = multiprocessing.get_context("spawn")
        self.connection, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs, options), daemon=True)
        # The worker inherits a deaf ear for Ctrl-C, which is the parent's to handle.
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            self.process.start()
        finally:
            signal.signal(signal.SIGINT, handler)
        theirs.close()
        self.timeout = options.timeout or float("inf")
        self.is_ready = False
        self.task: tuple[int, str] | None = None
        self.deadline = self.heard = 0.0

    def begin(self, index: int, file: str) -> None:
        self.task = index, file
        data = read_bytes(file) if file == "-" or file.startswith(_OWN_STREAMS) else None
        self.connection.send((file, data))
        self.heard = time.monotonic()
        self.deadline = self.heard + self.timeout

    def outcome(self) -> Answer | None:
        """Read the messages that wait. Once the task has ended in any way, return its answer."""
        try:
            while self.connection.poll():
                message = self.connection.recv()
                if isinstance(message, Answer):
                    return message
                if isinstance(message, str):
                    raise InputError(message)
                now = time.monotonic()
                self.deadline += now - self.heard if message else 0
                self.is_ready, self.heard = True, now
        except (EOFError, OSError):
            if not self.is_ready:
                raise InputError("a worker process could not start") from None
            return self._give_up("its worker process was killed, perhaps for lack of memory")
        if self.task and time.monotonic() > self.deadline:
            return self._give_up(f"timed out after {self.timeout:g} s")
        return None

    def _give_up(self, reason: str) -> Answer | None:
        self.stop()
        return self.task and Answer(self.task[1], [], [f"{self.task[1]}: {reason}"])

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.connection.close()


def in_workers(options: Namespace) -> Generator[Answer, None, None]:
    """The answers in the order of the files. `--jobs` cores are shared among that many files at a time."""
    total = len(options.files)
    size = min(options.jobs or 1, total)
    settings = Namespace(**vars(options) | {"jobs": (options.jobs or jobs()) // size, "files": []})
    waiting = deque(enumerate(options.files))
    finished: dict[int, Answer] = {}
    workers: list[_Worker] = []
    told = 0
    try:
        with progress.activity("query"):
            while told < total:
                progress.report(told + len(finished), total)
                while waiting and len(workers) < size:
                    workers.append(_Worker(settings))
                wait([worker.connection for worker in workers], _PULSE)
                for worker in list(workers):
                    if (outcome := worker.outcome()) and worker.task:
                        finished[worker.task[0]], worker.task = outcome, None
                    if worker.connection.closed:
                        workers.remove(worker)
                    elif worker.is_ready and not worker.task and waiting:
                        worker.begin(*waiting.popleft())
                while told in finished:
                    yield finished.pop(told)
                    told += 1
    finally:
        for worker in workers:
            worker.stop()
