"""Zonotopes from their generators. `operations/zonotopes.py` has the formulas."""

from typing import Any

from polyshell.errors import InputError
from polyshell.exact.matrix import from_fractions, zeros
from polyshell.objects.arguments import exact_vector
from polyshell.objects.number_table import items, read_table
from polyshell.objects.polyhedron import Polyhedron
from polyshell.objects.variables import as_variables
from polyshell.operations import zonotopes
from polyshell.operations.summands import Sum


def zonotope(generators: Any, center: Any = None) -> Polyhedron:
    """The Minkowski sum of the segments from the origin to each generator.

    With a `center` c, it is the set of all c + t1 g1 + ... + tn gn with each t between -1 and 1, as in
    control theory. Each generator g then reaches from the center to both sides.

    >>> polytopes.zonotope([[1, 0], [0, 1], [1, 1]]).n_vertices
    6
    >>> polytopes.zonotope([[1, 0], [0, 2]], center=[5, 5]).bounding_box
    Box(lower=(4, 3), upper=(6, 7))
    """
    table = read_table(generators, "generators")
    (count, d), variables = table.shape, as_variables(table.columns)
    if center is None:
        if not count:
            raise InputError("a zonotope needs at least one generator, which tells the dimension")
        return zonotopes.zonotope(zonotopes.from_origin(table.matrix(1)), variables)
    if not table.blocks:
        d = len(items(center, "center", "numbers"))
    point = from_fractions([[1, *exact_vector(center, "center", d, variables)]], d + 1)
    return zonotopes.zonotope(Sum.of(point, table.matrix(1) if count else zeros(0, d + 1)), variables)
