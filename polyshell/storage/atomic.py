"""Writes that happen wholly or not at all.

The bytes go to a draft beside the target, reach the disk, and only then take the target's name. So a
crash, a full disk or Ctrl-C leaves the old file as it was. On Linux the draft has no name while it is
written, and vanishes with a killed process. Elsewhere it is a hidden file, which a later writer removes.
"""

import errno
import io
import os
import re
import stat
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from typing import Any, BinaryIO

from polyshell.errors import FileError, InputError, excerpt

Path = str | os.PathLike[str]

UNFINISHED = ".polyshell-part"
"""Ends the name of a file that is being written, or whose writer was killed."""

DRAFT_NAME = rf"\.[0-9a-f]{{16}}{re.escape(UNFINISHED)}"

_ABANDONED_SECONDS = 60
_STANDARD = {"-": 1, "/dev/stdout": 1, "/dev/stderr": 2}


class Output(io.FileIO):
    """A file that may be a pipe. Windows reports a pipe without a reader as an invalid argument."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            if sys.platform == "win32" and error.errno == errno.EINVAL:
                raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE)) from None
            raise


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
        return io.BufferedWriter(Output(descriptor, "wb", closefd=False))
    try:
        old = os.stat(name)
    except FileNotFoundError:
        return _replacing(os.path.realpath(name), None)
    if not stat.S_ISREG(old.st_mode):
        return open(name, "wb")
    if not os.access(name, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    return _replacing(os.path.realpath(name), old)


def try_lock(file: BinaryIO) -> bool:
    """Lock a file until it is closed. This is False only if another writer holds the lock."""
    try:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    except (ImportError, OSError):  # Not every system or file system has locks.
        pass
    return True


@lru_cache(maxsize=1024)
def _remove_abandoned_drafts(folder: str) -> None:
    """Remove the drafts of killed writers. A process does so once for a folder, which may be large.

    A living writer locks its draft, and Windows removes no open file. The age covers the moments
    before the lock is taken and after it is let go.
    """
    with suppress(OSError), os.scandir(folder) as entries:
        for entry in entries:
            if entry.name.endswith(UNFINISHED) and re.fullmatch(DRAFT_NAME, entry.name):
                with suppress(OSError):
                    _remove_if_abandoned(entry)


def _remove_if_abandoned(draft: os.DirEntry[str]) -> None:
    if draft.is_file(follow_symlinks=False) and draft.stat().st_mtime < time.time() - _ABANDONED_SECONDS:
        with open(draft, "r+b") as file:
            is_free = try_lock(file)
        if is_free:
            os.unlink(draft)


def _nameless_file(folder: str) -> BinaryIO | None:
    """A new file in the folder that can get a name later, where the system and the file system allow it."""
    if sys.platform == "linux" and os.access("/proc/self/fd", os.X_OK):
        with suppress(OSError):
            return open(os.open(folder, os.O_TMPFILE | os.O_WRONLY, 0o666), "wb")
    return None


@contextmanager
def _replacing(target: str, old: os.stat_result | None) -> Iterator[BinaryIO]:
    folder = os.path.dirname(target)
    draft = os.path.join(folder, f".{os.urandom(8).hex()}{UNFINISHED}")
    _remove_abandoned_drafts(folder)
    try:
        nameless = _nameless_file(folder)
        with nameless or open(draft, "xb") as file:
            try_lock(file)
            if old is not None:
                place = file.fileno() if nameless else draft
                with suppress(OSError, AttributeError):
                    os.chown(place, old.st_uid, old.st_gid)
                with suppress(PermissionError):  # Some file systems have no modes.
                    os.chmod(place, stat.S_IMODE(old.st_mode))
            yield file
            file.flush()
            os.fsync(file.fileno())
            if nameless:
                # Python follows the link in /proc only if it is given some descriptor as well.
                os.link(f"/proc/self/fd/{file.fileno()}", draft, src_dir_fd=file.fileno())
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
