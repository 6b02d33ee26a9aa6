"""The PolyhedralSet class: every public property and method, with its type and its help.

The rules and the bodies of the methods are in `sets/`. Code that measures or samples a set reads
`S._get("partition")`, a tuple of disjoint `Piece` objects, or `S._get("solids")` if boundaries do not matter.
"""

# mypy: disable-error-code="empty-body"

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple, Never

from polyshell.engine.declarations import Rulebook
from polyshell.engine.lazy import Lazy, derived, uncached
from polyshell.engine.storable import storable
from polyshell.errors import UnknownPropertyError
from polyshell.exact.numbers import format_number
from polyshell.objects.in_lattice import Counted
from polyshell.objects.output import Plottable, Saveable, Summarised
from polyshell.objects.polyhedron import Polyhedron
from polyshell.objects.row_text import point_text
from polyshell.objects.sampled import Sampled
from polyshell.objects.set_text import headline

if TYPE_CHECKING:
    import sympy

    from polyshell.objects.annotations import Number, Point
    from polyshell.objects.quasipolynomial import QuasiPolynomial
    from polyshell.objects.rows import Rows
    from polyshell.objects.shapes import Box


@storable("supremum")
class Supremum(NamedTuple):
    """The outcome of `maximize` or `minimize` over a `PolyhedralSet`.

    `status` is "optimal", "unattained", "unbounded" or "infeasible". `value` is the supremum or infimum, and
    None for the empty set. `point` attains it, and is None unless the status is "optimal".

    >>> PolyhedralSet("0 < x <= 1").minimize("x")
    <unattained: 0>
    """

    status: str
    value: Any
    point: Point | None

    @property
    def is_attained(self) -> bool:
        """Whether some point of the set has the `value`."""
        return self.status == "optimal"

    def __repr__(self) -> str:
        if self.status in ("unbounded", "infeasible"):
            return f"<{self.status}>"
        place = "" if self.point is None else f" at {point_text(self.point, None)}"
        return f"<{self.status}: {format_number(self.value)}{place}>"


