"""The bounded faces of low dimension from the vertices and rays, by linear programs and without facets.

This is Proposition 9 of Herrmann, Joswig and Pfetsch. A bounded face of dimension k + 1 is spanned by a face
of dimension k and one more vertex, and a linear program decides whether these span a face: modulo the smaller
face, the vertex must be an extreme ray. The programs for one smaller face are solved together.
"""

from collections.abc import Iterator

import numpy as np

from polyshell.algorithms.linear_programs.implication import minimal_description
from polyshell.exact.description import Description
from polyshell.exact.linear import reduced_modulo
from polyshell.exact.matrix import Matrix, stack
from polyshell.runtime.progress import report

Faces = set[frozenset[int]]


def bounded_faces_by_lp(generators: Matrix, n_vertices: int, lines: Matrix, top: int) -> Iterator[Faces]:
    """For each dimension up to `top`, the bounded faces modulo the lines, as sets of vertex indices.

    `generators` has the vertices, and then the extreme rays.
    """
    level = {frozenset([vertex]) for vertex in range(n_vertices)}
    for dim in range(top + 1):
        if dim:
            lower, level = level, set()
            for done, face in enumerate(lower):
                report(done, len(lower), len(level))
                level.update(cover for cover in _covers(generators, lines, face) if max(cover) < n_vertices)
        if not level:
            return
        yield level


def _covers(generators: Matrix, lines: Matrix, face: frozenset[int]) -> Iterator[frozenset[int]]:
    """The faces of one more dimension that hold this one. Each has the generators on one extreme ray."""
    others = np.delete(np.arange(len(generators)), sorted(face))
    extreme = minimal_description(Description(generators[others], stack(generators[sorted(face)], lines)))
    on_ray: dict[tuple[int, ...], list[int]] = {tuple(ray): [] for ray in extreme.rows.tolist()}
    for index, row in zip(
        others.tolist(), reduced_modulo(generators[others], extreme.linear).tolist(), strict=True
    ):
        on_ray.get(tuple(row), []).append(index)
    return map(face.union, on_ray.values())
