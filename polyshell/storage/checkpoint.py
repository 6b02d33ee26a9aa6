"""Checkpoints of a streamed conversion.

The rows go to `OUTPUT.part`. A checkpoint holds a length of that file, which is on the disk by
then, and the tasks that are left at that length. Resuming cuts the file back to it, so each row
comes exactly once.
"""

import os
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, BinaryIO

from polyshell.algorithms.pivoting.streams import TASK_TYPES
from polyshell.errors import InputError
from polyshell.exact.description import Description
from polyshell.storage import atomic, sealed
from polyshell.text.printing import format_matrix

FORMAT, VERSION = "polyshell checkpoint", 2
"""A task names rows of the tree or the cone that its stage prepares, so a change there needs a new version.

Version 1 is version 2 without `method`. Reverse search still writes it, so older releases can resume.
"""
_FIRST_METHOD = "reverse_search"
_SECONDS_BETWEEN = 2.0
_CHUNK = 1 << 20


@dataclass
class Progress:
    """`tasks` are those that the `method` has left of a `stage`, or None before that starts."""

    method: str | None = None
    stage: int = 0
    tasks: dict[Any, None] | None = None
    rows: int = 0
    size: int = 0
    crc: int = 0


def _encoded(value: Any) -> Any:
    """Nested tuples of integers as JSON. A long integer is hexadecimal text, which has no limit in Python."""
    if isinstance(value, tuple):
        return list(map(_encoded, value))
    return value if abs(value) < 1 << 63 else hex(value)


def _decoded(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(map(_decoded, value))
    return int(value, 16) if isinstance(value, str) else value


def _crc(file: BinaryIO, start: int, stop: int, crc: int) -> int:
    """The checksum up to `stop`, from the one up to `start`."""
    file.seek(start)
    for place in range(start, stop, _CHUNK):
        crc = zlib.crc32(file.read(min(_CHUNK, stop - place)), crc)
    return crc


class Checkpoint:
    """The checkpoint file of one conversion, read if it exists."""

    def __init__(self, path: str, output: str | None, given: Description, method: str | None) -> None:
        if output is None or output.lower().endswith(".gz"):
            raise InputError("a checkpoint needs an output file that is not packed; give one with -o")
        self._path, self._output = atomic.path_text(path), atomic.path_text(output)
        self._part = self._output + ".part"
        if os.path.realpath(self._path) in map(os.path.realpath, (self._output, self._part)):
            raise InputError(f"the checkpoint {path} must be another file than the output")
        self._input = sealed.digest([format_matrix(matrix).decode() for matrix in given])
        self._due = 0.0
        self._header = 0
        self._is_resumed = os.path.exists(self._path)
        self.progress = self._read() if self._is_resumed else Progress(method)
        if method not in (None, self.progress.method):
            raise self._refusal(f"it belongs to {self.progress.method}, and not to {method}")

    def _refusal(self, reason: str) -> InputError:
        return sealed.refusal(self._path, reason)

    def _read(self) -> Progress:
        saved = sealed.read(self._path, FORMAT, VERSION)
        if saved["input"] != self._input:
            raise self._refusal("it belongs to another input; name a new file")
        progress = Progress(**{"method": _FIRST_METHOD} | saved["progress"])
        if progress.tasks is not None:
            progress.tasks = dict.fromkeys(
                TASK_TYPES[str(progress.method)](*_decoded(t)) for t in progress.tasks
            )
        return progress

    def _save(self) -> None:
        tasks = self.progress.tasks
        state = vars(self.progress) | {"tasks": None if tasks is None else _encoded(tuple(tasks))}
        version = 1 if state["method"] == _FIRST_METHOD else VERSION
        if version == 1:
            del state["method"]
        content = {"format": FORMAT, "version": version, "input": self._input, "progress": state}
        sealed.write(self._path, content)

    def note(self, file: BinaryIO) -> None:
        """Save the progress, if that is due. The file must hold just the rows that it counts."""
        if time.monotonic() >= self._due:
            progress, size = self.progress, file.tell()
            os.fsync(file.fileno())
            progress.size, progress.crc = size, _crc(file, progress.size or self._header, size, progress.crc)
            self._save()
            self._due = time.monotonic() + _SECONDS_BETWEEN

    @contextmanager
    def writing(self, header: int) -> Iterator[BinaryIO]:
        """The unfinished output, at the checkpoint's length. If the block ends well, it gets its name.

        The checksum leaves out the first `header` bytes, which change when the count is put in.
        """
        size, self._header = self.progress.size, header
        if not self._is_resumed:
            if os.path.exists(self._part):
                raise InputError(f"{self._part} is in the way, and {self._path} is not there to resume from")
            self._save()
        elif size and not os.path.exists(self._part):
            raise self._refusal(f"{self._part} is missing; remove the checkpoint to start again")
        try:
            with open(os.open(self._part, os.O_RDWR | os.O_CREAT, 0o666), "r+b") as file:
                if not atomic.try_lock(file):
                    raise InputError(f"another process is writing {self._part}")
                if _crc(file, min(header, size), size, 0) != self.progress.crc or file.tell() != size:
                    raise self._refusal(f"{self._part} has changed; remove both to start again")
                file.truncate()
                yield file
                file.flush()
                os.fsync(file.fileno())
            os.replace(self._part, self._output)
            os.unlink(self._path)
        except atomic.FileError:
            raise
        except OSError as error:
            raise atomic.FileError(f"cannot write {self._part}: {error.strerror or error}") from None