class PolyhedralSet(Lazy, Counted, Sampled, Saveable, Plottable, Summarised):
    """A finite union of convex pieces, whose inequalities may be strict. All answers are exact.

    Give one of:

    - constraints as text or SymPy relations, which may use `<`, `>`, `!=` and `or`, and rows `(b, a...)`
      in `inequalities`, `strict_inequalities` and `equations`: the points that satisfy them all.
    - polyhedra and sets, or a list of them: their union. An empty list with `ambient_dim` is the empty set.

    `P | Q`, `P.difference(Q)` and `~P` give such sets too, and they mix freely with polyhedra.

    >>> S = PolyhedralSet("0 < x < 3", "0 < y < 3", "x != y")
    >>> S.volume, S.n_lattice_points, S.n_components
    (9, 2, 2)
    """

    _book = Rulebook("polyhedral set")

    def __init__(
        self,
        *constraints: Any,
        inequalities: Any = None,
        strict_inequalities: Any = None,
        equations: Any = None,
        variables: Any = None,
        ambient_dim: int | None = None,
        **unknown: Never,
    ) -> None:
        from polyshell.sets.construction import constructed

        rows = {
            "inequalities": inequalities,
            "strict_inequalities": strict_inequalities,
            "equations": equations,
        }
        made = constructed(constraints, variables, ambient_dim, **rows, **unknown)
        self._define(**{name: made._known[name] for name in made._given})

    @derived
    def ambient_dim(self) -> int:
        """The dimension of the space in which the set lies."""

    @derived
    def variables(self) -> tuple[str, ...] | None:
        """The names of the coordinates, or None if they have none."""

    # Pieces

    @uncached
    def pieces(self) -> tuple[PolyhedralSet, ...]:
        """Disjoint convex sets, none of them empty, whose union is the set.

        They depend on how the set was made. Each is its `convex_hull()` with its `strict_inequalities`.

        >>> PolyhedralSet("0 <= x <= 2", "x != 2").pieces
        (<polyhedral set in R^1: x >= 0, x < 2>,)
        """

    @derived
    def n_pieces(self) -> int:
        """The number of `pieces`. It depends on how the set was made."""

    def merged(self) -> PolyhedralSet:
        """The same set, with pieces joined until no two together are the solutions of one system.

        If the whole set is the solutions of one system, the result has one piece.

        >>> (Polyhedron("0 <= x <= 2") | Polyhedron("1 <= x <= 3")).merged().n_pieces
        1
        """
        return _methods().merged(self)

    @derived
    def strict_inequalities(self) -> Rows:
        """Rows (b, a...) such that the set is the part of `convex_hull()` where each b + a.x > 0.

        There is one for each maximal face that is missing: the sum of the facets that contain it. It is
        undefined if no one system describes the set, and is always defined for each of the `pieces`.

        >>> PolyhedralSet("x >= 0", "y >= 0", "x + 2y > 0").strict_inequalities
        x + y > 0
        """

    # Points

    def contains(self, x: Any) -> Any:
        """Whether a point lies in the set: a bool for one point, and a bool array for rows of points.

        For a set or a polyhedron x, it is `x <= S`.

        >>> PolyhedralSet("0 < x <= 1").contains([[0], [0.5], [1]]).tolist()
        [False, True, True]
        """
        return _methods().contains(self, x)

    def locate(self, x: Any) -> Any:
        """The index in `pieces` of the piece that holds a point, or -1. Rows of points give an array.

        >>> (Polyhedron("0 <= x <= 1") | Polyhedron("2 <= x <= 3")).locate([[1], [1.5], [2]]).tolist()
        [0, -1, 1]
        """
        return _methods().locate(self, x)

    # Shape

    @derived
    def is_empty(self) -> bool:
        """Whether it has no point.

        >>> PolyhedralSet("x > 0", "x <= 0").is_empty
        True
        """

    @derived
    def dim(self) -> int:
        """The greatest dimension of a convex part. The empty set has dimension -1.

        >>> PolyhedralSet("x > 0", "y = 0").dim
        1
        """

    @derived
    def is_full_dimensional(self) -> bool:
        """Whether `dim` is `ambient_dim`."""

    @derived
    def is_bounded(self) -> bool:
        """Whether it lies in some box. The empty set is bounded."""

    @derived
    def is_convex(self) -> bool:
        """Whether it holds the segment between any two of its points. The empty set is convex.

        >>> (Polyhedron("x <= 1") | Polyhedron("x >= 0")).is_convex, PolyhedralSet("x != 0").is_convex
        (True, False)
        """

    @derived
    def is_closed(self) -> bool:
        """Whether it equals its `closure`."""

    @derived
    def is_open(self) -> bool:
        """Whether it equals its `interior`."""

    @uncached
    def closure(self) -> PolyhedralSet:
        """The set with all its limit points. If that is convex, `convex_hull()` gives it as a `Polyhedron`.

        >>> PolyhedralSet("x > 0").closure == Polyhedron("x >= 0")
        True
        """

    @derived
    def interior(self) -> PolyhedralSet:
        """The points around which a ball of the whole space lies in the set.

        >>> (Polyhedron("0 <= x <= 1") | Polyhedron("1 <= x <= 2")).interior == PolyhedralSet("0 < x < 2")
        True
        """

    @uncached
    def boundary(self) -> PolyhedralSet:
        """The `closure` without the `interior`.

        >>> list(PolyhedralSet("0 < x <= 2").boundary.lattice_points)
        [(0,), (2,)]
        """

    def convex_hull(self, *others: PolyhedralSet | Polyhedron) -> Polyhedron:
        """The closure of the convex hull of the set, and of any others, as a `Polyhedron`.

        >>> list(PolyhedralSet("0 < x < 2", "x != 1").convex_hull().vertices)
        [(0,), (2,)]
        """
        return _methods().convex_hull(self, *others)

    @derived
    def components(self) -> tuple[PolyhedralSet, ...]:
        """The connected components, in an order that depends on the point set alone.

        Closed, bounded components are sorted by their lexicographically least points.

        >>> PolyhedralSet("x != 0").components
        (<polyhedral set in R^1: x < 0>, <polyhedral set in R^1: x > 0>)
        """

    @derived
    def n_components(self) -> int:
        """The number of connected components."""

    @derived
    def is_connected(self) -> bool:
        """Whether any two of its points are joined by a path in it. The empty set is connected."""

    @derived
    def bounding_box(self) -> Box[tuple[Number | float, ...]]:
        """The `lower` and the `upper` corner of the least closed box around a set that is not empty.

        >>> PolyhedralSet("0 < x < 2", "y > x").bounding_box
        Box(lower=(0, 0), upper=(2, inf))
        """

    # Measures and lattice points

    @derived
    def volume(self) -> Number | float:
        """The Euclidean volume in the ambient space. It may be `math.inf`.

        >>> (2 * polytopes.cube(2)).difference(polytopes.cube(2)).volume
        12
        """

    @derived
    def lattice_points(self) -> Rows:
        """The points with integer coordinates, in lexicographic order. There must be finitely many.

        >>> list(PolyhedralSet("0 < x < 4", "x != 2").lattice_points)
        [(1,), (3,)]
        """

    @derived
    def n_lattice_points(self) -> int | float:
        """The number of points with integer coordinates, found without storing them. It may be `math.inf`.

        >>> PolyhedralSet("0 < x < y < 1000").n_lattice_points
        498501
        """

    @derived
    def ehrhart_quasipolynomial(self) -> QuasiPolynomial:
        """The number of lattice points in t times a bounded set, for all t >= 1.

        >>> PolyhedralSet("0 < x < y < 1").ehrhart_quasipolynomial
        t**2/2 - 3*t/2 + 1
        """

    @uncached
    def ehrhart_series(self) -> sympy.Expr:
        """The series of those numbers. Its constant term is 1 if the set is closed and not empty, else 0.

        >>> PolyhedralSet("0 < x <= 1").ehrhart_series
        t/(1 - t)**2
        """

    def hilbert_series(self, grading: Any = None) -> sympy.Expr:
        """The sum of t^degree over the lattice points of a union of cones, as for a polyhedron.

        >>> PolyhedralSet("x > y >= 0").hilbert_series([1, 1])
        t/((1 - t)*(1 - t**2))
        """
        from polyshell.sets.series import hilbert_series

        return self.in_lattice.hilbert_series if grading is None else hilbert_series(self, grading)

    @uncached
    def generating_function(self) -> sympy.Expr:
        """The sum of the monomials whose exponents are the lattice points. Its form may depend on the pieces.

        >>> PolyhedralSet("x > 0").generating_function
        x/(1 - x)
        """

    def integrate(self, f: Any, measure: str = "ambient") -> Number:
        """The exact integral of a polynomial, as for a polyhedron. Only parts of the top dimension count.

        >>> PolyhedralSet("-1 < x < 1", "x != 0").integrate("x^2")
        Fraction(2, 3)
        """
        from polyshell.sets.series import integrate

        return integrate(self, f, measure)

    def lattice_sum(self, f: Any) -> Number:
        """The sum of a polynomial over the lattice points.

        >>> PolyhedralSet("0 < x < 4").lattice_sum("x")
        6
        """
        from polyshell.sets.series import lattice_sum

        return lattice_sum(self, f)

    # Linear programs

    def maximize(self, c: Any) -> Supremum:
        """The supremum of c.x, with `status`, `value` and `point`. `c` is given as for a polyhedron.

        The status is "unattained" if no point of the set reaches the value. Otherwise `point` depends on the
        set alone, and is the lexicographically least optimal point if there is a least one.

        >>> S = PolyhedralSet("0 <= x < 1", "0 <= y <= 1")
        >>> S.maximize("x"), S.maximize("y")
        (<unattained: 1>, <optimal: 1 at (0, 1)>)
        """
        from polyshell.sets.optimization import optimize

        return optimize(self, c, 1)

    def minimize(self, c: Any) -> Supremum:
        """The infimum of c.x; otherwise like `maximize`.

        >>> PolyhedralSet("x >= 1", "x != 2").minimize("x")
        <optimal: 1 at (1)>
        """
        from polyshell.sets.optimization import optimize

        return optimize(self, c, -1)

    # Operations. An operand is a set, a polyhedron, a list of those, or a constraint in the set's variables.

    def union(self, *others: Any) -> PolyhedralSet:
        """The union with sets, polyhedra or constraints; also `S | T`.

        >>> PolyhedralSet("x > 0").union("x < 0") == PolyhedralSet("x != 0")
        True
        """
        return _construction().union(self, *others)

    def intersection(self, *others: Any) -> PolyhedralSet:
        """The intersection with sets, polyhedra or constraints; also `S & T`.

        >>> PolyhedralSet("x > 0").intersection("x < 2").volume
        2
        """
        return _construction().intersection(self, *others)

    def difference(self, *others: Any) -> PolyhedralSet:
        """The points that lie in none of the others. `S - T` is the `minkowski_difference` instead.

        >>> PolyhedralSet("x > 0").difference("x > 1") == PolyhedralSet("0 < x <= 1")
        True
        """
        return _construction().difference(self, *others)

    def symmetric_difference(self, other: Any) -> PolyhedralSet:
        """The points that lie in just one of the two; also `S ^ T`.

        >>> PolyhedralSet("x > 0").symmetric_difference("x >= 0") == Polyhedron("x = 0")
        True
        """
        return _construction().symmetric_difference(self, other)

    def complement(self) -> PolyhedralSet:
        """The rest of the space; also `~S`.

        >>> PolyhedralSet("x > 0").complement() == Polyhedron("x <= 0")
        True
        """
        return _construction().complement(self)

    def translation(self, vector: Any) -> PolyhedralSet:
        """The set moved by a vector; also `S + vector`.

        >>> PolyhedralSet("x > 0").translation([2]) == PolyhedralSet("x > 2")
        True
        """
        return _methods().translation(self, vector)

    def dilation(self, factor: Any) -> PolyhedralSet:
        """The set scaled about the origin by any number; also `factor * S`.

        >>> PolyhedralSet("x > 1").dilation(-2) == PolyhedralSet("x < -2")
        True
        """
        return _methods().dilation(self, factor)

    def affine_image(self, A: Any, b: Any = None) -> PolyhedralSet:
        """The image under x -> A x + b. The matrix may have any shape and rank. `A @ S` leaves b out.

        >>> PolyhedralSet("x > 0", "y >= 1").affine_image([[1, 1]]) == PolyhedralSet("x > 1")
        True
        """
        return _methods().affine_image(self, A, b)

    def affine_preimage(self, A: Any, b: Any = None) -> PolyhedralSet:
        """The points x for which A x + b lies in the set.

        >>> PolyhedralSet("t != 0").affine_preimage([[1, -1]]) == PolyhedralSet("x != y")
        True
        """
        return _methods().affine_preimage(self, A, b)

    def projection(self, coordinates: Any) -> PolyhedralSet:
        """The projection onto the given coordinates, which are indices from 0 or names of variables.

        >>> PolyhedralSet("0 <= x < y <= 1").projection("y") == PolyhedralSet("0 < y <= 1")
        True
        """
        return _methods().projection(self, coordinates)

    def product(self, other: PolyhedralSet | Polyhedron) -> PolyhedralSet:
        """The Cartesian product; also `S * T`.

        >>> PolyhedralSet("x != 0").product(PolyhedralSet("y != 0")).n_components
        4
        """
        return _methods().product(self, other)

    def minkowski_sum(self, other: PolyhedralSet | Polyhedron) -> PolyhedralSet:
        """The set of all sums x + y with x in this set and y in the other; also `S + T`.

        >>> PolyhedralSet("0 <= x < 1").minkowski_sum(Polyhedron("0 <= x <= 1")).pieces
        (<polyhedral set in R^1: x >= 0, x < 2>,)
        """
        return _methods().minkowski_sum(self, other)

    def minkowski_difference(self, other: PolyhedralSet | Polyhedron) -> PolyhedralSet:
        """The points x for which `x + other` lies in the set; also `S - T`.

        >>> PolyhedralSet("0 < x < 3").minkowski_difference(Polyhedron("0 <= x <= 1")).volume
        2
        """
        return _methods().minkowski_difference(self, other)

    # Operators

    # NumPy, SymPy and pandas then leave `array + S` and `array @ S` to the methods below.
    __array_ufunc__ = None
    _op_priority = 100
    __pandas_priority__ = 5000

    def __contains__(self, point: Any) -> bool:
        """`x in S`: whether the point lies in the set."""
        return _methods().has_point(self, point)

    def __eq__(self, other: object) -> bool:
        """`S == T`: whether they have the same points. Either may be a polyhedron."""
        return _methods().are_equal(self, other) if isinstance(other, _OPERANDS) else NotImplemented

    def __hash__(self) -> int:
        """Sets and polyhedra with the same points have the same hash."""
        return hash(self._get("hull"))

    def __le__(self, other: PolyhedralSet | Polyhedron) -> bool:
        """`S <= T`: whether S lies in T."""
        return _methods().is_subset(self, other) if isinstance(other, _OPERANDS) else NotImplemented

    def __lt__(self, other: PolyhedralSet | Polyhedron) -> bool:
        """`S < T`: whether S lies in T and is not all of it."""
        return _methods().is_subset(self, other, True) if isinstance(other, _OPERANDS) else NotImplemented

    def __ge__(self, other: PolyhedralSet | Polyhedron) -> bool:
        """`S >= T`: whether T lies in S."""
        return _methods().is_subset(other, self) if isinstance(other, _OPERANDS) else NotImplemented

    def __gt__(self, other: PolyhedralSet | Polyhedron) -> bool:
        """`S > T`: whether T lies in S and is not all of it."""
        return _methods().is_subset(other, self, True) if isinstance(other, _OPERANDS) else NotImplemented

    def __or__(self, other: Any) -> PolyhedralSet:
        """`S | T`: the `union`."""
        return self.union(other)

    def __ror__(self, other: Any) -> PolyhedralSet:
        """`P | S`: the `union`."""
        return _construction().union(other, self)

    def __and__(self, other: Any) -> PolyhedralSet:
        """`S & T`: the `intersection`."""
        return self.intersection(other)

    def __rand__(self, other: Any) -> PolyhedralSet:
        """`P & S`: the `intersection`."""
        return _construction().intersection(other, self)

    def __xor__(self, other: Any) -> PolyhedralSet:
        """`S ^ T`: the `symmetric_difference`."""
        return self.symmetric_difference(other)

    def __rxor__(self, other: Any) -> PolyhedralSet:
        """`P ^ S`: the `symmetric_difference`."""
        return _construction().symmetric_difference(other, self)

    def __invert__(self) -> PolyhedralSet:
        """`~S`: the `complement`."""
        return self.complement()

    def __add__(self, other: Any) -> PolyhedralSet:
        """`S + T`: the `minkowski_sum`, or the `translation` by a vector."""
        return _methods().plus(self, other)

    def __radd__(self, other: Any) -> PolyhedralSet:
        """`P + S`: the `minkowski_sum`, or the `translation` by a vector."""
        return _methods().added_to(self, other)

    def __sub__(self, other: Any) -> PolyhedralSet:
        """`S - T`: the `minkowski_difference`, or the `translation` by the negative of a vector."""
        return _methods().minus(self, other)

    def __rsub__(self, other: Any) -> PolyhedralSet:
        """`P - S`: the `minkowski_difference`, or the `translation` of `-S` by a vector."""
        return _methods().subtracted_from(self, other)

    def __mul__(self, other: Any) -> PolyhedralSet:
        """`S * T`: the `product`, or the `dilation` by a number."""
        return _methods().times(self, other)

    def __rmul__(self, other: Any) -> PolyhedralSet:
        """`t * S`: the `dilation` by a number, the `affine_image` under a matrix, or the `product`."""
        return _methods().multiplied_by(self, other)

    def __truediv__(self, other: Any) -> PolyhedralSet:
        """`S / t`: the `dilation` by 1 / t."""
        return _methods().divided_by(self, other)

    def __neg__(self) -> PolyhedralSet:
        """`-S`: the reflection in the origin."""
        return self.dilation(-1)

    def __rmatmul__(self, other: Any) -> PolyhedralSet:
        """`A @ S`: the `affine_image` under a matrix."""
        return self.affine_image(other)

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            """A name of polyhedra gets a hint of its own."""
            if name[:1] != "_" and hasattr(Polyhedron, name) and not hasattr(PolyhedralSet, name):
                advice = f"use convex_hull().{name} for a closed, convex set, or for each of the pieces"
                raise UnknownPropertyError(f"polyhedral set has no property {name!r}; {advice}")
            return super().__getattr__(name)

    def __repr__(self) -> str:
        return headline(self._known)


