"""Queries in worker processes, which a timeout, a crash or a lack of memory ends one at a time.

A worker takes file after file, so it loads its compiled code once. It sends a pulse ten times a second:
that stops the clock of the timeout while it compiles, and ends the worker if its parent is gone.
"""

import multiprocessing
import os
import signal
import sys
import threading
import time
from argparse import Namespace
from collections.abc import Generator, Iterator
from contextlib import ExitStack, suppress
from multiprocessing.connection import wait
from typing import Any

from polyshell.cli.answers import Answer, answers
from polyshell.cli.options import applied
from polyshell.cli.tasks import Task
from polyshell.errors import InputError
from polyshell.runtime import progress
from polyshell.runtime.parallel import jobs
from polyshell.shell.hints import describe

_PULSE = 0.1
_MOST_AHEAD = 1000
"""So many tasks may be finished while an earlier one still runs."""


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
            send(list(answers(connection.recv(), options)))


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
        self.task: tuple[int, Task] | None = None
        self.deadline = self.heard = 0.0

    def begin(self, index: int, task: Task) -> None:
        self.task = index, task
        self.connection.send(task)
        self.heard = time.monotonic()
        self.deadline = self.heard + self.timeout

    def outcome(self) -> list[Answer] | None:
        """Read the messages that wait. Once the task has ended in any way, return its answers."""
        try:
            while self.connection.poll():
                message = self.connection.recv()
                if isinstance(message, list):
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

    def _give_up(self, reason: str) -> list[Answer] | None:
        self.stop()
        return self.task and [Answer(label, [], [f"{label}: {reason}"]) for label in self.task[1].labels]

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.connection.close()


def in_workers(tasks: Iterator[Task], size: int, options: Namespace) -> Generator[Answer, None, None]:
    """The answers in the order of the tasks. The cores are shared among `size` tasks at a time."""
    settings = Namespace(**vars(options) | {"jobs": (options.jobs or jobs()) // size, "files": []})
    waiting, begun = next(tasks, None), 0
    total = len(options.files) if waiting and not waiting.records else 0
    finished: dict[int, list[Answer]] = {}
    workers: list[_Worker] = []
    told = 0
    try:
        with progress.activity("query"):
            while waiting or told < begun:
                progress.report(told + len(finished), total if begun <= total else None)
                while waiting and len(workers) < size:
                    workers.append(_Worker(settings))
                wait([worker.connection for worker in workers], _PULSE)
                for worker in list(workers):
                    if (outcome := worker.outcome()) and worker.task:
                        finished[worker.task[0]], worker.task = outcome, None
                    if worker.connection.closed:
                        workers.remove(worker)
                    elif worker.is_ready and not worker.task and waiting and len(finished) < _MOST_AHEAD:
                        worker.begin(begun, waiting)
                        waiting, begun = next(tasks, None), begun + 1
                while told in finished:
                    yield from finished.pop(told)
                    told += 1
    finally:
        for worker in workers:
            worker.stop()
