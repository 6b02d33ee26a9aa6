"""Compiling many kernels on all cores, for `polyshell compile` and for the build."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any

from polyshell.runtime.machine import folders, keys, listing
from polyshell.runtime.machine.variant import Variant
from polyshell.runtime.parallel import jobs

# Each compiler takes a few hundred megabytes, and more of them would only wait for the longest kernel.
_MOST_COMPILERS = 8
_POLL_SECONDS = 0.1


def listed() -> dict[str, Variant]:
    """The lines of the list that are not outdated, with their variants."""
    return {line: variant for line in listing.lines() if (variant := listing.variant_of(line))}


def lacks(folder: str, key: str) -> bool:
    """Whether the folder is without this code, after taking a copy from any other folder that has it."""
    if not folders.read(key, folder) and (packed := folders.read(key)):
        folders.write(folder, key, packed)
    return not folders.read(key, folder)


def _serve(connection: Any, folder: str, target: str) -> None:
    """Compile each line that comes, and answer with None or with what went wrong."""

    def end_with_parent() -> None:
        multiprocessing.parent_process().join()  # type: ignore[union-attr]
        os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()
    # Numba would import SciPy, which no kernel uses.
    sys.modules["scipy"] = None  # type: ignore[assignment]
    # The compiler's many objects live long, so searching them for garbage is in vain.
    gc.set_threshold(100_000)
    keys.usable = [target]
    with suppress(Exception):
        from polyshell.runtime.machine.export import export_only

        export_only()
    with suppress(EOFError, OSError):
        while variant := listing.variant_of(connection.recv()):
            try:
                variant.build(folder)
            except Exception as error:
                connection.send(f"cannot compile {variant.describe(error)}")
            else:
                connection.send(None)


class _Compiler:
    def __init__(self, folder: str, target: str) -> None:
        context = multiprocessing.get_context("spawn")
        self.connection, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs, folder, target), daemon=True)
        # The compiler inherits a deaf ear for Ctrl-C, which is the parent's to handle.
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            self.process.start()
        finally:
            signal.signal(signal.SIGINT, handler)
        theirs.close()
        self.lines: deque[str] = deque()
        """The one that it works on, and those that it takes next."""

    def stop(self) -> None:
        self.process.kill()
        self.process.join()


def compile_lines(
    variants: dict[str, Variant], folder: str, target: str, seconds: float = float("inf")
) -> Iterator[tuple[Variant, str | None]]:
    """Compile in this order, for at most so many seconds. Yield each variant, with any failure."""
    # The kernels of a module share many callees, which one process compiles once.
    modules: dict[str, deque[str]] = {}
    for line, variant in variants.items():
        modules.setdefault(variant.kernel.function.__module__, deque()).append(line)
    waiting, deadline = deque(modules.values()), time.monotonic() + seconds
    busy: list[_Compiler] = []
    try:
        while (waiting or busy) and time.monotonic() < deadline:
            while waiting and len(busy) < min(jobs(), _MOST_COMPILERS):
                busy.append(_Compiler(folder, target))
                busy[-1].lines = waiting.popleft()
                busy[-1].connection.send(busy[-1].lines[0])
            ready = wait([compiler.connection for compiler in busy], _POLL_SECONDS)
            for compiler in [compiler for compiler in busy if compiler.connection in ready]:
                variant = variants[compiler.lines.popleft()]
                try:
                    failure = compiler.connection.recv()
                    compiler.lines = compiler.lines or (waiting.popleft() if waiting else deque())
                    if compiler.lines:
                        compiler.connection.send(compiler.lines[0])
                except (EOFError, OSError):
                    failure = f"the compiler of {variant.kernel.function.__name__} was killed"
                    waiting.extendleft([compiler.lines] if compiler.lines else [])
                    compiler.lines = deque()
                if not compiler.lines:
                    compiler.stop()
                    busy.remove(compiler)
                yield variant, failure
    finally:
        for compiler in busy:
            compiler.stop()
