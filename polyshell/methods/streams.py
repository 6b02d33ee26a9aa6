"""Vertices, facets and edges one at a time."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from polyshell.algorithms.pivoting.reverse_search import batches, vertex_tree
from polyshell.algorithms.pivoting.search_tree import EDGES
from polyshell.algorithms.pivoting.streams import Stream, outputs
from polyshell.exact.matrix import Matrix
from polyshell.exact.word_rows import Exact, as_matrix, nonzero_rows_of
from polyshell.objects.polyhedron import Polyhedron
from polyshell.objects.rows import Kind, as_tuples
from polyshell.rules import streams  # noqa: F401 (it declares the query `stream`)

Row = tuple[Any, ...]


_BLOCK = 4096


def chosen_stream(P: Polyhedron, side: str) -> Stream:
    """The planner's stream of the rows of `side`, which is "V" or "H"."""
    return P._ask("stream", given=P._get("v_description" if side == "H" else "h_description"), side=side)


def _points(rows: Exact) -> Matrix:
    return as_matrix(rows[nonzero_rows_of(rows[:, :1])])


def _one_by_one(found: Iterable[Matrix], kind: Kind) -> Iterator[Row]:
    for batch in found:
        yield from as_tuples(batch, kind)


def _is_searched(P: Polyhedron, name: str, side: str) -> bool:
    """Whether a stream has to search: not if the rows are known, or among those of the other side."""
    return name not in P.known and side in P._known


def iter_vertices(P: Polyhedron) -> Iterator[Row]:
    if _is_searched(P, "vertices", "h_description"):
        return _one_by_one(outputs(chosen_stream(P, "V"), _points), "points")
    return iter(P.vertices)


def iter_facets(P: Polyhedron) -> Iterator[Row]:
    if _is_searched(P, "facets", "v_description"):
        return _one_by_one(outputs(chosen_stream(P, "H"), as_matrix), "inequalities")
    return iter(P.facets)


def iter_edges(P: Polyhedron) -> Iterator[tuple[Row, Row]]:
    found: Iterable[Matrix]
    if _is_searched(P, "vertices", "h_description"):
        found = batches(vertex_tree(P._get("h_description"), output=EDGES))
    else:
        vertices, edges = P.vertices._matrix, P._get("edges")
        found = (vertices[part.ravel()] for part in np.split(edges, range(_BLOCK, len(edges), _BLOCK)))
    ends = _one_by_one(found, "points")
    return zip(ends, ends, strict=True)
