"""Files that hold many polytopes, read record by record in constant memory."""

import io
import os
import sys
import warnings
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from importlib import import_module
from itertools import chain, islice
from typing import Any

from polyshell.errors import FileError, InputError, excerpt
from polyshell.formats import files, palp
from polyshell.formats.registry import format_of
from polyshell.formats.tables.cells import without_comments
from polyshell.objects.polyhedron import Polyhedron
from polyshell.storage import atomic
from polyshell.text.source import FileWarning, LineError, Source, plain_text, rest_of

_START = 1 << 20
"""So many bytes hold a whole block of bzip2, and so are enough to tell the format."""
_HEAD = 100_000
_LONGEST_LINE = 1 << 26
_PACKERS = {b"\x1f\x8b": "gzip", b"BZh": "bz2", b"\xfd7zXZ": "lzma"}


class _Resumed(io.RawIOBase):
    """A stream whose start has been read already, from its beginning again."""

    def __init__(self, start: bytes, rest: Any) -> None:
        self._start, self._rest = io.BytesIO(start), rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        return self._start.readinto(buffer) or self._rest.readinto(buffer)


def _lines(start: bytes, rest: Any) -> Iterator[str]:
    stream: Any = io.BufferedReader(_Resumed(start, rest))
    damage: tuple[type[Exception], ...] = (OSError, EOFError, zlib.error)
    for mark, name in _PACKERS.items():
        if start.startswith(mark):
            packer = import_module(name)
            stream, damage = packer.open(stream), (*damage, getattr(packer, "LZMAError", OSError))
    text, count = io.TextIOWrapper(stream, "utf-8-sig", "replace"), 0
    try:
        while line := text.readline(_LONGEST_LINE):
            count += 1
            if len(line) == _LONGEST_LINE:
                raise LineError(count, f"it is beyond the limit of {_LONGEST_LINE:,} characters")
            yield without_comments(plain_text(line.removesuffix("\n")))
    except damage:
        raise LineError(count + 1, "the file is damaged or cut off here") from None


def _is_palp(start: bytes, name: str) -> bool:
    head, size = [], 0
    with suppress(InputError):
        for line in _lines(start, io.BytesIO()):
            head.append(line)
            if (size := size + len(line) + 1) > _HEAD:
                break
    with suppress(InputError):
        source = Source("\n".join(head), name)
        if palp.starts_as_list(head, size > _HEAD):
            return True
        return palp.recognises(source) and format_of(source).name == "palp"
    return False


def contents(name: str, format: str | None = None) -> Iterator[palp.Record | bytes | None]:
    """The records of a list of polytopes.

    Any other file gives one item: None if it can be opened again, and otherwise its bytes.
    """
    with ExitStack() as closing:
        try:
            if name != "-":
                file: Any = closing.enter_context(open(name, "rb"))
            else:
                file = getattr(sys.stdin, "buffer", None) or io.BytesIO(sys.stdin.read().encode())
            start = file.read(_START)
        except OSError as error:
            raise FileError(f"cannot read {name}: {error.strerror or error}") from None
        if format == "palp" or (format is None and _is_palp(start, name)):
            records = palp.records(_lines(start, file), recover=True)
            first = list(islice(records, 2))
            is_plain = not start.startswith((b"BZh", b"\xfd7zXZ"))  # `load` unpacks only gzip.
            if len(first) == 2 or (first and (len(start) == _START or not is_plain)):
                yield from chain(first, records)
                return
        yield None if name != "-" and file.seekable() else start + rest_of(file)


def read_record(name: str, record: palp.Record, tolerance: Any = None) -> tuple[Polyhedron, list[str]]:
    """The polytope of a record, and the warnings about it."""
    source = Source("", name)

    def placed(problem: InputError) -> str:
        return files.placed(
            name, problem if isinstance(problem, LineError) else LineError(record[0].line, str(problem))
        )

    try:
        return files.as_meant(palp.polytope(source, record), tolerance), list(map(placed, source.warnings))
    except InputError as error:
        raise InputError(placed(error)) from None


def _polyhedra(
    name: str, format: str | None, on_error: Callable[[InputError], object] | None
) -> Iterator[Any]:
    for item in contents(name, format):
        try:
            if isinstance(item, list):
                loaded, problems = read_record(name, item)
            else:
                loaded, problems = files.read(name, None, format, data=item)
        except InputError as error:
            if on_error is None:
                raise
            on_error(error)
            continue
        for problem in problems:
            warnings.warn(problem, FileWarning, stacklevel=2)
        yield loaded


def load_all(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    on_error: Callable[[InputError], object] | None = None,
) -> Iterator[Polyhedron]:
    """A stream of the polytopes in a list of PALP's, such as Kreuzer and Skarke's, in constant memory.

    The list may be packed with gzip, bzip2 or xz, and `-` is standard input. Any other file gives the one
    object that `load` reads. A bad record raises an `InputError` that names its line. If `on_error` is a
    function, such as `print`, it gets that error instead, and the stream goes on.

    >>> from pathlib import Path
    >>> _ = Path("two.palp").write_text("2 3\\n1 0 -1\\n0 1 -1\\n2 4\\n1 0 -1 0\\n0 1 0 -1\\n")
    >>> [P.n_vertices for P in load_all("two.palp")]
    [3, 4]
    """
    files.check_choice("format", format, files.NAMES)
    if on_error is not None and not callable(on_error):
        raise InputError(f"on_error must be a function, not {excerpt(on_error)}")
    return _polyhedra(atomic.path_text(path), format, on_error)
