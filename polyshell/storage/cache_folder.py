"""The cache on disk: one file for each property of each object, within a bound on their total size.

A file is written atomically and starts with a hash of its name and content, so processes share a
folder without locks, and a damaged or misplaced file is never believed. The time of last change is
the time of last use.
"""

import hashlib
import os
import re
import time
from collections.abc import Iterator
from contextlib import suppress

from polyshell.storage import atomic

_SUFFIX = ".polyshell-cache"
_OURS = rf"[0-9a-f]{{64}}-\w+{re.escape(_SUFFIX)}|{atomic.DRAFT_NAME}"
_ABANDONED_SECONDS = 3600


def _seal(name: str, content: bytes) -> bytes:
    digest = hashlib.sha256(name.encode())
    digest.update(content)
    return digest.hexdigest().encode()


class Folder:
    """Bytes under names that start with a key. An error of the disk is treated as a missing entry."""

    def __init__(self, path: str, max_bytes: int) -> None:
        self.path = path
        self.max_bytes = max_bytes

    def _place(self, name: str) -> str:
        return os.path.join(self.path, name + _SUFFIX)

    def get(self, name: str) -> bytes | None:
        try:
            with open(self._place(name), "rb") as file:
                seal, content = file.readline(100), file.read()
        except OSError:
            return None
        if seal != _seal(name, content) + b"\n":
            self.remove(name)
            return None
        with suppress(OSError):
            os.utime(self._place(name))
        return content

    def put(self, name: str, content: bytes) -> None:
        seal = _seal(name, content) + b"\n"
        size = len(seal) + len(content)
        if size <= self.max_bytes:
            with suppress(OSError):
                os.makedirs(self.path, 0o700, exist_ok=True)
                atomic.write(self._place(name), [seal, content])
                self._shrink()

    def remove(self, name: str) -> None:
        with suppress(OSError):
            os.unlink(self._place(name))

    def _files(self) -> Iterator[tuple[float, int, str]]:
        """The time of last use, the size and the path of each of our files."""
        with suppress(OSError), os.scandir(self.path) as entries:
            for entry in entries:
                with suppress(OSError):
                    if re.fullmatch(_OURS, entry.name) and entry.is_file(follow_symlinks=False):
                        yield entry.stat().st_mtime, entry.stat().st_size, entry.path

    def _shrink(self) -> None:
        total = 0
        for used, size, path in sorted(self._files(), reverse=True):
            finished = path.endswith(_SUFFIX)
            total += size * finished
            if total > self.max_bytes if finished else used < time.time() - _ABANDONED_SECONDS:
                with suppress(OSError):
                    os.unlink(path)

    def usage(self) -> tuple[int, int]:
        """The number of entries, and the bytes of all our files."""
        files = list(self._files())
        return sum(path.endswith(_SUFFIX) for *_, path in files), sum(size for _, size, _ in files)

    def clear(self) -> None:
        """Remove our files, and no others. Unlike the other methods, this one raises on failure."""
        for *_, path in list(self._files()):
            try:
                os.unlink(path)
            except FileNotFoundError:
                continue
            except OSError as error:
                raise atomic.FileError(f"cannot remove {path}: {error.strerror}") from None
