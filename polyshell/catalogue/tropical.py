"""Tropical polytopes, after Develin and Sturmfels.

For an s x t matrix V, the bounded faces of {(u, w) : u_i + w_k <= V[i][k]} project one to one onto
the min-plus convex hull of the rows of V. The polyhedron has the line (1, -1), which setting the
first w to 0 removes. Its coordinates are the other w and then the u, so that projected vertices
stay in lexicographic order.

An infinite entry gives no inequality. The hull is then the image of the faces on which each row and each
column has a tight entry, and these may be unbounded. The max-plus hull of V is the
negative of the min-plus hull of -V.
"""

import math
from collections.abc import Sequence
from decimal import Decimal
from itertools import permutations
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from polyshell.algorithms.faces.descent import chained, descend, listing, names_of, renamed
from polyshell.algorithms.faces.lattice import coatoms_holding
from polyshell.algorithms.hull.redundancy import tight_sets
from polyshell.errors import InputError, excerpt
from polyshell.exact.family import Family
from polyshell.exact.linear import echelon, reduced_modulo
from polyshell.exact.matrix import Matrix, from_fractions, primitive, stack, zeros
from polyshell.objects.arguments import exact_rows, natural
from polyshell.objects.complex import LabelledComplex, PolyhedralComplex
from polyshell.objects.generator_frame import CellFrame
from polyshell.objects.number_table import is_frame, items
from polyshell.objects.polyhedron import Polyhedron, from_constraints
from polyshell.objects.rows import Rows, as_tuples
from polyshell.rules.representations import canonical_generators
from polyshell.runtime.memory import reserve


def _reserve(s: int, t: int) -> None:
    reserve(min(32 * s * t * (s + t), 10**300), "the inequalities", "choose smaller parameters")


def _envelope(V: Sequence[Sequence[Any]]) -> Polyhedron:
    s, t = len(V), len(V[0])
    _reserve(s, t)
    rows = [
        [V[i][k], *(-(j == k) for j in range(1, t)), *(-(j == i) for j in range(s))]
        for i in range(s)
        for k in range(t)
        if V[i][k] is not None
    ]
    return from_constraints(from_fractions(rows, s + t), zeros(0, s + t))


def _projected(rows: Matrix, t: int) -> Matrix:
    """The coordinates w, with the first one put back."""
    return np.insert(primitive(rows[:, :t]), 1, 0, axis=1)


def _infinite_sign(entry: Any) -> int:
    """1 for infinity and -1 for its negative, as a float, a Decimal, text or SymPy's; otherwise 0."""
    if type(entry) is int or not (
        isinstance(entry, str | float | np.floating | Decimal) or hasattr(entry, "is_Number")
    ):
        return 0
    text = str(entry).strip().lower()
    return (-1 if text[0] == "-" else 1) if text.lstrip("+-") in ("inf", "infinity", "oo") else 0


def _entries(V: Any, sign: int) -> list[list[Any]]:
    """The exact entries of V times the sign, with None for the infinite ones."""
    table = V.to_numpy() if is_frame(V) else V
    given = [items(row, f"V[{i}]", "numbers") for i, row in enumerate(items(table, "V", "rows"))]
    infinite = {
        (i, k): s for i, row in enumerate(given) for k, x in enumerate(row) if (s := _infinite_sign(x))
    }
    for (i, k), found in infinite.items():
        if found != sign:
            name, allowed = ("min", "inf") if sign > 0 else ("max", "-inf")
            raise InputError(
                f"V[{i}][{k}] is {given[i][k]}, but the infinite number of {name}-plus is {allowed}"
            )
        given[i][k] = 0
    finite = exact_rows(V if is_frame(V) and not infinite else given, "V")
    if not finite or not finite[0]:
        raise InputError("V is empty, but a tropical polytope needs a point with at least one coordinate")
    rows = [
        [None if (i, k) in infinite else sign * x for k, x in enumerate(row)] for i, row in enumerate(finite)
    ]
    for i, row in enumerate(rows):
        if all(x is None for x in row):
            raise InputError(f"V[{i}] is no tropical point, since all its entries are infinite")
    for k, column in enumerate(zip(*rows, strict=True)):
        if all(x is None for x in column):
            raise InputError(f"all entries of column {k} of V are infinite, so the hull has no finite point")
    return rows


