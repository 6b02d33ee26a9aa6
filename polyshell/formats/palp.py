"""PALP's matrices: the sizes, any remark, and points as the rows or the columns, whichever are more."""

import re

import numpy as np

from polyshell.errors import InputError
from polyshell.exact.matrix import zeros
from polyshell.formats.sized import declared_numbers, hull_of
from polyshell.formats.tables.cells import without_comments
from polyshell.objects.polyhedron import Polyhedron, from_constraints
from polyshell.text.limits import check_size, count_in
from polyshell.text.scanning import Numbers
from polyshell.text.source import LineError, Source, line_at

_REMARK = r"(?i:M:\s*[0-9]|(?:vertices|points|equations) of P\b|normal form of)"
_SIZES = re.compile(r"(?m)^[ \t]*+([0-9]++)[ \t]++([0-9]++)[ \t]*+(?P<remark>[^-+0-9\s].*)?$")
_SIGNED = re.compile(rf"(?m)^[ \t]*+[0-9]++[ \t]++[0-9]++[ \t]++{_REMARK}")
_WEIGHTS = re.compile(r"(?m)^[ \t]*+(?>(?:[0-9]++[ \t]++){3,})M:\s*[0-9]")


def recognises(source: Source) -> bool:
    """Only PALP's own remarks or the file's name tell it from other matrices below their sizes."""
    return source.suffix == ".palp" or bool(_SIGNED.search(source.head) or _WEIGHTS.search(source.head))


def read(source: Source) -> Polyhedron:
    text = without_comments(source.text)
    first = re.search(r"(?m)^[ \t]*[-+0-9]", text)
    sizes = first and _SIZES.match(text, first.start())
    if not sizes:
        if first and re.compile(r"(?:[ \t]*+[0-9]++){3}").match(text, first.start()):
            raise InputError("it is a weight system of PALP; `poly.x -v` turns it into vertices")
        raise InputError("a file of PALP starts with the numbers of its rows and columns")
    count, width = map(count_in, sizes.group(1, 2))
    line, body = line_at(text, sizes.start()), text[sizes.end() :]
    check_size(count, width, line)
    below = list(re.finditer(r"\S.*", body))[count:]
    if below and _SIZES.match(below[0][0]) and (len(below) > 1 or width != 2):
        problem = "a second matrix begins; a file holds one polyhedron"
        raise LineError(line + body.count("\n", 0, below[0].start()), problem)
    if (sizes["remark"] or "").lower().startswith("equations of"):
        rows = declared_numbers(body, line, count, width + 1).matrix(width + 1)
        return from_constraints(np.roll(rows, 1, axis=1), zeros(0, width + 1))
    numbers = declared_numbers(body, line, count, width)
    if count == width or not count:
        raise LineError(line, f"PALP needs more points than dimensions, so no matrix is {count} by {width}")
    if count > width:
        return hull_of(numbers, width)
    columns = (None if part is None else part.reshape(count, width).T.ravel() for part in numbers)
    return hull_of(Numbers._make(columns), count)
