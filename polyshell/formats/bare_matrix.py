"""A matrix of integers below a line with its sizes. LattE and PALP both write that, so we must guess."""

import re

from polyshell.formats import latte, palp
from polyshell.formats.sized import declared_numbers, hull_of
from polyshell.formats.tables.cells import without_comments
from polyshell.objects.polyhedron import Polyhedron
from polyshell.text.limits import count_in
from polyshell.text.source import Source, line_at

_SIZES = re.compile(r"\s*+([0-9]++)[ \t]++([0-9]++)(?P<remark>[ \t]++[^-+.0-9\s].*+)?[ \t]*+(?=\n)")
_TRIED_ENTRIES = 5000


def recognises(source: Source) -> bool:
    """Above two columns the sizes look like one more row, so that case is left to the tables."""
    sizes = _SIZES.match(without_comments(source.head))
    if sizes is None or source.rows or source.header is not None or source.columns:
        return False
    body, width = without_comments(source.text)[sizes.end() :], count_in(sizes[2])
    fits = len(body.lstrip().partition("\n")[0].split()) == width > 2
    return fits and not re.search(r"[^-+0-9\s]", body)


def read(source: Source) -> Polyhedron:
    text = without_comments(source.text)
    sizes = _SIZES.match(text)
    assert sizes is not None
    count, width = map(count_in, sizes.group(1, 2))
    line = line_at(text, sizes.end())
    numbers = declared_numbers(text[sizes.end() :], line, count, width)

    def warn(guess: str) -> None:
        choices = "--from latte, --from palp or --rows points (format= or rows= in Python)"
        source.warn(f"this is the size of the matrix, and {guess}; say what it is with {choices}", line)

    if 0 < count < width:
        warn("it looks like PALP, whose columns are the points, so it is read that way")
        return palp.read(source)
    if not sizes["remark"] and count * width <= _TRIED_ENTRIES:
        polyhedron = latte.read(source)
        if not polyhedron.is_empty and polyhedron.is_bounded:
            warn("its rows are read as LattE's inequalities, since they bound a polytope")
            return polyhedron
    warn("its rows are read as points, as in PALP, though LattE's inequalities look the same")
    return hull_of(numbers, width)
