"""A text file of constraints, as `Polyhedron("...")` takes them. `#` starts a comment."""

import re

from polyshell.objects.polyhedron import Polyhedron
from polyshell.text.scanning import reserve_digits
from polyshell.text.source import Source

_RELATION = re.compile(r'[<>=≤≥⩽⩾]++(?! *+[,;|"])')
"""A relation that is not a cell of a table."""

_TABLE_ROW = re.compile(r"[\s,;|\[\]()\"]*+(?>(?:[^\W\d]\w*+[\s,;|\"]++)?)[-+.0-9][-+.0-9eE/\s,;|\[\]()\"]*+")


def _uncommented(text: str) -> str:
    return re.sub("#.*", "", text)


def recognises(source: Source) -> bool:
    """Most lines have a relation. A table may have one in its title, but it has rows of numbers too."""
    lines = [line for line in _uncommented(source.head).split("\n") if line.strip()]
    others = [line for line in lines if not _RELATION.search(line)]
    return len(others) < len(lines) >= 2 * len(others) and not any(map(_TABLE_ROW.fullmatch, others))


def read(source: Source) -> Polyhedron:
    text = _uncommented(source.text)
    reserve_digits(text)
    return Polyhedron(text + "\n")
