"""Points as rbox prints them and Qhull reads them: the dimension, the number of points, the coordinates."""

import math
import re
from contextlib import suppress

from polyshell.errors import InputError
from polyshell.formats.sized import declared_numbers, hull_of
from polyshell.objects.polyhedron import Polyhedron
from polyshell.text.limits import check_size, count_in
from polyshell.text.source import LineError, Source, line_at

# For Qhull a comment runs from any word that is no number to the end of the line.
_COMMENT = re.compile(r"(?<!\S)(?![-+]?(?i:nan|inf)(?:inity)?\b)[^-+.0-9\s].*")
_SIZES = re.compile(r"\s*+([0-9]++)\s++([0-9]++)(?!\S)")
_START = re.compile(r"\s*+([0-9]++)[ \t]*+\n\s*+([0-9]++)[ \t]*+\n\s*+(.*)")
_HALFSPACES = re.compile(r"\s*+([0-9]++) ++1\s++.*+\n\s*+([0-9]++)[ \t]*+\n\s*+[0-9]++[ \t]*+\n")


def recognises(source: Source) -> bool:
    """A column of single numbers is a table, unless rbox has signed it."""
    if source.rows not in (None, "points"):
        return False
    if re.match(r"\s*+[0-9]++ ++\S*rbox\b", source.head):
        return True
    head = _COMMENT.sub("", source.head)
    if _has_halfspaces(head):
        return True
    start = _START.match(head)
    width = len(start[3].split()) if start else 0
    return start is not None and width > 1 and width in map(count_in, start.group(1, 2))


def _has_halfspaces(text: str) -> bool:
    start = _HALFSPACES.match(text)
    return start is not None and count_in(start[1]) + 1 == count_in(start[2]) > 2


def read(source: Source) -> Polyhedron:
    text = _COMMENT.sub("", source.text)
    if _has_halfspaces(text):
        raise InputError("it has the halfspaces of qhalf, and of Qhull's files only points are read")
    sizes = _SIZES.match(text)
    if sizes is None:
        raise InputError("a file of Qhull starts with the dimension and the number of points")
    dim, count = map(count_in, sizes.groups())
    body, line = text[sizes.end() :], line_at(text, sizes.end())
    # Qhull takes the two sizes in either order.
    if dim > count > 0 and len(body.lstrip().partition("\n")[0].split()) == count:
        dim, count = count, dim
    if not dim:
        raise LineError(line, "the dimension must be at least 1")
    check_size(count, dim + 1, line)
    numbers = declared_numbers(body, line, count, dim)
    if source.rows is None and "rbox" not in source.head and (other := _twin(source, body, dim, count)):
        advice = "if they are points, say so with --rows points (rows= in Python)"
        source.warn(f"the rows are read as Qhull's points, but may be {other}; {advice}")
    return hull_of(numbers, dim)


def _twin(source: Source, body: str, dim: int, count: int) -> str | None:
    """What else the rows may be, since two other kinds of file have the same layout."""
    if source.suffix in (".ext", ".gen", ".egn", ".lat", ".ht1") and "." not in body:
        return "output of Normaliz, whose rows are rays or end in a denominator"
    words = body.split(maxsplit=100 * dim)[: 100 * dim]
    normals = (map(float, words[start : start + dim - 1]) for start in range(0, len(words), dim))
    with suppress(ValueError, OverflowError):  # Qhull prints only floats.
        if count >= dim > 2 and all(math.isclose(math.hypot(*normal), 1) for normal in normals):
            return "the unit normals and offsets that `qconvex n` prints"
    return None