def _methods() -> Any:
    return import_module("polyshell.sets.methods")


def _construction() -> Any:
    return import_module("polyshell.sets.construction")


_OPERANDS = (PolyhedralSet, Polyhedron)
_book = PolyhedralSet._book

_book.declare("formula", "The name of the operation that made the set, and its operands.", saved=False)
_book.declare("nesting", "The length of the longest chain of operations behind it.", saved=False)
_book.declare("cover", "A `Cover`: convex pieces, which may overlap, whose union is the set.")
_book.declare("partition", "The disjoint `Piece` objects behind `pieces`.")
_book.declare(
    "solids", "Full-dimensional polyhedra with disjoint interiors, which fill the set.", saved=False
)
_book.declare("merged_pieces", "The `partition` after joining what can be joined.", saved=False)
_book.declare("single_piece", "The set as one `Piece`, or None if it is none.", saved=False)
_book.declare("outer_closure", "Pieces whose union is the closure of the complement.", saved=False)
_book.declare("counted", "The closed polyhedron in which Normaliz counts the points of a set from its file.")
_book.declare("hull", "The closure of the convex hull.", saved=False)
_book.declare("locator", "Finds points among the pieces of the `cover`.", saved=False)
_book.declare("partition_locator", "Finds points among the pieces of the `partition`.", saved=False)
_book.declare_query("inside", "points", "For each of some `FloatPoints`, whether it lies in the set.")
_book.declare_query("containment", "other", "Whether the set lies in another one in the same space.")
_book.defer("polyshell.sets.series", "ehrhart_quasipolynomial ehrhart_series generating_function")
_book.defer("polyshell.sets.formulas", "cover is_empty inside")
_book.defer(
    "polyshell.sets.rules",
    _book.properties.keys() - {"formula", "counted", "nesting", "cover", "ambient_dim", "variables"},
)
