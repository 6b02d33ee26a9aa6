"""Where machine code is kept: one file for each key, in folders that other users cannot write to.

A file appears atomically and starts with a hash of its key and content, so many processes can fill a folder
at once, and a damaged or misplaced file is never run. No failure of the disk gets out of here.
"""

import hashlib
import os
import re
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

_HERE = os.path.dirname(os.path.abspath(__file__))
BUILT = os.path.join(_HERE, "built")
"""The code that came with the package. It is trusted as the source files beside it are."""
INSTALLED = os.path.join(_HERE, "__pycache__", "kernels")
"""The folder inside the installation, which `polyshell compile` fills for all its users."""

_OURS = r"[0-9a-f]{40}[-\w]*\.(code|debt|lock|[0-9a-f]+\.part)"
_MOST_FILES = 3000
_LOCK_SECONDS = 120
# Those of these flags that the system has.
_CAREFULLY = sum(getattr(os, name, 0) for name in ("O_NONBLOCK", "O_NOFOLLOW", "O_BINARY"))


def _chosen() -> list[str]:
    folder = os.environ.get("POLYSHELL_KERNELS")
    return [os.path.abspath(os.path.expanduser(folder))] if folder else []


def _personal() -> list[str]:
    """The user's cache folder, and a substitute for users without a home."""
    cache = os.environ.get("XDG_CACHE_HOME")
    if sys.platform == "win32":
        places = [(cache or os.environ.get("LOCALAPPDATA", ""), "polyshell-kernels")]
    else:
        places = [
            (cache or os.path.expanduser("~/.cache"), "polyshell-kernels"),
            (os.environ.get("TMPDIR") or "/tmp", f"polyshell-kernels-{os.geteuid()}"),
        ]
    return [os.path.join(*place) for place in places if os.path.isabs(place[0])]


def _is_trusted(status: os.stat_result) -> bool:
    if sys.platform == "win32":  # It tells neither owners nor modes, and keeps a user's own folders private.
        return True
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
    for folder in [only] if only else _chosen() or [BUILT, INSTALLED, *_personal()]:
        path, is_built = os.path.join(folder, f"{key}.code"), folder == BUILT
        # An installer may link the package's files to a store of its own.
        with (
            suppress(OSError),
            open(path if is_built else os.open(path, os.O_RDONLY | _CAREFULLY), "rb") as file,
        ):
            # The open file is checked too, since the folder could be swapped after its own check.
            status = os.fstat(file.fileno())
            if stat.S_ISREG(status.st_mode) and (
                is_built or all(map(_is_trusted, (status, os.stat(folder))))
            ):
                seal, content = file.read(32), file.read()
                if seal == _seal(key, content):
                    return content
    return None


def write(folder: str, key: str, content: bytes) -> None:
    stem = os.path.join(folder, key)
    draft = f"{stem}.{os.urandom(8).hex()}.part"
    with suppress(OSError):
        with open(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL | _CAREFULLY, 0o644), "wb") as file:
            file.write(_seal(key, content) + content)
        os.replace(draft, f"{stem}.code")
    for leftover in (draft, f"{stem}.lock"):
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


@contextmanager
def turn(folder: str | None, key: str) -> Iterator[None]:
    """Wait while another process compiles this key. The lock only saves work, so it may fail or time out."""
    with ExitStack() as stack:
        if folder and sys.platform != "win32":
            import fcntl

            with suppress(OSError):
                lock = os.open(
                    os.path.join(folder, f"{key}.lock"), os.O_WRONLY | os.O_CREAT | _CAREFULLY, 0o644
                )
                stack.callback(os.close, lock)
                for _ in range(20 * _LOCK_SECONDS):
                    with suppress(BlockingIOError, PermissionError):
                        fcntl.lockf(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                        break
                    time.sleep(0.05)
        yield
