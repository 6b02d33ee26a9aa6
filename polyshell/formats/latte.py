"""LattE's input: the sizes `m n`, m rows `b -a1 ... -ad`, and lists of equations and non-negative variables.

A file for LattE's option `--vrep` looks the same, with homogeneous points as its rows.
"""

import re

import numpy as np

from polyshell.errors import InputError, excerpt
from polyshell.exact.matrix import stack, zeros
from polyshell.formats.cdd import from_homogeneous
from polyshell.formats.sized import declared_numbers, listed_rows
from polyshell.formats.tables.cells import without_comments
from polyshell.objects.polyhedron import Polyhedron, from_constraints
from polyshell.text.limits import count_in, reserve_matrix
from polyshell.text.source import LineError, Source, line_at

_SIZES = re.compile(r"\s*+([0-9]++)[ \t]++([0-9]++)(?!\S)")
_OPTION = re.compile(r"(?i)(linearity|nonnegative)((?>(?:\s++[0-9]++(?!\S))*))\s*+")


def recognises(source: Source) -> bool:
    """Only the options or the file's name tell it from other matrices below their sizes."""
    if not _SIZES.match(without_comments(source.head)):
        return False
    tail = source.text[-1_000_000:].lower()
    has_option = any(re.search(rf"{word}\s+[0-9]", tail) for word in ("linearity", "nonnegative"))
    return has_option or source.suffix in (".latte", ".hrep", ".vrep")


def read(source: Source) -> Polyhedron:
    text = without_comments(source.text)
    sizes = _SIZES.match(text)
    if sizes is None:
        raise InputError("a file of LattE starts with the numbers of its rows and columns")
    count, width = map(count_in, sizes.groups())
    stop = first.start() if (first := _OPTION.search(text)) else len(text)
    rows = declared_numbers(text[sizes.end() : stop], line_at(text, sizes.end()), count, width).matrix(width)
    named_vrep = re.search(r"(?i)\.vrep(?:\.latte)?(?:\.gz)?$", source.name)
    if source.rows == "points" or (named_vrep and source.rows is None):
        if first:
            raise LineError(line_at(text, stop), f"{first[1]} belongs to inequalities, and not to points")
        return from_homogeneous(rows, zeros(0, width))
    is_equation, nonnegative = np.zeros(count, bool), []
    while stop < len(text):
        option, line = _OPTION.match(text, stop), line_at(text, stop)
        if option is None or not option[2]:
            wanted = "linearity or nonnegative, with a count and that many numbers"
            raise LineError(line, f"{excerpt(text[stop:].split()[0])} stands in the place of {wanted}")
        listed = list(map(count_in, option[2].split()))
        if option[1].lower() == "linearity":
            is_equation[listed_rows(listed, count, line, "linearity")] = True
        else:
            nonnegative += listed_rows(listed, width - 1, line, "nonnegative", "variable")
        stop = option.end()
    reserve_matrix(len(nonnegative), width)
    bounds = zeros(len(nonnegative), width)
    bounds[np.arange(len(nonnegative)), np.array(nonnegative, np.int64) + 1] = 1
    return from_constraints(stack(rows[~is_equation], bounds), rows[is_equation])
