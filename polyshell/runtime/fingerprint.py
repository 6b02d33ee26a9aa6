"""A hash of the code that this process runs, by which stored results are known to be its own."""

import os
import sys
import time
from collections.abc import Iterable, Iterator
from functools import cache

_IMPORTED = time.time_ns() - 20_000_000
"""A little early, since the clock that stamps files lags by up to some milliseconds."""
_PACKAGE = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
_LIBRARIES = {"flint": "python_flint"} | {
    name: name for name in ("highspy", "igraph", "llvmlite", "networkx", "numba", "numpy", "sympy")
}


def _sources(folder: str = _PACKAGE) -> Iterator[os.DirEntry[str]]:
    with os.scandir(folder) as entries:
        ordered = sorted(entries, key=lambda entry: entry.name)
    for entry in ordered:
        if entry.name.endswith(".py") and not entry.name.startswith("."):
            yield entry
        elif entry.name != "__pycache__" and entry.is_dir():
            yield from _sources(entry.path)


@cache
def _library_versions() -> list[str]:
    """The names of the libraries' metadata folders. Importing them, or `importlib.metadata`, is slow."""
    from importlib.util import find_spec

    found = []
    listing = cache(os.listdir)
    for module, distribution in _LIBRARIES.items():
        try:
            spec = find_spec(module)
        except (ImportError, ValueError):
            continue
        if spec and spec.origin:
            beside = listing(os.path.dirname(os.path.dirname(spec.origin)))
            found += [name for name in beside if name.startswith(f"{distribution}-")]
    return sorted(found)


def _digest(pieces: Iterable[bytes]) -> str:
    import hashlib

    digest = hashlib.sha256(repr((sys.version_info[:3], _library_versions())).encode())
    for piece in pieces:
        digest.update(piece + b"\0")
    return digest.hexdigest()[:32]


def current_stamp() -> str | None:
    """A hash of the files' places, sizes and times. Where stamps are equal, so are the fingerprints.

    It is None if a file has changed since the import, as when an upgrade happens during a long session.
    """
    try:
        states = [entry.stat() for entry in _sources()]
        now = time.time_ns()
        if not states or any(_IMPORTED < state.st_ctime_ns <= now for state in states):
            return None
        facts = [(state.st_ino, state.st_size, state.st_mtime_ns, state.st_ctime_ns) for state in states]
        return _digest([os.fsencode(_PACKAGE), repr(facts).encode()])
    except OSError:
        return None


code_stamp = cache(current_stamp)
"""The stamp, taken once. It is quicker to take than the fingerprint, since no file is read."""


def _contents() -> Iterator[bytes]:
    for entry in _sources():
        yield os.fsencode(entry.path[len(_PACKAGE) :])
        with open(entry.path, "rb", buffering=0) as file:
            yield file.read()


@cache
def code_fingerprint() -> str | None:
    """A hash of all our sources, and of the versions of Python and the libraries. None if it is unknown."""
    try:
        fingerprint = _digest(_contents())
    except OSError:
        return None
    return fingerprint if current_stamp() else None
