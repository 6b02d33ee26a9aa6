"""A complex from polyhedra: their generators are numbered together, and they are checked to meet in faces."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from polyshell.algorithms.faces.boxes import Boxes, rough
from polyshell.errors import InputError, excerpt
from polyshell.exact.family import Family
from polyshell.exact.linear import reduced_modulo
from polyshell.exact.matrix import (
    Matrix,
    from_entries,
    lexicographic_order,
    nonzero_rows,
    point_order,
    primitive,
    product,
    stack,
    total,
    zeros,
)
from polyshell.objects.arguments import common_dimension
from polyshell.objects.complex import PolyhedralComplex
from polyshell.objects.generator_frame import CellFrame, GeneratorFrame
from polyshell.objects.number_table import items
from polyshell.objects.polyhedron import Polyhedron
from polyshell.objects.rows import Rows
from polyshell.objects.tiling import Tiling
from polyshell.objects.variables import Variables
from polyshell.runtime.progress import activity, report

Members = frozenset[int]


class _Cell(NamedTuple):
    """A given polyhedron, with its own vertices and rays and those of each facet, in the common numbering."""

    place: int
    polyhedron: Polyhedron
    members: Members
    facets: list[Members]

    def has_face(self, members: Members) -> bool:
        return members == self.members.intersection(*(facet for facet in self.facets if members <= facet))


def _generators(P: Polyhedron) -> Matrix:
    return stack(P.vertices._matrix, P.rays._matrix)


def _keys(rows: Matrix) -> list[tuple[Any, ...]]:
    return list(map(tuple, rows.tolist()))


def _numbered(polyhedra: dict[int, Polyhedron], lines: Matrix, rays: Matrix) -> tuple[Matrix, list[_Cell]]:
    """All vertices and rays, and the cells. `rays` keep their order, and the others are sorted."""
    own: dict[int, Any] = {}
    for place, P in polyhedra.items():
        report(len(own), len(polyhedra))
        own[place] = _keys(_generators(P))
    found = {key for keys in own.values() for key in keys}
    first = [key for key in dict.fromkeys(_keys(primitive(reduced_modulo(rays, lines)))) if key in found]
    rest, width = found.difference(first), lines.shape[1]
    points = from_entries([key for key in rest if key[0] != 0], width)
    others = from_entries([key for key in rest if key[0] == 0], width)
    rows = stack(points[point_order(points)], from_entries(first, width), others[lexicographic_order(others)])
    index = {key: i for i, key in enumerate(_keys(rows))}
    cells: list[_Cell] = []
    for place, P in polyhedra.items():
        report(len(cells), len(polyhedra))
        names = [index[key] for key in own[place]]
        facets = [frozenset(names[i] for i in facet) for facet in P.incidences._family.tolist()]
        cells.append(_Cell(place, P, frozenset(names), facets))
    return rows, cells


def _maximal(cells: list[_Cell]) -> list[_Cell]:
    """The cells without repeats, and without those that are faces of others."""
    unique: dict[Members, _Cell] = {}
    holders: dict[int, list[_Cell]] = {}
    for cell in cells:
        if unique.setdefault(cell.members, cell) is cell:
            for member in cell.members:
                holders.setdefault(member, []).append(cell)
    return [
        cell
        for members, cell in unique.items()
        if not any(
            members < other.members and other.has_face(members)
            for other in min((holders[member] for member in members), key=len)
        )
    ]


def _tile_their_hull(rows: Matrix, cells: list[_Cell]) -> bool:
    """A test in linear time which proves that the cells meet in faces, if they fill a convex set.

    Let each facet of a cell be on the boundary of the hull, or be a facet of just one other cell, which lies
    on its other side. Then almost all points are covered equally often, and one point tells how often.
    """
    if any(cell.polyhedron.equations != cells[0].polyhedron.equations for cell in cells):
        return False
    inner = total(rows[sorted(cells[0].members)]).T
    sides: dict[Members, list[list[Any]]] = {}
    for cell in cells:
        facets = cell.polyhedron.facets._matrix
        if cell is not cells[0] and (product(facets, inner) >= 0).all():
            return False
        for members, row in zip(cell.facets, facets.tolist(), strict=True):
            sides.setdefault(members, []).append(row)
    if any(others and others != [[-x for x in row]] for row, *others in sides.values()):
        return False
    boundary = {tuple(row) for row, *others in sides.values() if not others}
    return all((product(from_entries([row], len(row)), rows.T) >= 0).all() for row in boundary)


def _mask(flags: Any) -> int:
    return int.from_bytes(np.packbits(np.asarray(flags, bool), bitorder="little").tobytes(), "little")


class _Signs(NamedTuple):
    """As bit masks: a cell's generators, and all that are inside and outside each of its half-spaces."""

    members: int
    sides: list[tuple[int, int]]

    @classmethod
    def of(cls, cell: _Cell, rows: Matrix) -> "_Signs":
        equations = cell.polyhedron.equations._matrix
        values = product(stack(cell.polyhedron.facets._matrix, equations, -equations), rows.T)
        return cls(sum(1 << i for i in cell.members), [(_mask(row > 0), _mask(row < 0)) for row in values])


