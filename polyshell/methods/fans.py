"""The bodies of the methods of fans: input, tests, refinements, and a polytope with a given normal fan."""

from collections.abc import Iterator
from math import lcm
from typing import Any

import numpy as np

from polyshell.algorithms.faces.descent import names_of
from polyshell.algorithms.integer_points.lattices import integer_kernel
from polyshell.errors import InputError, UndefinedError, as_integer, excerpt
from polyshell.exact.family import Family
from polyshell.exact.linear import determinant, independent_columns, independent_rows, null_space, rank
from polyshell.exact.matrix import (
    Matrix,
    from_entries,
    from_fractions,
    is_rational,
    lexicographic_order,
    nonzero_rows,
    primitive,
    product,
    stack,
    total,
    unit_row,
    zeros,
)
from polyshell.methods.gluing import common_variables, complex_parts, glued, listed_polyhedra
from polyshell.objects.arguments import common_dimension, exact_vector, homogeneous, point_row
from polyshell.objects.complex import PolyhedralComplex
from polyshell.objects.number_table import items, read_table
from polyshell.objects.polyhedron import Polyhedron, from_constraints, from_generators
from polyshell.objects.rows import Rows
from polyshell.objects.tiling import Fan
from polyshell.objects.variables import as_variables
from polyshell.runtime.progress import activity, report


def _cone(rays: Matrix, lines: Matrix) -> Polyhedron:
    return from_generators(stack(unit_row(rays.shape[1]), rays), lines)


def _ray_indices(cone: Any, place: str, count: int) -> list[int]:
    entries = list(cone) if isinstance(cone, set | frozenset) else items(cone, place, "indices of rays")
    for entry in entries:
        if (index := as_integer(entry)) is None or not 0 <= index < count:
            raise InputError(f"{place} has {excerpt(entry)}, which is no index from 0 of the {count:,} rays")
    return list(map(int, entries))


def fan_parts(cones: Any, rays: Any, lines: Any) -> dict[str, Any]:
    """The parts of the fan that a user describes."""
    if rays is None:
        if lines is not None:
            raise InputError("lines is given without rays")
        polyhedra, variables = listed_polyhedra(cones, "cones")
        for place, P in enumerate(polyhedra):
            if P.n_vertices != 1 or nonzero_rows(P.vertices._matrix[:, 1:]).any():
                raise InputError(f"cones[{place}] is no cone with its apex at the origin")
        return glued(polyhedra, variables, "cones")
    table = rays if isinstance(rays, Rows) else read_table(rays, "rays")
    variables = table._variables if isinstance(table, Rows) else as_variables(table.columns)
    read = {"rays": homogeneous(table, "rays", 0), "lines": homogeneous(lines, "lines", 0)}
    given = {name: rows for name, rows in read.items() if rows is not None}
    if not given:
        raise InputError("rays is empty, so nothing tells the dimension; give the cones as polyhedra")
    none = zeros(0, 1 + common_dimension({name: rows.shape[1] - 1 for name, rows in given.items()}))
    rays, lines = given.get("rays", none), given.get("lines", none)
    listed = enumerate(items(cones, "cones", "sets of indices") or [[]])
    sets = [_ray_indices(cone, f"cones[{place}]", len(rays)) for place, cone in listed]
    return glued([_cone(rays[members], lines) for members in sets], variables, "cones", rays)


def _is_part_of_a_basis(vectors: Matrix) -> bool:
    """Whether independent integer vectors generate all lattice points of their span."""
    if len(vectors) == vectors.shape[1]:
        return bool(abs(determinant(vectors)) == 1)
    basis, columns = integer_kernel(integer_kernel(vectors)), independent_columns(vectors)
    return bool(abs(determinant(vectors[:, columns])) == abs(determinant(basis[:, columns])))


def is_smooth(fan: Fan) -> bool:
    rays, lines = fan.rays._matrix[:, 1:], fan.lines._matrix[:, 1:]
    if not (fan.is_simplicial and is_rational(lines)):
        return False
    if not len(rays):
        return True
    rays = primitive(product(rays, integer_kernel(lines).T))  # This is the lattice modulo the lines.
    return is_rational(rays) and all(_is_part_of_a_basis(rays[cone]) for cone in fan.cells._family.tolist())


def _has_convex_support(fan: Fan, ridges: Family, around: Family) -> bool:
    """Whether the ridges that lie in one cone only are on the boundary of the hull of all cones."""
    frame = fan._generators
    if not (boundary := np.flatnonzero(around.sizes == 1).tolist()):
        return True
    facets = frame.hull(np.arange(frame.n_generators)).facets._matrix
    return all((product(facets, total(frame.rows(ridges[i])).T) == 0).any() for i in boundary)


def _relation(rays: Matrix, members: list[int], constant: int) -> list[Any]:
    """The constant, and then the linear relation among these rays in which the last counts positively."""
    (weights,) = primitive(null_space(rays[members].T)).tolist()
    row = [constant] + [0] * len(rays)
    for member, weight in zip(members, weights, strict=True):
        row[1 + member] = weight if weights[-1] > 0 else -weight
    return row