def _covered_faces(V: Sequence[Sequence[Any]], sign: int) -> PolyhedralComplex:
    """The faces of the envelope on which each row and each column of V has a tight entry, times the sign."""
    envelope, s, t = _envelope(V), len(V), len(V[0])
    ends = np.array([(i, s + k) for i in range(s) for k in range(t) if V[i][k] is not None])

    def are_covered(faces: Family) -> NDArray[np.bool_]:
        met = np.zeros((len(faces), s + t), np.bool_)
        met[faces.owners[:, None], ends[faces.members]] = True
        return np.asarray(met.all(axis=1))

    generators, count = stack(envelope.vertices._matrix, envelope.rays._matrix), envelope.n_vertices
    tight = tight_sets(envelope._get("h_description").rows, generators).transposed
    # As sets of tight entries, larger faces are smaller, so the descent goes up from the vertices.
    corners, walls = tight.take(np.arange(count)), tight.take(np.arange(count, len(tight)))
    steps = list(descend(corners, walls, envelope.dim - envelope.n_lines - 1, are_covered))
    levels = [coatoms_holding(faces, tight) for faces in (corners, *(faces for faces, _ in steps))]
    used = np.unique(chained(*levels).members)

    signs = np.array([[1] + [sign] * t])
    lines = echelon(_projected(envelope.lines._matrix, t))
    rows = reduced_modulo(_projected(generators[used], t) * signs, lines)
    vertices, rays, lineality, order = canonical_generators(rows, lines)
    levels = [renamed(level, names_of(used[order], len(tight)), len(used)) for level in levels]
    members, dims, arcs = listing(levels, [pairs[:, ::-1] for _, pairs in steps], len(lines))
    cells = members.take(np.setdiff1d(np.arange(len(dims)), arcs[:, 0]))
    frame: Any = CellFrame(vertices, rays, lineality, cells)
    return PolyhedralComplex._from_parts(frame, members, dims, arcs)


def tropical_polytope(V: Any, convention: Literal["min", "max"] = "min") -> LabelledComplex:
    """The tropical convex hull of the rows of V, as a polyhedral complex: min-plus, or else max-plus.

    Tropical points are equal if they differ by a constant, so each of the `vertices` is shifted
    to start with 0. `vertex_of[i]` is the index of the vertex at row i.

    Entries may be `inf` for min-plus, or `-inf` for max-plus. A row with such an entry lies at infinity,
    and has no vertex. The complex is the finite part of the hull, and reaches out by its `rays`.

    >>> tropical_polytope([[0, 0, 0], [1, 2, 4]]).vertices
    (0, 0, 0)
    (0, 1, 1)
    (0, 1, 3)
    >>> tropical_polytope([[0, 0, 0], [0, 1, "-inf"]], "max").rays
    (0, 0, -1)
    """
    if not isinstance(convention, str) or convention not in ("min", "max"):
        raise InputError(f'convention must be "min" or "max", not {excerpt(convention)}')
    sign = 1 if convention == "min" else -1
    rows = _entries(V, sign)
    t = len(rows[0])
    finite = {i: row for i, row in enumerate(rows) if all(x is not None for x in row)}
    if sign > 0 and len(finite) == len(rows):
        bare = _envelope(rows).bounded_subcomplex
        kinds = {name: getattr(bare._frame, name) for name in ("vertices", "rays", "lines")}
        projected: dict[str, Any] = {
            name: Rows(_projected(own._matrix, t), own._kind) for name, own in kinds.items()
        }
        frame = bare._frame._replace(**projected)
    else:
        bare = _covered_faces(rows, sign)
        frame = bare._frame
    shifted = from_fractions([[1, *(sign * (x - row[0]) for x in row)] for row in finite.values()], t + 1)
    points = dict(zip(finite, as_tuples(shifted, "points"), strict=True))
    return LabelledComplex._around(bare, frame, {i: points.get(i) for i in range(len(rows))})


def tropical_cyclic(s: int, t: int) -> Polyhedron:
    """The simple polyhedron whose bounded faces form the tropical hull of the s x t matrix `i * k`.

    >>> P = tropical_cyclic(3, 3)
    >>> P.dim, P.n_facets, P.n_vertices
    (5, 9, 6)
    """
    s, t = natural(s, "s", 1), natural(t, "t", 1)
    _reserve(s, t)
    return _envelope([[i * k for k in range(1, t + 1)] for i in range(1, s + 1)])


def tropical_permutohedron(t: int) -> Polyhedron:
    """The polyhedron whose bounded faces form the tropical hull of all permutations of `range(t)`.

    >>> P = tropical_permutohedron(3)
    >>> P.dim, P.n_facets, P.n_vertices
    (8, 18, 15)
    """
    t = natural(t, "t", 1)
    _reserve(math.factorial(min(t, 100)), t)
    return _envelope(list(permutations(range(t))))
