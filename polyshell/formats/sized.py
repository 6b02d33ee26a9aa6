"""Shared code for the formats that declare the size of a matrix and then list its numbers."""

import numpy as np

from polyshell.exact.matrix import zeros
from polyshell.objects.polyhedron import Polyhedron, from_generators
from polyshell.text.limits import check_size
from polyshell.text.scanning import ScannedNumbers, scan
from polyshell.text.source import LineError


def declared_numbers(body: str, line: int, count: int | None, width: int) -> ScannedNumbers:
    """The numbers of `count` rows, or of any number of rows. The body starts on the line of the sizes."""
    check_size(count or 0, width, line)
    numbers, lines, lengths = scan(body, line)
    odd = np.flatnonzero(lengths != width)
    found, rest = divmod(len(numbers.numerators), width)
    # Rows may wrap, so an odd line is a fault only if the sum is wrong or each row has its own line.
    wrong = bool(rest) or count not in (None, found)
    if len(lengths) == count:
        ragged = wrong or count < 3 or (lengths[:-1] != lengths[0]).any()
    else:
        ragged = wrong and 2 * len(odd) < len(lengths)
    if ragged and len(odd):
        problem = f"the row has {lengths[odd[0]]} numbers, but line {line} declares {width}"
        raise LineError(int(lines[odd[0]]), problem)
    if wrong:
        declared = f"rows of {width} numbers" if count is None else f"{count} rows of {width} numbers"
        there = f"{len(numbers.numerators)} numbers in {len(lines)} lines" if len(odd) else f"{found} rows"
        raise LineError(line, f"it declares {declared}, but there are {there}")
    return numbers


def listed_rows(listed: list[int], count: int, line: int, option: str, noun: str = "row") -> list[int]:
    """The indices, from 0, in an option such as `linearity 2 1 3`, whose first number counts the others."""
    declared, *rows = listed
    if declared != len(rows):
        raise LineError(line, f"{option} declares {declared} {noun}s, but lists {len(rows)}")
    for row in rows:
        if not 1 <= row <= count:
            raise LineError(line, f"{option} lists {noun} {row}, but the {noun}s are 1 to {count}")
    return [row - 1 for row in rows]


def hull_of(numbers: ScannedNumbers, dim: int) -> Polyhedron:
    """The convex hull of the points whose coordinates these are, point after point."""
    check_size(0, dim + 1)
    return from_generators(numbers.matrix(dim, 1), zeros(0, dim + 1))
