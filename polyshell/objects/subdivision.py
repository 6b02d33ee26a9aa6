"""Subdivisions of points, and the Voronoi diagrams that are dual to those of Delaunay."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from polyshell.algorithms.faces.boxes import points_on_facets
from polyshell.algorithms.faces.descent import chained, names_of, ranks, renamed
from polyshell.algorithms.faces.lower_hull import hull_generators, lifted, sphere_centres
from polyshell.algorithms.hull.redundancy import maximal_proper_sets, tight_sets
from polyshell.algorithms.triangulations.point_set import Circuit, PointSet, flips, mask_of, members_of
from polyshell.engine.storable import storable
from polyshell.errors import UndefinedError
from polyshell.exact.description import Description
from polyshell.exact.family import Family, Indices
from polyshell.exact.linear import rank
from polyshell.exact.matrix import (
    Matrix,
    from_entries,
    from_fractions,
    is_rational,
    lexicographic_order,
    primitive,
    stack,
    zeros,
)
from polyshell.exact.numbers import public, ratio
from polyshell.exact.word_points import order_of_points
from polyshell.exact.word_rows import row_order, settled
from polyshell.objects.complex import PolyhedralComplex
from polyshell.objects.face import face_polyhedron
from polyshell.objects.generator_frame import CellFrame
from polyshell.objects.polyhedron import Polyhedron, from_constraints, from_generators
from polyshell.objects.rows import Rows, Sets
from polyshell.objects.tiling import Tiling, counted
from polyshell.runtime.attributes import cached_property


class _Hull(NamedTuple):
    """The points on the lower and on the vertical facets of the lifted points. Copies are left out."""

    cells: Family
    walls: Family


def _first_copies(rows: Matrix) -> Indices:
    """For each row, the index of the first that equals it."""
    order = lexicographic_order(rows)
    is_new = np.append(True, (rows[order[1:]] != rows[order[:-1]]).any(axis=1))
    copies = np.empty(len(rows), np.int64)
    copies[order] = order[is_new][np.cumsum(is_new) - 1]
    return copies


def _contacts(hull: Polyhedron, rows: Matrix) -> tuple[int, Indices, Indices]:
    """The number of facets of the hull of distinct rows, and the pairs of a facet and a row that lies on it.

    Most methods learn these pairs without computing the coefficients of the facets.
    """
    cone, _, found = hull._get("v_enumeration")
    if found.used is None or found.tight is None:
        touched = tight_sets(rows, found.rays)
        return len(found), touched.members, touched.owners
    used = found.used
    if cone.rows is not rows:  # The planner has put the minimal rows in their place.
        used = _first_copies(primitive(stack(rows, cone.rows)))[len(rows) + used]
    facets, members = found.tight.owners, used[found.tight.members]
    if len(others := np.flatnonzero(names_of(used, len(rows)) < 0)):
        pairs = points_on_facets(rows, others, found.rays, renamed(found.tight, used, len(rows)))
        facets, members = np.append(facets, pairs[:, 0]), np.append(members, pairs[:, 1])
    return len(found), facets, members


class _OfPoints(Tiling):
    """A complex that is defined by points, and computes its cells at first need."""

    _points: Rows
    _tolerance: Fraction | int = 0

    @property
    def _tolerance_part(self) -> dict[str, Any]:
        return {"tolerance": self._tolerance} if self._tolerance else {}

    @property
    def points(self) -> Rows:
        """The points as they were given, with their order and their repeats. A tolerance may move them."""
        return self._points

    @property
    def ambient_dim(self) -> int:
        """The dimension of the space in which the points lie."""
        return self._points.shape[1]


@storable("subdivision")
class Subdivision(_OfPoints):
    """A complex that subdivides the hull of `points`. Its `vertices` keep the order of the points.

    >>> S = regular_subdivision([[0, 0], [1, 0], [0, 1], [1, 1]], [0, 0, 0, 1])
    >>> S.cells
    {0, 1, 2}
    {1, 2, 3}
    >>> S.f_vector, S.tight_span.f_vector
    ((4, 5, 2), (2, 1))

    To make one, list its cells as sets of indices. They must cover the hull and meet in common faces.

    >>> Subdivision(S.points, [[0, 1, 3], [0, 2, 3]]).gkz_vector
    (2, 1, 1, 2)
    """

    _heights: Rows | None = None
    _listed: Sequence[list[int]] | None = None

    def __init__(self, points: Any, cells: Any) -> None:
        from polyshell.methods.subdivisions import checked_cells, point_rows

        self._points = point_rows(points, "a subdivision")
        self._listed = checked_cells(self._points, cells)

    @classmethod
    def _from_parts(  # type: ignore[override]
        cls, points: Rows, heights: Rows | None, tolerance: Fraction | int = 0, cells: Family | None = None
    ) -> "Subdivision":
        """The heights are points on a line. Without them or cells, the subdivision is that of Delaunay."""
        made = cls.__new__(cls)
        made._points, made._heights, made._tolerance = points, heights, tolerance
        made._listed = None if cells is None else cells.tolist()
        return made

    @classmethod
    def _of_cells(
        cls, points: Rows, cells: Sequence[list[int]], shared: PointSet | None = None
    ) -> "Subdivision":
        made = cls.__new__(cls)
        made._points, made._listed = points, cells
        if shared is not None:
            made._point_set = shared
        return made

    def _parts(self) -> dict[str, Any]:
        if self._listed is not None:
            return {"points": self._points, "heights": None, "cells": self._marked_cells}
        return {"points": self._points, "heights": self._heights} | self._tolerance_part

    @cached_property
    def _copies(self) -> Indices:
        """For each point, the first that is lifted to the same place."""
        parts = [rows._matrix for rows in (self._points, self._heights) if rows is not None]
        if self._listed is not None:  # A point that is in no cell is no copy of one that is.
            parts.append(np.arange(1, len(self._points) + 1)[:, None])
            parts[-1][self._marked_cells.members] = 0
        return _first_copies(np.hstack(parts))

    @cached_property
    def _originals(self) -> Indices:
        return np.flatnonzero(self._copies == np.arange(len(self._points)))

    def _listed_hull(self) -> _Hull:
        count, cells = len(self._points), self._marked_cells
        chosen = np.unique(self._copies[cells.members])
        rows = self._points._matrix[chosen]
        n_facets, facet, row = _contacts(from_generators(rows, rows[:0]), rows)
        walls = Family.from_pairs(facet, chosen[row], n_facets, count)
        kept = self._copies[cells.members] == cells.members
        cells = Family.from_pairs(cells.owners[kept], cells.members[kept], len(cells), count)
        return _Hull(cells, walls.take(np.flatnonzero(walls.sizes)))

    @cached_property
    def _hull(self) -> _Hull:
        if self._listed is not None:
            return self._listed_hull()
        count, chosen = len(self._points), self._originals
        heights = None if self._heights is None else self._heights._matrix[chosen]
        rows = hull_generators(self._points._matrix[chosen], heights)
        n_facets, facet, row = _contacts(from_generators(rows, rows[:0]), rows)
        is_point = row < len(chosen)
        facets = Family.from_pairs(facet[is_point], chosen[row[is_point]], n_facets, count)
        is_wall = np.bincount(facet[~is_point], minlength=n_facets) > 0
        cells, walls = facets.take(np.flatnonzero(~is_wall)), np.flatnonzero(is_wall & (facets.sizes > 0))
        found = _Hull(cells, facets.take(walls))
        cells, boundary = self._without_noise(found) if self._tolerance and len(chosen) > 1 else found
        return _Hull(cells.take(names_of(ranks(cells), len(cells))), boundary)

    def _without_noise(self, found: _Hull) -> _Hull:
        from polyshell.algorithms.noise.cells import merged_cells

        chosen, count = self._originals, len(self._points)
        points, places = self._points._take(chosen), names_of(chosen, count)
        heights = None if self._heights is None else np.asarray(self._heights, float)[chosen, 0]
        if (dim := rank(points._matrix) - 1) == 0:
            return found
        cells, walls = (renamed(each, places, len(chosen)) for each in found)
        merged = merged_cells(np.asarray(points, float), heights, dim, cells, walls, float(self._tolerance))
        # If all cells are slivers, the points are too close together for the tolerance to tell a shape.
        return _Hull(*(renamed(each, chosen, count) for each in merged)) if len(merged[0]) else found

    @cached_property
    def _corners(self) -> Indices:
        """The indices of the points that are vertices."""
        lower = np.flatnonzero(np.bincount(self._hull.cells.members))
        if (self._heights is None and self._listed is None) or len(lower) == 1:
            return lower
        return lower[np.sort(maximal_proper_sets(chained(*self._hull).transposed.take(lower)))]

    def _on_vertices(self, sets: Family) -> Family:
        if len(self._corners) == len(self._points):
            return sets
        return renamed(sets, names_of(self._corners, len(self._points)), len(self._corners))

    @cached_property
    def _frame(self) -> CellFrame:  # type: ignore[override]
        none = Rows(zeros(0, self.ambient_dim + 1), "vectors", self._points._variables)
        return CellFrame(self._points._take(self._corners), none, none, self._on_vertices(self._hull.cells))

    @cached_property
    def _walls(self) -> Family:  # type: ignore[override]
        return self._on_vertices(self._hull.walls)

    @cached_property
    def _marked_cells(self) -> Family:
        if self._listed is not None:
            return Family.from_sets(sorted(self._listed), len(self._points))
        cells, count = self._hull.cells, len(self._points)
        if len(self._originals) == count:
            return cells
        copies = Family.from_pairs(self._copies, np.arange(count), count, count).take(cells.members)
        return Family.from_pairs(cells.owners[copies.owners], copies.members, len(cells), count)

    @property
    def cells(self) -> Sets:
        """The maximal cells, as sets of indices into `points`.

        A cell has every point that is lifted onto its lower facet, even one that is repeated or no vertex.
        """
        return Sets(self._marked_cells)

    @cached_property
    def _vertex_of(self) -> dict[int, int]:
        places = names_of(self._corners, len(self._points))[self._copies]
        return {point: place for point, place in enumerate(places.tolist()) if place >= 0}

    @property
    def vertex_of(self) -> Mapping[int, int]:
        """For the index of each point that is a vertex, its index in `vertices`."""
        return MappingProxyType(self._vertex_of)

    @cached_property
    def _tight_span(self) -> PolyhedralComplex:
        heights = None if self._heights is None else self._heights._matrix
        if self._listed is not None:
            heights = from_fractions([[1, x] for x in self._exact_heights()], 2)
        rows = np.roll(lifted(self._points._matrix, heights), 1, axis=1)
        dual = from_constraints(rows, rows[:0]).pointed_part
        return (dual.snap(self._tolerance, "vertices") if self._tolerance else dual).bounded_subcomplex

    @property
    def tight_span(self) -> PolyhedralComplex:
        """The complex that is dual to the interior faces, with a vertex for each cell.

        It is the bounded subcomplex of the set of all (b, a) with `b + a.p >= -height` at each point p.
        """
        return self._tight_span

    @cached_property
    def _point_set(self) -> PointSet:
        return PointSet(self._points._matrix)

    @property
    def is_triangulation(self) -> bool:
        """Whether each cell is a simplex, and lists no point but its vertices."""
        return bool((self._marked_cells.sizes == self._point_set.rank).all())

    @property
    def is_fine(self) -> bool:
        """Whether each point is listed in some cell."""
        return len(np.unique(self._marked_cells.members)) == len(self._points)

    def _simplices(self, wanted: str) -> frozenset[int]:
        if not self.is_triangulation:
            raise UndefinedError(f"only a triangulation has {wanted}, but a cell has too many points")
        return frozenset(map(mask_of, self._marked_cells.tolist()))

    @property
    def is_unimodular(self) -> bool:
        """Whether this is a triangulation into lattice simplices of normalised volume 1."""
        rows = self._points._matrix[self._marked_cells.members]
        if not (self.is_triangulation and is_rational(rows) and (rows[:, 0] == 1).all()):
            return False
        return all(self._point_set.volume(simplex) == 1 for simplex in self._simplices("volumes"))

    @property
    def gkz_vector(self) -> tuple[Any, ...]:
        """For each point of a triangulation, the total normalised volume of the simplices that list it."""
        return tuple(map(public, self._point_set.gkz_vector(self._simplices("a GKZ vector"))))

    def flips(self) -> tuple["Subdivision", ...]:
        """The triangulations that are one bistellar flip away. A flip may add or remove a point."""
        simplices, own = self._simplices("flips"), self._point_set
        found = flips(simplices, own.folds(simplices))
        return tuple(Subdivision._of_cells(self._points, list(map(members_of, each)), own) for each in found)

    @cached_property
    def _conditions(self) -> tuple[list[Circuit], list[Circuit]]:
        from polyshell.methods.subdivisions import conditions

        if self.is_triangulation:
            return self._point_set.folds(self._simplices("folds")), []
        return conditions(self._point_set, self._marked_cells.tolist(), self.dual_graph.edges)

    @cached_property
    def _inducing_heights(self) -> tuple[Any, ...] | None:
        from polyshell.methods.subdivisions import heights

        if self._listed is not None or self._tolerance:
            return heights(len(self._points), *self._conditions)
        rows = lifted(self._points._matrix, None) if self._heights is None else self._heights._matrix
        return tuple(ratio(row[-1], row[0]) for row in rows.tolist())

    def _exact_heights(self) -> tuple[Any, ...]:
        if self._inducing_heights is None:
            raise UndefinedError("the subdivision is not regular, so no heights induce it")
        return self._inducing_heights

    @property
    def is_regular(self) -> bool:
        """Whether some heights induce these cells."""
        return self._inducing_heights is not None

    @property
    def heights(self) -> tuple[Any, ...]:
        """Heights for which `regular_subdivision` has these cells."""
        return tuple(map(public, self._exact_heights()))

    @property
    def secondary_cone(self) -> Polyhedron:
        """The cone of the heights that induce this subdivision or one that it refines."""
        from polyshell.methods.subdivisions import secondary_cone

        return secondary_cone(len(self._points), *self._conditions)

    def __repr__(self) -> str:
        where = f"of {counted(len(self._points), 'point')} in R^{self.ambient_dim}"
        if self._listed is None:
            return f"<{'Delaunay' if self._heights is None else 'regular'} subdivision {where}>"
        kind = "triangulation" if self.is_triangulation else "subdivision"
        return f"<{kind} {where} with {counted(len(self._listed), 'cell')}>"


def _with_upward(cells: Family, walls: Family, count: int) -> Family:
    """The facets of the lifted sites. The walls also hold the upward direction, whose index is `count`."""
    upward = np.insert(walls.members, walls.offsets[1:], count)
    sizes, members = np.append(cells.sizes, walls.sizes + 1), np.append(cells.members, upward)
    return Family.from_sizes(sizes, members, count + 1)


@storable("voronoi_diagram")
class VoronoiDiagram(_OfPoints):
    """The complex in which `cell(i)` is the set of all places that have no site nearer than `points[i]`.

    Each site has its entry in `cells`, so equal sites have equal cells.

    >>> V = voronoi_diagram([[0, 0], [2, 0], [0, 2], [2, 2]])
    >>> V.f_vector, V.vertices
    ((1, 4, 4), (1, 1))
    >>> V.cell(3).rays
    (0, 1)
    (1, 0)
    """

    def __init__(self, points: Rows, tolerance: Fraction | int = 0) -> None:
        self._points = points
        self._tolerance = tolerance
        self._dual = Subdivision._from_parts(points, None, tolerance)

    def _parts(self) -> dict[str, Any]:
        return {"points": self._points} | self._tolerance_part

    @property
    def delaunay(self) -> Subdivision:
        """The Delaunay subdivision of the sites, which has a cell for each vertex of the diagram."""
        return self._dual

    @cached_property
    def _frame(self) -> CellFrame:  # type: ignore[override]
        dual, variables = self._dual, self._points._variables
        cells, walls, count = dual._cells, dual._walls, len(dual._corners)
        spanning = sites = _with_upward(cells, walls, count)
        if self._tolerance:
            from polyshell.algorithms.noise.cells import spanning_subsets

            # The sites of a merged cell are on no common sphere, so some of them stand for it.
            floats, dim = np.asarray(dual.vertices, float), dual.dim
            spanning = _with_upward(
                spanning_subsets(floats, cells, dim + 1), spanning_subsets(floats, walls, dim), count
            )
        rows, lines = sphere_centres(dual.vertices._matrix, spanning)
        vertices, rays = rows[: len(cells)], rows[len(cells) :]
        by_place, by_direction = order_of_points(vertices), row_order(rays)
        around = sites.take(np.append(by_place, len(cells) + by_direction)).transposed
        return CellFrame(
            Rows(settled(vertices[by_place]), "points", variables),
            Rows(settled(rays[by_direction]), "vectors", variables),
            Rows(lines, "vectors", variables),
            around.take(np.searchsorted(dual._corners, dual._copies)),
        )

    @cached_property
    def _walls(self) -> Family:  # type: ignore[override]
        return Family.from_sets([], self._cells.universe)

    @cached_property
    def _powers(self) -> list[list[Any]]:
        """For each site p, a denominator, and over it the form |p|^2 - 2 p.x, least for the nearest site."""
        rows = lifted(self._points._matrix, None).tolist()
        return [[first, last, *(-2 * x for x in middle)] for first, *middle, last in rows]

    def _cell(self, index: int) -> Polyhedron:
        """The bisectors with the Delaunay neighbours describe the cell, in far shorter numbers."""
        cells, site = self._dual._hull.cells, int(self._dual._copies[index])
        others = {other for cell in cells.transposed[site].tolist() for other in cells[cell].tolist()} - {
            site
        }
        scale, *own = self._powers[site]
        rows = [
            [x * scale - y * theirs[0] for x, y in zip(theirs[1:], own, strict=True)]
            for theirs in map(self._powers.__getitem__, sorted(others))
        ]
        bisectors = Description(primitive(from_entries(rows, len(own))), zeros(0, len(own)))
        return face_polyhedron(self._frame, self._cells[index], self._dim, h_description=bisectors)

    @property
    def _tiles(self) -> Family:
        return self._cells.take(self._dual._corners)

    @cached_property
    def _dim(self) -> int:
        return self.ambient_dim

    @cached_property
    def _f_vector(self) -> tuple[int, ...]:
        return (0,) * (self.dim - self._dual.dim) + self._dual.f_vector[::-1]

    def __repr__(self) -> str:
        return f"<Voronoi diagram of {counted(len(self._points), 'site')} in R^{self.ambient_dim}>"
