"""Streams of faces, the bounded skeleton, and the graph directed by an objective."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from polyshell.errors import UndefinedError, one_of
from polyshell.exact.description import Description
from polyshell.exact.matrix import from_fractions, product
from polyshell.exact.numbers import public, ratio
from polyshell.objects.arguments import natural, objective_vector, truth_value
from polyshell.objects.complex import PolyhedralComplex
from polyshell.objects.face import Face, FaceByFacets
from polyshell.objects.face_lattice import frozen_graph
from polyshell.objects.face_stream import FaceStream
from polyshell.objects.polyhedron import Polyhedron


def faces(P: Polyhedron, k: int) -> FaceStream:
    dim = natural(k, "k", -1)
    shape, frame = P._get("combinatorics"), P._get("frame")
    level = dim - frame.n_lines
    if dim == -1 or not 0 <= level < shape.rank:
        sizes = [0] if dim == -1 else [shape.facets.universe] if level == shape.rank else []
        improper = [Face._from(frame, np.arange(size), dim) for size in sizes]
        return FaceStream(dim, improper.__iter__, improper.__len__)

    def start() -> Iterator[Face]:
        return (Face._from(frame, members, dim) for members in shape.faces(level))

    def count() -> int:
        """`list` asks for it too, so it walks no further than listing the faces would."""
        if level in (0, shape.rank - 1):
            return len(shape.facets) if level else shape.n_vertices
        if "f_vector" in P._known or (shape.rank == 3 and not frame.n_lines):
            return P.f_vector[dim]
        return shape.first_numbers(level + 1 if shape.goes_up else shape.rank - level, shape.goes_up)[-1]

    return FaceStream(dim, start, count)


def iter_faces(P: Polyhedron) -> Iterator[FaceByFacets]:
    from polyshell.algorithms.unbounded.backtracking import faces_by_lp

    faces = faces_by_lp(Description(P.facets._matrix, P.equations._matrix))
    return (
        FaceByFacets(dim, tuple(np.flatnonzero(tight).tolist()), bounded) for dim, tight, bounded in faces
    )


def bounded_skeleton(P: Polyhedron, k: int, algorithm: str | None) -> PolyhedralComplex:
    top = natural(k, "k", -1)
    if algorithm is not None:
        one_of(algorithm, ("selective_generation", "moebius", "lp_skeleton"), "algorithm")
    return P._ask("skeleton", top=top, method=algorithm)


def vertex_digraph(P: Polyhedron, f: Any, increasing: bool) -> Any:
    increasing = truth_value(increasing, "increasing")
    # The leading 1 becomes the factor that clears the denominators.
    row = from_fractions([[1, *objective_vector(f, P.ambient_dim, P.variables)]], P.ambient_dim + 2)
    scale, form = row.tolist()[0][0], row[:, 1:].T
    if (product(P.lines._matrix, form) != 0).any():
        raise UndefinedError("the objective changes along a line, so it has no value at a minimal face")
    points, edges = P.vertices._matrix, P._get("edges")
    totals = zip(product(points, form)[:, 0].tolist(), points[:, 0].tolist(), strict=True)
    values = [ratio(total, scale * denominator) for total, denominator in totals]
    levels = np.unique(np.array(values, object), return_inverse=True)[1] * (1 if increasing else -1)
    arcs = np.concatenate([edges, edges[:, ::-1]])
    arcs = np.unique(arcs[levels[arcs[:, 0]] <= levels[arcs[:, 1]]], axis=0)
    graph = frozen_graph(len(values), arcs, directed=True)
    for data, value in zip(graph.nodes.values(), values, strict=True):
        data["value"] = public(value)
    return graph