def _are_separated(first: _Signs, second: _Signs, vertices: int) -> bool:
    """Whether the cells' own hyperplanes show that they meet in a common face.

    If a hyperplane separates two faces, their intersection is that of their faces in the hyperplane.
    """
    a, b, before = first.members, second.members, None
    while before != (a, b):
        before = a, b
        for inside, outside in first.sides:
            if not b & inside:
                a, b = a & ~inside, b & ~outside
        for inside, outside in second.sides:
            if not a & inside:
                a, b = a & ~outside, b & ~inside
        if a == b or not a & vertices or not b & vertices:
            return True
    return False


def _meet_in_a_face(first: _Cell, second: _Cell) -> bool:
    """Whether an inner point of the intersection has the same least face in both cells."""
    if (common := first.polyhedron & second.polyhedron).is_empty:
        return True
    inner, faces = total(_generators(common)).T, set()
    for cell in (first, second):
        tight = np.flatnonzero(~nonzero_rows(product(cell.polyhedron.facets._matrix, inner)))
        faces.add(cell.members.intersection(*(cell.facets[i] for i in tight)))
    return len(faces) == 1


def _bad_pairs(frame: CellFrame, rows: Matrix, cells: list[_Cell]) -> Iterator[tuple[int, int]]:
    if _tile_their_hull(rows, cells):
        return
    signs, vertices = [_Signs.of(cell, rows) for cell in cells], (1 << frame.n_vertices) - 1
    # The rows are reduced modulo the lines, so the boxes need not reach along those.
    boxes = Boxes.around(frame.cells, rough(frame.vertices._matrix), frame.rays._matrix)
    for j, cell in enumerate(cells):
        report(j, len(cells))
        for i in boxes.near(np.array([boxes.low[j], boxes.high[j]]), slice(j)).tolist():
            if not _are_separated(signs[i], signs[j], vertices) and not _meet_in_a_face(cells[i], cell):
                yield cells[i].place, cell.place


def glued(
    polyhedra: Sequence[Polyhedron], variables: Variables, name: str | None = None, rays: Matrix | None = None
) -> dict[str, Any]:
    """The parts of the `Tiling` that has these polyhedra as faces. Not all of them may be empty.

    They are checked only if they have a `name`, for the messages. `rays` gives the order of the rays.
    """
    with activity("gluing the cells"):
        kept = {place: P for place, P in enumerate(polyhedra) if not P.is_empty}
        first = next(iter(kept))
        lines = kept[first].lines._matrix
        for place, P in kept.items():
            if not np.array_equal(P.lines._matrix, lines):
                raise InputError(
                    f"{name}[{first}] and {name}[{place}] contain different lines, "
                    "but all cells must have the same lineality space"
                )
        rows, cells = _numbered(kept, lines, lines[:0] if rays is None else rays)
        cells, count = _maximal(cells), int(np.count_nonzero(rows[:, 0] != 0))
        frame = CellFrame(
            Rows(rows[:count], "points", variables),
            Rows(rows[count:], "vectors", variables),
            Rows(lines, "vectors", variables),
            Family.from_sets([cell.members for cell in cells], len(rows)),
        )
        for i, j in _bad_pairs(frame, rows, cells) if name else ():
            raise InputError(f"{name}[{i}] and {name}[{j}] do not meet in a common face")
    dims = [cell.polyhedron.dim for cell in cells]
    # The faces of a simplex are found without walls.
    others = [cell for cell, dim in zip(cells, dims, strict=True) if len(cell.members) + len(lines) > dim + 1]
    walls = Family.from_sets(dict.fromkeys(facet for cell in others for facet in cell.facets), len(rows))
    return {"frame": frame, "walls": walls, "is_pure": len(set(dims)) == 1}


def common_variables(named: dict[str, Variables]) -> Variables:
    """The names of the coordinates, on which all that have any must agree."""
    given = [(name, variables) for name, variables in named.items() if variables]
    for name, variables in given:
        if variables != given[0][1]:
            raise InputError(f"{given[0][0]} and {name} have different variables: {given[0][1]}, {variables}")
    return given[0][1] if given else None


def listed_polyhedra(value: Any, name: str) -> tuple[list[Polyhedron], Variables]:
    """A user's polyhedra, which lie in one space, and the names of its coordinates."""
    polyhedra = items(value, name, "polyhedra")
    if not polyhedra:
        raise InputError(f"{name} is empty, but at least one polyhedron is needed")
    named = {f"{name}[{place}]": P for place, P in enumerate(polyhedra)}
    for place, P in named.items():
        if not isinstance(P, Polyhedron):
            raise InputError(f"{place} must be a Polyhedron, not {excerpt(P)}")
    common_dimension({place: P.ambient_dim for place, P in named.items()})
    return polyhedra, common_variables({place: P.variables for place, P in named.items()})


def complex_parts(
    polyhedra: Sequence[Polyhedron], ambient_dim: int, variables: Variables, name: str | None = None
) -> dict[str, Any]:
    """The parts of the `PolyhedralComplex` that has these polyhedra as faces."""
    if all(P.is_empty for P in polyhedra):
        none = zeros(0, ambient_dim + 1)
        frame = GeneratorFrame(*(Rows(none, kind, variables) for kind in ("points", "vectors", "vectors")))  # type: ignore[arg-type]
        return PolyhedralComplex._of_levels(frame, [])._parts()
    return PolyhedralComplex._parts(Tiling(**glued(polyhedra, variables, name)))
