"""Where machine code is kept: one file for each key, in folders that other users cannot write to.

A file appears atomically and starts with a hash of its key and content, so many processes can fill a folder
at once, and a damaged or misplaced file is never run. No failure of the disk gets out of here.
"""

import hashlib
import os
import re
import stat
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

INSTALLED = os.path.join(os.path.dirname(os.path.abspath(__file__)), "__pycache__", "kernels")
"""The folder inside the installation, which `polyshell compile` fills for all its users."""

_OURS = r"[0-9a-f]{40}\.(code|debt|lock|[0-9a-f]+\.part)"
_MOST_FILES = 3000
_LOCK_SECONDS = 60
TICK = 0.01
"""The seconds for which one byte of a debt file stands."""


def _chosen() -> list[str]:
    folder = os.environ.get("POLYSHELL_KERNELS")
    return [os.path.abspath(os.path.expanduser(folder))] if folder else []


def _personal() -> list[str]:
    """The user's cache folder, and a substitute for users without a home."""
    places = [
        (os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "polyshell-kernels"),
        (os.environ.get("TMPDIR") or "/tmp", f"polyshell-kernels-{os.geteuid()}"),
    ]
    return [os.path.join(*place) for place in places if os.path.isabs(place[0])]


def _is_trusted(status: os.stat_result) -> bool:
    # Whoever owns this source file decides what runs anyway.
    owners = (os.geteuid(), 0, os.stat(__file__).st_uid)
    return status.st_uid in owners and not status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)


def writable(for_all_users: bool = False) -> str | None:
    """The folder for new code, which is made if need be. None if there is no safe one."""
    for folder in _chosen() or [INSTALLED] * for_all_users + _personal():
        with suppress(OSError):
            os.makedirs(folder, 0o755, exist_ok=True)
            if _is_trusted(os.stat(folder)) and os.access(folder, os.W_OK | os.X_OK):
                return folder
    return None


def _seal(key: str, content: bytes) -> bytes:
    return hashlib.sha256(key.encode() + content).digest()


def read(key: str, only: str | None = None) -> bytes | None:
    """The code under this key, from the first folder that has it sound, or from the folder `only`."""
    for folder in [only] if only else _chosen() or [INSTALLED, *_personal()]:
        # The open file is checked too, since the folder could be swapped after its own check.
        with suppress(OSError):
            if _is_trusted(os.stat(folder)):
                path = os.path.join(folder, f"{key}.code")
                with open(os.open(path, os.O_RDONLY | os.O_NONBLOCK | os.O_NOFOLLOW), "rb") as file:
                    status = os.fstat(file.fileno())
                    if _is_trusted(status) and stat.S_ISREG(status.st_mode):
                        seal, content = file.read(32), file.read()
                        if seal == _seal(key, content):
                            return content
    return None


def write(folder: str, key: str, content: bytes) -> None:
    stem = os.path.join(folder, key)
    draft = f"{stem}.{os.urandom(8).hex()}.part"
    with suppress(OSError):
        with open(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o644), "wb") as file:
            file.write(_seal(key, content) + content)
        os.replace(draft, f"{stem}.code")
    for leftover in (draft, f"{stem}.debt", f"{stem}.lock"):
        with suppress(OSError):
            os.unlink(leftover)
    _prune(folder)


def _prune(folder: str) -> None:
    """Remove the files that were read longest ago, which belong to old releases."""
    with suppress(OSError), os.scandir(folder) as entries:
        ours = [entry for entry in entries if re.fullmatch(_OURS, entry.name)]
        if len(ours) > _MOST_FILES:
            for entry in sorted(ours, key=lambda entry: -entry.stat().st_atime)[_MOST_FILES // 2 :]:
                os.unlink(entry.path)


def _appending(folder: str, name: str) -> int:
    return os.open(os.path.join(folder, name), os.O_WRONLY | os.O_APPEND | os.O_CREAT | os.O_NOFOLLOW, 0o644)


def add_debt(folder: str, key: str, ticks: int) -> float:
    """Note time spent in plain Python for lack of this code. Returns the seconds that all runs have noted."""
    with suppress(OSError), open(_appending(folder, f"{key}.debt"), "ab", buffering=0) as file:
        file.write(b"." * ticks)
        return file.tell() * TICK
    return 0.0


@contextmanager
def turn(folder: str, key: str) -> Iterator[None]:
    """Wait while another process compiles this key. The lock only saves work, so the wait has a limit."""
    import fcntl

    try:
        descriptor = _appending(folder, f"{key}.lock")
    except OSError:
        yield
        return
    try:
        deadline = time.monotonic() + _LOCK_SECONDS
        while time.monotonic() < deadline:
            try:
                fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except (BlockingIOError, PermissionError):
                time.sleep(0.05)
                continue
            except OSError:  # Some file systems have no locks.
                pass
            break
        yield
    finally:
        os.close(descriptor)
