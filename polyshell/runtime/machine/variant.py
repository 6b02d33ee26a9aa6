"""A kernel for one signature: whether to load its code, start compiling it, wait for it, or do without."""

import threading
import warnings
from contextlib import nullcontext, suppress
from functools import cached_property
from typing import Any

from polyshell.errors import PolyshellError
from polyshell.runtime import progress
from polyshell.runtime.machine import compilers, folders, keys, loader
from polyshell.runtime.machine.loader import Entry
from polyshell.runtime.machine.signatures import Record, signature
from polyshell.runtime.parallel import jobs

# What it takes to start a compiler, and to compile one byte of bytecode.
_START_SECONDS, _BYTE_SECONDS = 0.7, 0.0005
# Plain seconds, spent or expected, after which a spare core starts to compile.
_HEAD_START = 0.1
# A run shorter than that is not made to pay for a few long ones, only for very many like itself.
_BRIEF_PATIENCE = 3
# Each compiler takes a few hundred megabytes.
_MOST_IN_BACKGROUND = 3
# Plain seconds that pay for loading code through Numba, where the quick path does not work.
_NUMBA_SECONDS = 0.3
# Kept in place of the code, so that later processes do not try again.
_NOT_EXPORTABLE = b"only Numba can load this kernel"


class CompilationError(PolyshellError):
    """Numba is missing or broken, or it rejects the kernel."""


class Variant:
    def __init__(self, kernel: Any, kinds: Record) -> None:
        self.kernel, self.signature = kernel, kinds
        self._entry: Entry | None = None
        self._may_be_on_disk = True
        self._job: threading.Event | None = None
        self._is_hopeless = False
        self._needs_numba = not loader.is_supported()
        self._ticks, self._debt, self._excused = 0, 0.0, 0.0

    @cached_property
    def key(self) -> str:
        return keys.digest(self.kernel, self.signature, keys.platform())

    @cached_property
    def compile_seconds(self) -> float:
        """A guess."""
        return _BYTE_SECONDS * sum(len(part.function.__code__.co_code) for part in self.kernel.parts())

    @cached_property
    def _folder(self) -> str | None:
        return folders.writable()

    def obtain(self, spent: float, expected: float, stuck: float, insist: bool) -> Entry | None:
        """The compiled kernel, or None if plain Python is to go on.

        The kernel has run plain for `spent` seconds and would for `expected` more, `stuck` of them before
        it asks again. Unless the caller `insist`s, a failure to compile is only a warning.
        """
        if self._entry is None and not self._is_hopeless:
            try:
                self._advance(spent, expected, stuck)
            except (CompilationError, ImportError, FileNotFoundError) as error:
                if insist:
                    raise
                self._is_hopeless = True
                warnings.warn(f"{error}; plain Python runs instead", RuntimeWarning, stacklevel=1)
        return self._entry

    def _advance(self, spent: float, expected: float, stuck: float) -> None:
        under_way = compilers.is_under_way(self._job)
        if self._may_be_on_disk and not under_way and not self._needs_numba:
            progress.shielded("loading machine code", self._load)
        if self._entry is not None or progress.is_brief():
            return
        if self._needs_numba:
            if spent + expected >= _NUMBA_SECONDS:
                self.wait()
            return
        price = self.compile_seconds + (0 if under_way or compilers.is_warm() else _START_SECONDS)
        # Waiting once the plain code has cost as much as compiling would is never worse than twice the best.
        limit = price if spent + expected >= _HEAD_START else _BRIEF_PATIENCE * price
        owed = self._owed(spent)
        # A busy compiler may be at work on parts of this kernel, which a second one would do again.
        if stuck >= price or (owed >= limit and not compilers.busy()):
            self.wait()
            return
        spare = min(jobs() - 1, _MOST_IN_BACKGROUND) - compilers.busy()
        if self._job is None and spare > 0 and spent + expected >= _HEAD_START:
            # A job that is announced but never sent would be awaited for ever.
            progress.shielded("starting a compiler", self._start)
        progress.excuse(spent - self._excused, all_so_far=compilers.busy() > 0)
        self._excused = spent

    def _owed(self, spent: float) -> float:
        """The seconds that this and earlier processes have run plain for lack of this code."""
        ticks = int(spent / folders.TICK)
        if ticks > self._ticks and self._folder is not None:
            self._debt = folders.add_debt(self._folder, self.key, ticks - self._ticks)
            # Another process may have compiled it by now.
            self._may_be_on_disk |= folders.read(self.key) is not None
            self._ticks = ticks
        return max(spent, self._debt)

    def _load(self) -> None:
        self._may_be_on_disk = False
        # Whatever is wrong with the file, compiling anew mends it.
        with suppress(Exception):
            packed = folders.read(self.key)
            self._needs_numba = packed == _NOT_EXPORTABLE
            if packed and not self._needs_numba:
                self._entry = loader.load(packed)

    def start(self, folder: str) -> threading.Event | None:
        """Have another process compile into the folder. The event tells when that has ended."""
        address = self.kernel.address()
        if address is None:
            return None
        module, name = address
        return compilers.start(compilers.Job(module, name, self.signature, folder))

    def _start(self) -> None:
        if self._folder is not None:
            self._job = self.start(self._folder)
            self._may_be_on_disk = self._job is not None

    def wait(self) -> Entry:
        """Compile now, or see the compilation out that is under way."""

        def work() -> Entry:
            if not self._needs_numba:
                if self._job is None:
                    self._start()
                if self._job is not None and compilers.is_under_way(self._job):
                    self._job.wait()
                self._load()
            try:
                self._entry = self._entry or self._compile_here()
            except Exception as error:
                reason = f"{type(error).__name__}: {error}".splitlines()[0]
                raise CompilationError(
                    f"cannot compile {self.kernel.function.__name__} ({reason})"
                ) from error
            return self._entry

        return progress.shielded("compiling (first use only)", work)

    def _compile_here(self) -> Entry:
        # After Ctrl-C this thread is left behind, and must not be inside LLVM while the process ends.
        if compilers.stopped:
            raise RuntimeError("the process is ending")
        from polyshell.runtime.machine import native

        if not self._needs_numba:
            with suppress(Exception):
                return self.build(self._folder)
        function = native.ordinary(self.kernel.native(), self.signature)
        if not self._needs_numba and self._folder is not None:
            folders.write(self._folder, self.key, _NOT_EXPORTABLE)
        return Entry(lambda args: signature(args) == self.signature, lambda args: function(*args))

    def build(self, folder: str | None) -> Entry:
        """Compile in this process, unless another has just done so. The code is kept once it has loaded."""
        with folders.turn(folder, self.key) if folder else nullcontext():
            if folder and (packed := folders.read(self.key, folder)):
                with suppress(Exception):
                    return loader.load(packed)
            from polyshell.runtime.machine import native

            packed = loader.pack(native.export(self.kernel.native(), self.signature))
            entry = loader.load(packed)
            if folder:
                folders.write(folder, self.key, packed)
            return entry
