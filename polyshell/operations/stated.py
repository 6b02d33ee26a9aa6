"""The operations whose results remember the rows that their operands were given by."""

from typing import Any

from polyshell.objects.polyhedron import Polyhedron
from polyshell.objects.statement import stated_by_all, stated_by_points, stated_by_tightening
from polyshell.operations import sums


def intersection(P: Polyhedron, *others: Any) -> Polyhedron:
    operands = P, *(sums._constraining(P, other) for other in others)
    return stated_by_all(sums.intersection(*operands), operands)


def convex_hull(P: Polyhedron, *others: Polyhedron) -> Polyhedron:
    return stated_by_points(sums.convex_hull(P, *others), (P, *others))


def minkowski_difference(P: Polyhedron, other: Polyhedron) -> Polyhedron:
    return stated_by_tightening(sums.minkowski_difference(P, other), P, other)
