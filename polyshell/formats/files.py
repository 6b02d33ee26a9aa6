"""`load` chooses a format by the content, and `save` by the suffix. Each format loads at first need."""

import os
import re
from collections.abc import Iterable
from importlib import import_module
from typing import Any

from polyshell.errors import InputError, excerpt, suggestion
from polyshell.formats import atomic, cdd
from polyshell.formats.source import LineError, decoded, parse_json, read_bytes
from polyshell.objects.polyhedron import Polyhedron

ROWS = ("points", "inequalities", "distances")
SUFFIXES = (".json", ".ine", ".ext", ".poly", ".csv")
_OTHER_TEXT = {
    r"(?i)\A\s*<(?:\?xml|object|html|!doctype)": "XML; if polymake 3 saved it, save it with polymake 4",
    r'"_type"\s*:|"format"\s*:\s*"polyshell"': "JSON, but something stands before its first `{`",
    r"\A\s*OFF\s+[0-9]|\nv .*+\n(?:(?![vf] ).*+\n){0,9}f [0-9]": "a mesh; keep its vertices, as a table",
}


def load(path: str | os.PathLike[str], rows: str | None = None) -> Any:
    """The polyhedron in a file: ours, cdd's or lrs's, polymake's, Normaliz's, or a table.

    The content tells the format, and it may be packed with gzip. `-` is standard input. `rows` says
    what the rows of a table are: `"points"` (the default), `"inequalities"` or `"distances"`.
    Distances, and PHYLIP files, give a labelled matrix for `tight_span`.

    >>> Polyhedron(vertices=[[0, 0], [1, 0], [0, 1]]).save("triangle.ext")
    >>> load("triangle.ext").n_facets
    3
    """
    if rows is not None and rows not in ROWS:
        hint = suggestion(str(rows), ROWS) or f"; it may be {', '.join(ROWS)}"
        raise InputError(f"rows cannot be {excerpt(rows)}{hint}")
    name = atomic.path_text(path)
    label = "standard input" if name == "-" else name
    try:
        return parse(decoded(read_bytes(name)), rows)
    except atomic.FileError:
        raise
    except LineError as error:
        raise InputError(f"{label}, {error}") from None
    except InputError as error:
        raise InputError(f"{label}: {error}") from None


def _format(name: str) -> Any:
    return import_module(f"polyshell.formats.{name}")


def parse(text: str, rows: str | None = None) -> Any:
    """The object in the text of a file."""
    if not re.search(r"\S", text):
        raise InputError("the file is empty")
    if re.match(r'\s*\{\s*(?:"|\}|\Z)', text):
        data = parse_json(text)
        if data.get("format") == "polyshell":
            return _format("document").read(data)
        if "_type" in data:
            return _format("polymake_reader").read(data)
        raise InputError("this JSON is neither polyshell's nor polymake's")
    if cdd.is_cdd(text.lower()):
        return cdd.read(text)
    for pattern, kind in _OTHER_TEXT.items():
        if re.search(pattern, text[:100_000]):
            raise InputError(f"it is {kind}")
    if _format("normaliz").is_normaliz(text):
        return _format("normaliz").read(text)
    if rows == "distances" or (rows is None and _format("distances").is_phylip(text)):
        return _format("distances").read(text)
    return _format("tables").read(text, rows)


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
    if suffix == ".json":
        return _format("document").chunks(saved)
    if not isinstance(saved, Polyhedron):
        raise InputError(f"{suffix} files hold only polyhedra; save this as .json")
    if suffix in (".ine", ".ext"):
        return cdd.chunks(saved, "H" if suffix == ".ine" else "V")
    return _format("polymake_writer" if suffix == ".poly" else "tables").chunks(saved)
