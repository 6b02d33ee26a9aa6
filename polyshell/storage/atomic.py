"""Writes that happen wholly or not at all.

The bytes go to a hidden file beside the target, reach the disk, and only then take the target's
name. So a crash, a full disk or Ctrl-C leaves the old file as it was.
"""

import errno
import os
import re
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, BinaryIO

from polyshell.errors import FileError, InputError, excerpt

Path = str | os.PathLike[str]

UNFINISHED = ".polyshell-part"
"""Ends the name of a file that is being written, or whose writer was killed."""

_STANDARD = {"-": 1, "/dev/stdout": 1, "/dev/stderr": 2}


def path_text(path: Any) -> str:
    """A user's path as text, with `~` expanded."""
    if not isinstance(path, str | bytes | os.PathLike) or "\0" in os.fsdecode(path) or not os.fspath(path):
        raise InputError(f"{excerpt(path)} is not the name of a file")
    return os.path.expanduser(os.fsdecode(path))


def write(path: Path, chunks: Iterable[bytes]) -> None:
    """Make these bytes the content of the file."""
    with writing(path) as file:
        for chunk in chunks:
            file.write(chunk)


@contextmanager
def writing(path: Path) -> Iterator[BinaryIO]:
    """A binary file that replaces `path` if the block ends well. A name in `.gz` packs it.

    Permissions stay and links are followed. `-`, pipes and devices are written directly.
    """
    name = path_text(path)
    try:
        with _opened(name) as file:
            if name.lower().endswith(".gz"):
                import gzip

                packed: Any = gzip.GzipFile("", "wb", 4, file, mtime=0)
                with packed:
                    yield packed
            else:
                yield file
    except (BrokenPipeError, FileError):
        raise
    except OSError as error:
        raise FileError(f"cannot write {name}: {error.strerror or error}") from None


def _opened(name: str) -> Any:
    numbered = re.fullmatch(r"/(?:dev|proc/self)/fd/([0-9]+)", name)
    if descriptor := int(numbered[1]) if numbered else _STANDARD.get(name):
        # Opening it anew would cut off a file that the descriptor appends to.
        sys.stdout.flush()
        return open(descriptor, "wb", closefd=False)
    try:
        old = os.stat(name)
    except FileNotFoundError:
        return _replacing(os.path.realpath(name), None)
    if not stat.S_ISREG(old.st_mode):
        return open(name, "wb")
    if not os.access(name, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    return _replacing(os.path.realpath(name), old)


@contextmanager
def _replacing(target: str, old: os.stat_result | None) -> Iterator[BinaryIO]:
    folder = os.path.dirname(target)
    draft = os.path.join(folder, f".{os.urandom(8).hex()}{UNFINISHED}")
    try:
        with open(draft, "xb") as file:
            if old is not None:
                with suppress(OSError, AttributeError):
                    os.chown(draft, old.st_uid, old.st_gid)
                with suppress(PermissionError):  # Some file systems have no modes.
                    os.chmod(draft, stat.S_IMODE(old.st_mode))
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    except BaseException:
        with suppress(OSError):
            os.unlink(draft)
        raise
    with suppress(OSError):  # Not every system can open or flush a folder.
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
