"""Vertices, facets and edges one at a time, by reverse search, in memory that does not grow."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from polyshell.algorithms.pivoting.reverse_search import batches, ray_tree, vertex_tree
from polyshell.algorithms.pivoting.search_tree import EDGES
from polyshell.exact.linear import reduced_modulo
from polyshell.exact.matrix import Matrix, nonzero_rows
from polyshell.objects.polyhedron import Polyhedron, method
from polyshell.objects.rows import Kind, Rows, as_tuples

Row = tuple[Any, ...]
_BLOCK = 4096


def one_by_one(found: Iterable[Matrix], kind: Kind) -> Iterator[Row]:
    for batch in found:
        yield from as_tuples(batch, kind)


def is_searched(polyhedron: Polyhedron, name: str, side: str) -> bool:
    """Whether a stream has to search: not if the rows are known, or among those of the other side."""
    return name not in polyhedron.known and side in polyhedron._store.values


def facet_rows(batch: Matrix, equations: Rows) -> Matrix:
    """The canonical facets among the rays that a `ray_tree` found."""
    rows = reduced_modulo(batch[:, 1:], equations._matrix)
    return rows[nonzero_rows(rows[:, 1:])]


@method()
def iter_vertices(self: Polyhedron) -> Iterator[Row]:
    """Each row of `vertices` once, in no promised order. From inequalities, none of them is kept.

    >>> next(polytopes.cube(40).iter_vertices()) in polytopes.cube(40)
    True
    """
    if is_searched(self, "vertices", "h_description"):
        return one_by_one(batches(vertex_tree(self._store.get("h_description"))), "points")
    return iter(self.vertices)


@method()
def iter_facets(self: Polyhedron) -> Iterator[Row]:
    """Each row of `facets` once, in no promised order. From generators, none of them is kept.

    >>> sorted(Polyhedron(vertices=[[0], [1], [2]]).iter_facets())
    [(0, 1), (2, -1)]
    """
    if is_searched(self, "facets", "v_description"):
        found = batches(ray_tree(self._store.get("v_description")))
        return one_by_one((facet_rows(batch, self.equations) for batch in found), "inequalities")
    return iter(self.facets)


@method()
def iter_edges(self: Polyhedron) -> Iterator[tuple[Row, Row]]:
    """Each edge of `graph` once, as its two vertices, the lesser first; in no promised order.

    From inequalities, nothing is kept. From generators, the facets are computed first.

    >>> sorted(Polyhedron(inequalities=[[0, 1, 0], [0, 0, 1], [1, -1, -1]]).iter_edges())
    [((0, 0), (0, 1)), ((0, 0), (1, 0)), ((0, 1), (1, 0))]
    """
    found: Iterable[Matrix]
    if is_searched(self, "vertices", "h_description"):
        found = batches(vertex_tree(self._store.get("h_description"), output=EDGES))
    else:
        vertices, edges = self.vertices._matrix, self._store.get("edges")
        found = (vertices[part.ravel()] for part in np.split(edges, range(_BLOCK, len(edges), _BLOCK)))
    ends = one_by_one(found, "points")
    return zip(ends, ends, strict=True)
