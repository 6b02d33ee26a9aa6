"""`load` chooses a format by the content, and `save` by the suffix."""

import os
import warnings
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypedDict, Unpack, overload

import numpy as np

from polyshell.errors import InputError, as_integer, excerpt, suggestion
from polyshell.formats.registry import FORMATS, format_of
from polyshell.objects.polyhedron import Polyhedron
from polyshell.storage import atomic
from polyshell.text.source import FileWarning, LineError, Source, read_bytes

if TYPE_CHECKING:
    from polyshell.catalogue.metrics import DistanceMatrix

ROWS = ("points", "inequalities", "distances")
_READERS = {entry.name: entry for entry in FORMATS if entry.name}
_WRITERS = {suffix: entry for entry in FORMATS for suffix in entry.suffixes}
NAMES, SUFFIXES = tuple(sorted(_READERS)), tuple(_WRITERS)

_Path = str | os.PathLike[str]


class _TableOptions(TypedDict, total=False):
    header: bool | None
    columns: Sequence[int | str] | None
    sheet: str | None


class _Options(_TableOptions, total=False):
    tolerance: Any


@overload
def load(  # type: ignore[overload-overlap]
    path: _Path, rows: Literal["distances"], *, format: str | None = None, **options: Unpack[_Options]
) -> "DistanceMatrix": ...
@overload
def load(path: _Path, rows: None = None, *, format: Literal["phylip", "nexus"]) -> "DistanceMatrix": ...  # type: ignore[overload-overlap]
@overload
def load(path: _Path, rows: None = None, *, format: Literal["polyshell"]) -> Any: ...
@overload
def load(
    path: _Path,
    rows: Literal["points", "inequalities"] | None = None,
    *,
    format: str | None = None,
    **options: Unpack[_Options],
) -> Polyhedron: ...
@overload
def load(
    path: _Path, rows: str | None, *, format: str | None = None, **options: Unpack[_Options]
) -> "Polyhedron | DistanceMatrix": ...
def load(
    path: _Path,
    rows: str | None = None,
    *,
    format: str | None = None,
    header: bool | None = None,
    columns: Sequence[int | str] | None = None,
    sheet: str | None = None,
    tolerance: Any = None,
) -> Any:
    """The polyhedron in a file. The content tells the format, unless `format` names it.

    The file may be packed with gzip, and `-` is standard input. A file of distances gives a labelled
    matrix for `tight_span`. A file that may mean something else gives a `FileWarning`.

    A `tolerance` acts as it does in `Polyhedron(...)`.

    The other arguments are for tables. `rows` says what a row is: `"points"` (the default),
    `"inequalities"` or `"distances"`. `header` says whether the first row holds names. `columns` lists
    the columns to take, by name or by index from 0. `sheet` names a sheet of a workbook, or an array
    of an `.npz` file.

    >>> Polyhedron(vertices=[[0, 0], [1, 0], [0, 1]]).save("triangle.ext")
    >>> load("triangle.ext").n_facets
    3
    """
    loaded, problems = read(
        path, rows, format, header=header, columns=columns, sheet=sheet, tolerance=tolerance
    )
    for problem in problems:
        warnings.warn(problem, FileWarning, stacklevel=2)
    return loaded


def _checked_columns(columns: Any) -> list[int | str] | None:
    if columns is None:
        return None
    if isinstance(columns, str):
        columns = [name.strip() for name in columns.split(",")]
    listed = list(columns) if np.iterable(columns) else []
    if not listed or any(not isinstance(c, str) and as_integer(c) is None for c in listed):
        raise InputError(f"columns must be a list of names or indices, not {excerpt(columns)}")
    return [str(column) if isinstance(column, str) else int(column) for column in listed]


def as_meant(loaded: Any, tolerance: Any) -> Any:
    if tolerance is None:
        return loaded
    if not isinstance(loaded, Polyhedron):
        raise InputError("a tolerance is for a polyhedron, and this file holds something else")
    from polyshell.operations import tolerance as tolerances

    return tolerances.as_meant(loaded, tolerance)


def check_choice(option: str, value: Any, choices: tuple[str, ...]) -> None:
    if value is not None and (not isinstance(value, str) or value not in choices):
        hint = suggestion(str(value), choices) or f"; it may be {', '.join(choices)}"
        raise InputError(f"{option} cannot be {excerpt(value)}{hint}")


def placed(name: str, problem: InputError) -> str:
    """The message about a problem in the file of this name."""
    label = "standard input" if name == "-" else name
    return f"{label}{',' if isinstance(problem, LineError) else ':'} {problem}"


def read(
    path: _Path,
    rows: str | None,
    format: str | None,
    *,
    header: bool | None = None,
    columns: Sequence[int | str] | None = None,
    sheet: str | None = None,
    tolerance: Any = None,
    data: bytes | None = None,
) -> tuple[Any, list[str]]:
    """The object in a file, and the warnings about it. `data` is its content, if that has been read."""
    check_choice("rows", rows, ROWS)
    check_choice("format", format, NAMES)
    if not isinstance(header, bool | None):
        raise InputError(f"header must be True or False, not {excerpt(header)}")
    if not isinstance(sheet, str | None):
        raise InputError(f"sheet must be a name, not {excerpt(sheet)}")
    name, columns = atomic.path_text(path), _checked_columns(columns)
    try:
        source = Source(read_bytes(name) if data is None else data, name, rows, header, columns, sheet)
        return as_meant(_object_in(source, format), tolerance), [
            placed(name, each) for each in source.warnings
        ]
    except atomic.FileError:
        raise
    except InputError as error:
        raise InputError(placed(name, error)) from None


def parse(
    text: str | bytes, rows: str | None = None, *, format: str | None = None, **options: Unpack[_TableOptions]
) -> Any:
    """The object in the content of a file."""
    source = Source(text, "", rows, **options)
    parsed = _object_in(source, format)
    for problem in source.warnings:
        warnings.warn(str(problem), FileWarning, stacklevel=2)
    return parsed


def _object_in(source: Source, format: str | None) -> Any:
    entry = _READERS[format] if format else format_of(source)
    for option in ("columns", "sheet"):
        if getattr(source, option) is not None and option not in entry.options and entry.name:
            raise InputError(f"it is in the format {entry.name}, which has no {option} to choose")
    return entry.reader().read(source)


def suffix_of(path: str | os.PathLike[str]) -> str:
    """The suffix that names the format to write. Call it before long work, to refuse a wrong one early."""
    name = atomic.path_text(path)
    suffix = os.path.splitext(name.lower().removesuffix(".gz"))[1]
    if suffix not in SUFFIXES:
        raise InputError(f"cannot tell a format from the name {name}; end it in {', '.join(SUFFIXES)}")
    return suffix


def save(saved: object, path: str | os.PathLike[str]) -> None:
    """Write the file. All that it needs is computed before the file is touched."""
    atomic.write(path, _chunks(saved, suffix_of(path)))


def _chunks(saved: object, suffix: str) -> Iterable[bytes]:
    if suffix != ".json" and not isinstance(saved, Polyhedron):
        raise InputError(f"{suffix} files hold only polyhedra; save this as .json")
    return _WRITERS[suffix].chunks(saved, suffix)