def support_numbers(fan: Fan) -> tuple[Matrix, list[Any]] | None:
    """The sorted rays, and the values there of a strictly convex function that is linear on each cone.

    Such a function exists exactly if the fan is regular. It is found by a linear program that asks for a
    bend at each ridge, and the program is the same however the rays and cones are numbered.
    """
    order = lexicographic_order(fan.rays._matrix)
    rays, names = fan.rays._matrix[order], names_of(order, len(order))
    if not fan.is_pure or rank(rays) + len(fan.lines) != fan.dim:
        return None
    if len(fan._cells) == 1:
        return rays, [0] * len(rays)
    ridges, around = fan._ridges()
    if not _has_convex_support(fan, ridges, around):
        return None
    cones = [sorted(names[cone].tolist()) for cone in fan.cells._family.tolist()]
    bases = [[cone[i] for i in independent_rows(rays[cone])] for cone in cones]
    flat, bent = [], []
    with activity("the bends of the fan"):
        for cone, basis in zip(cones, bases, strict=True):
            flat += [_relation(rays, [*basis, ray], 0) for ray in cone if ray not in basis]
        for done, pair in enumerate(around.tolist()):
            report(done, len(around))
            if len(pair) == 2:
                first, second = sorted(pair, key=cones.__getitem__)
                bent.append(_relation(rays, [*bases[first], min({*cones[second]} - {*cones[first]})], -1))
    width = len(rays) + 1
    bends = from_entries(list(dict.fromkeys(map(tuple, bent))), width)
    heights = from_constraints(stack(bends, np.eye(width, dtype=np.int64)[1:]), from_entries(flat, width))
    point = heights.minimize([1] * len(rays)).point
    return None if point is None else (rays, exact_vector(point, "heights"))


def polytope(fan: Fan) -> Polyhedron:
    if fan._support_numbers is None:
        raise UndefinedError("the fan is not regular, so it is the normal fan of no polyhedron")
    rays, heights = fan._support_numbers
    rows = [[height, *(-x for x in ray[1:])] for height, ray in zip(heights, rays.tolist(), strict=True)]
    P = from_constraints(from_fractions(rows, rays.shape[1]), fan.lines._matrix, fan.vertices._variables)
    points = P.vertices._matrix
    factor = lcm(*points[:, 0].tolist()) if is_rational(points) else 1
    return P if factor == 1 else P.dilation(factor)


def star_subdivision(fan: Fan, ray: Any) -> Fan:
    frame, variables = fan._generators, fan.vertices._variables
    point = point_row(ray, fan.ambient_dim, variables, "ray")
    new, lines = point.copy(), fan.lines._matrix
    new[0, 0] = 0
    if rank(stack(lines, new)) == len(lines):
        raise InputError("ray must not be zero" + " or lie in the span of the fan's lines" * bool(len(lines)))
    if not (holding := set(fan._holding(point))):
        raise InputError(f"the ray {excerpt(ray)} lies in no cone of the fan")
    cones = []
    for index in range(len(frame.cells)):
        cone = fan._cell(index)
        if index not in holding:
            cones.append(cone)
            continue
        rays, facets = cone.rays._matrix, cone.facets._matrix
        for values in product(facets[nonzero_rows(product(facets, new.T))], rays.T):
            cones.append(_cone(stack(rays[values == 0], new), lines))
    return Fan._from_parts(**glued(cones, variables, rays=stack(fan.rays._matrix, new)))


def _reaches(first: PolyhedralComplex, cell: Polyhedron) -> Any:
    """For each cell of the complex, whether it reaches to the inner side of every facet of the other cell."""
    facets, frame, cells = cell.facets._matrix, first._generators, first._cells
    facets = facets[~nonzero_rows(product(facets, frame.lines._matrix.T))]
    is_inside = np.asarray(product(frame.rows(np.arange(frame.n_generators)), facets.T) > 0, bool)
    return np.logical_or.reduceat(is_inside[cells.members], cells.offsets[:-1]).all(axis=1)


def _intersections(first: PolyhedralComplex, second: PolyhedralComplex) -> Iterator[Polyhedron]:
    """Intersections of a cell of each complex. The maximal ones are among them."""
    if first.dim < 0 or second.dim < 0:
        return
    left, right = ([each._cell(i) for i in range(len(each._cells))] for each in (first, second))
    is_solid = all(each.is_pure and each.dim == each.ambient_dim for each in (first, second))
    # Then every maximal cell of the refinement has full dimension.
    only_solid = is_solid and (first.is_complete or second.is_complete)
    reached = np.array([_reaches(first, B) for B in right]).T if only_solid else None
    for i, A in enumerate(left):
        report(i, len(left))
        if reached is None:
            near = second._boxes.near(np.array([first._boxes.low[i], first._boxes.high[i]]))
        else:
            near = np.flatnonzero(reached[i] & _reaches(second, A))
        for B in map(right.__getitem__, near.tolist()):
            rows = stack(A.facets._matrix, B.facets._matrix)
            common = from_constraints(rows, stack(A.equations._matrix, B.equations._matrix))
            if common.n_vertices and (not only_solid or common.is_full_dimensional):
                yield common


def common_refinement(first: PolyhedralComplex, second: PolyhedralComplex) -> PolyhedralComplex:
    named = {"the first complex": first, "the second": second}
    dimension = common_dimension({name: each.ambient_dim for name, each in named.items()})
    variables = common_variables({name: each.vertices._variables for name, each in named.items()})
    with activity("common refinement"):
        cells = list(_intersections(first, second))
    if isinstance(first, Fan) and isinstance(second, Fan):
        return Fan._from_parts(**glued(cells, variables))
    return PolyhedralComplex._from_parts(**complex_parts(cells, dimension, variables))
