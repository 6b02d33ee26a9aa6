"""A kernel for one signature: loading its machine code, or compiling it once that pays."""

import pickle
import sys
import threading
import warnings
from contextlib import suppress
from functools import cached_property
from importlib import import_module
from typing import Any

from polyshell.errors import PolyshellError
from polyshell.runtime import progress
from polyshell.runtime.machine import folders, keys, loader
from polyshell.runtime.machine.loader import Entry
from polyshell.runtime.machine.signatures import Record, signature

# What it takes to start Numba, and to compile one byte of bytecode.
_START_SECONDS, _BYTE_SECONDS = 0.7, 0.0005

_compiling = threading.Lock()
_warned: set[str] = set()


class CompilationError(PolyshellError):
    """Numba is missing or broken, or it rejects the kernel."""


def _warn_once(consequence: str, cause: str) -> None:
    if consequence not in _warned:
        _warned.add(consequence)
        warnings.warn(f"{cause}; {consequence}", RuntimeWarning, stacklevel=1)


class Variant:
    def __init__(self, kernel: Any, kinds: Record) -> None:
        self.kernel, self.signature = kernel, kinds
        self._entry: Entry | None = None
        self._has_looked = self._is_hopeless = False
        self._trouble: str | None = None

    @cached_property
    def _digest(self) -> str:
        return keys.digest(self.kernel, self.signature)

    def key(self, target: str | None = None) -> str:
        return f"{self._digest}-{target or keys.usable[0]}"

    @cached_property
    def compile_seconds(self) -> float:
        """A guess."""
        return _BYTE_SECONDS * sum(len(part.function.__code__.co_code) for part in self.kernel.parts())

    def obtain(self, seconds: float, insist: bool) -> Entry | None:
        """The compiled kernel, or None if plain Python is to go on.

        `seconds` is what plain Python has cost, with what it would cost before the caller asks again. Unless
        the caller `insist`s, a failure to compile is only a warning.
        """
        if not self._has_looked:
            progress.shielded("loading machine code", self._load)
        if self._entry is not None or (self._is_hopeless and not insist) or progress.is_brief():
            return self._entry
        # Compiling once plain Python has cost as much is never worse than twice the best choice.
        if seconds >= self.compile_seconds + (0 if "numba" in sys.modules else _START_SECONDS):
            try:
                progress.shielded("compiling (first use only)", self._compile)
            except CompilationError as error:
                if insist:
                    raise
                self._is_hopeless = True
                _warn_once("plain Python runs instead", str(error))
            if self._entry is not None and self._trouble:
                _warn_once("machine code is not kept, so each run compiles anew", self._trouble)
        return self._entry

    def _load(self) -> None:
        for target in keys.usable:
            # Whatever is wrong with the file, compiling anew mends it.
            with suppress(Exception):
                if self._entry is None and (packed := folders.read(self.key(target))):
                    self._entry = loader.load(pickle.loads(packed))
        self._has_looked = True

    def _compile(self) -> None:
        folder = folders.writable()
        with _compiling, folders.turn(folder, self.key()):
            self._load()
            try:
                self._entry = self._entry or self.build(folder)
            except Exception as error:
                self._trouble = f"cannot take the code of {self.describe(error)} out of this Numba"
                self._entry = self._through_numba()

    def _through_numba(self) -> Entry:
        try:
            native = import_module(f"{__package__}.native")
            function = native.ordinary(self.kernel.native(), self.signature)
        except Exception as error:
            raise CompilationError(f"cannot compile {self.describe(error)}") from error
        return Entry(lambda args: signature(args) == self.signature, lambda args: function(*args))

    def describe(self, error: Exception) -> str:
        reason = f"{type(error).__name__}: {error}".splitlines()[0]
        return f"{self.kernel.function.__name__} ({reason})"

    def build(self, folder: str | None) -> Entry:
        """Compile in this process. The code is kept once it has loaded."""
        from polyshell.runtime.machine.export import export

        code = export(self.kernel.native(), self.signature, keys.usable[0])
        entry = loader.load(code)
        if folder:
            # A class that no other process could import cannot be pickled.
            with suppress(pickle.PicklingError, AttributeError):
                folders.write(folder, self.key(), pickle.dumps(code))
        return entry
