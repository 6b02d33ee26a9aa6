"""Checkpoints of a streamed conversion.

The rows go to `OUTPUT.part`. A checkpoint holds a length of that file, which is on the disk by
then, and the tasks that are left at that length. Resuming cuts the file back to it, so each row
comes exactly once.
"""

import hashlib
import json
import os
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, BinaryIO

from polyshell.algorithms.hull.cone import Description
from polyshell.algorithms.pivoting.search_tree import Task
from polyshell.errors import InputError
from polyshell.formats import atomic
from polyshell.formats.printing import format_matrix

FORMAT, VERSION = "polyshell checkpoint", 1
"""A task names rows of the tree that `vertex_tree` or `ray_tree` roots; another root needs a new version."""
_SECONDS_BETWEEN = 2.0
_CHUNK = 1 << 20


@dataclass
class Progress:
    """`tasks` are those left of tree number `stage`, or None before it starts."""

    stage: int = 0
    tasks: dict[Task, None] | None = None
    rows: int = 0
    size: int = 0
    crc: int = 0


def _digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def _crc(file: BinaryIO, start: int, stop: int, crc: int) -> int:
    """The checksum up to `stop`, from the one up to `start`."""
    file.seek(start)
    for place in range(start, stop, _CHUNK):
        crc = zlib.crc32(file.read(min(_CHUNK, stop - place)), crc)
    return crc


class Checkpoint:
    """The checkpoint file of one conversion, read if it exists."""

    def __init__(self, path: str, output: str | None, given: Description) -> None:
        if output is None or output.lower().endswith(".gz"):
            raise InputError("a checkpoint needs an output file that is not packed; give one with -o")
        self._path, self._output = atomic.path_text(path), atomic.path_text(output)
        self._part = self._output + ".part"
        if os.path.realpath(self._path) in map(os.path.realpath, (self._output, self._part)):
            raise InputError(f"the checkpoint {path} must be another file than the output")
        self._input = _digest([format_matrix(matrix).decode() for matrix in given])
        self._due = 0.0
        self._header = 0
        self._is_resumed = os.path.exists(self._path)
        self.progress = self._read() if self._is_resumed else Progress()

    def _refusal(self, reason: str) -> InputError:
        return InputError(f"cannot resume from {self._path}: {reason}")

    def _read(self) -> Progress:
        try:
            with open(self._path, "rb") as file:
                saved = json.load(file)
        except OSError as error:
            raise self._refusal(error.strerror or str(error)) from None
        except (ValueError, RecursionError):
            saved = None
        if not isinstance(saved, dict) or saved.get("format") != FORMAT:
            raise self._refusal("it is no checkpoint; name a new file")
        if saved.get("version") != VERSION:
            raise self._refusal("a newer release wrote it")
        if saved.pop("checksum", None) != _digest(saved):
            raise self._refusal("it is damaged; remove it to start again")
        if saved["input"] != self._input:
            raise self._refusal("it belongs to another input; name a new file")
        state = saved["progress"]
        tasks = dict.fromkeys(Task(tuple(cobasis), *rest) for cobasis, *rest in state["tasks"] or ())
        return Progress(**state | {"tasks": None if state["tasks"] is None else tasks})

    def _save(self) -> None:
        tasks = self.progress.tasks
        state = vars(self.progress) | {"tasks": None if tasks is None else list(tasks)}
        content = {"format": FORMAT, "version": VERSION, "input": self._input, "progress": state}
        atomic.write(self._path, [json.dumps(content | {"checksum": _digest(content)}).encode()])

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
                self._lock(file)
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

    def _lock(self, file: BinaryIO) -> None:
        try:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"another process is writing {self._part}") from None
        except (ImportError, OSError):  # Not every system or file system has locks.
            pass
