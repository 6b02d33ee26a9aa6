"""`P.approx`: the same polyhedron with floats for numbers.

The view holds nothing but its polyhedron. Where rules can find a float without the exact value, the view
reads a private property such as `approx_volume` from the polyhedron's store. Elsewhere it rounds.
"""

# mypy: disable-error-code="override"

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import wraps
from types import MethodType
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from polyshell.engine.lazy import store_of
from polyshell.engine.reports import Text, explain
from polyshell.engine.storable import storable
from polyshell.exact.filters import Floats
from polyshell.exact.rounding import nearest_float
from polyshell.objects.optimization_result import MOST_PRINTED
from polyshell.objects.rows import Rows
from polyshell.objects.shapes import Ball, Box
from polyshell.runtime.attributes import cached_property

if TYPE_CHECKING:
    from polyshell.objects.objective import Objective
    from polyshell.objects.polyhedron import Polyhedron

    # The names that the view does not declare have the types that they have in the polyhedron.
    _Names = Polyhedron
else:
    _Names = object


def rounded(numbers: Any) -> Floats:
    """Rows, an array or a tuple of exact numbers as a new array of the nearest floats."""
    if isinstance(numbers, Rows):
        return np.asarray(numbers, np.float64)
    if isinstance(numbers, np.ndarray):
        is_packed = numbers.dtype != object
        return numbers.astype(np.float64) if is_packed else rounded(numbers.flat).reshape(numbers.shape)
    return np.array([nearest_float(x) for x in numbers], np.float64)


def _exact(argument: Any) -> Any:
    """A view that is given to a method of a view stands for its polyhedron."""
    return argument._polyhedron if isinstance(argument, Approx) else argument


def _forwarded(value: Any) -> Any:
    """A value for which the view has no declaration, such as that of a user's rule."""
    if isinstance(value, Rows):
        return rounded(value)
    if type(value) is tuple and Fraction in map(type, value):
        return rounded(value)
    is_irrational = hasattr(type(value), "evalf") and getattr(value, "is_irrational", False)
    return nearest_float(value) if is_irrational or isinstance(value, Fraction) else value


@storable("approx", in_files=False)
class Approx(_Names):
    """A view of a polyhedron that has all its names, with floats for numbers and arrays for rows.

    What is counted or decided stays exact, and rows keep their canonical order. Each float is proved to be
    within 1e-12 of the truth, relative to itself or to the largest entry of its row. The view shares all
    that is known with its polyhedron, but often does without the long exact numbers.

    >>> P = Polyhedron(A=[[-1, 0], [0, -1], [3, 4]], b=[0, 0, 1])
    >>> P.approx.volume, P.approx.n_vertices
    (0.041666666666666664, 3)
    >>> P.approx.vertices.round(3).tolist()
    [[0.0, 0.0], [0.0, 0.25], [0.333, 0.0]]
    """

    __slots__ = ("_polyhedron",)
    _polyhedron: Polyhedron

    def __init__(self, polyhedron: Polyhedron) -> None:
        self._polyhedron = polyhedron

    def _parts(self) -> dict[str, Any]:
        return {"polyhedron": self._polyhedron}

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if name.startswith("_"):
                raise AttributeError(name)
            value = getattr(self._polyhedron, name)
            if getattr(value, "__self__", None) is not self._polyhedron:
                return _forwarded(value)

            @wraps(value.__func__)
            def method(_: Approx, *arguments: Any, **options: Any) -> Any:
                return _forwarded(value(*map(_exact, arguments), **options))

            return MethodType(method, self)

    def __dir__(self) -> list[str]:
        return [name for name in dir(self._polyhedron) if not name.startswith("_")]

    def __contains__(self, point: Any) -> bool:
        return point in self._polyhedron

    def __eq__(self, other: object) -> bool:
        return self._polyhedron == other._polyhedron if isinstance(other, Approx) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._polyhedron)

    def __repr__(self) -> str:
        return f"{self._polyhedron!r}.approx"

    def compute(self, name: str, algorithm: str | None = None, **options: Any) -> Any:
        """The value of a property in floats. With `algorithm`, that algorithm first finds the exact value."""
        is_property = isinstance(name, str) and name in self._polyhedron._book.public_names
        if algorithm is not None or options or not is_property:
            self._polyhedron.compute(name, algorithm, **options)
        return getattr(self, name)

    def explain(self, name: str, other: Any = None) -> Text:
        """The rules that are likely to give a property in floats. It computes nothing."""
        P = self._polyhedron
        if f"approx_{name}" not in P._book.properties:
            return P.explain(name, other)
        return explain(store_of(P), f"approx_{name}", {})

    # Rows

    @property
    def vertices(self) -> Floats:
        """The vertices as the rows of an array, in the order of the exact ones."""
        return self._polyhedron._get("approx_vertices").copy()

    @property
    def rays(self) -> Floats:
        """The rays as rows. One whose integers are too large for floats is divided by its largest entry."""
        return rounded(self._polyhedron.rays)

    @property
    def lines(self) -> Floats:
        """The lines as rows, scaled like `rays`."""
        return rounded(self._polyhedron.lines)

    @property
    def facets(self) -> Floats:
        """The rows (b, a...) for b + a.x >= 0, scaled like `rays`. `as_arrays` has normals of length 1."""
        return rounded(self._polyhedron.facets)

    @property
    def equations(self) -> Floats:
        """The rows (b, a...) for b + a.x = 0, scaled like `rays`."""
        return rounded(self._polyhedron.equations)

    @property
    def given_inequalities(self) -> Floats:
        """All the given inequalities in their own order, scaled like `rays`."""
        return rounded(self._polyhedron.given_inequalities)

    @property
    def given_equations(self) -> Floats:
        """The equations that go with `given_inequalities`."""
        return rounded(self._polyhedron.given_equations)

    @property
    def slack_matrix(self) -> Floats:
        """The value of each exact facet, in the columns, at each vertex and ray."""
        return rounded(self._polyhedron.slack_matrix)

    @property
    def gale_transform(self) -> Floats:
        """The Gale vector of each vertex, as rows."""
        return rounded(np.asarray(self._polyhedron.gale_transform))

    @property
    def lattice_points(self) -> Floats:
        """The points with integer coordinates, as rows."""
        return rounded(self._polyhedron.lattice_points)

    @property
    def interior_lattice_points(self) -> Floats:
        """The lattice points of the relative interior, as rows."""
        return rounded(self._polyhedron.interior_lattice_points)

    @property
    def hilbert_basis(self) -> Floats:
        """The Hilbert basis of a pointed cone, as rows."""
        return rounded(self._polyhedron.hilbert_basis)

    def iter_vertices(self) -> Iterator[Floats]:
        """Each row of `vertices` once, in no promised order."""
        return map(rounded, self._polyhedron.iter_vertices())

    def iter_facets(self) -> Iterator[Floats]:
        """Each row of `facets` once, in no promised order."""
        from polyshell.methods.approx import rounded_vector

        return map(rounded_vector, self._polyhedron.iter_facets())

    def iter_edges(self) -> Iterator[Floats]:
        """Each bounded edge once, as an array of its two vertices; in no promised order."""
        return (rounded(np.array(edge, object)) for edge in self._polyhedron.iter_edges())

    # Points and shapes

    @property
    def interior_point(self) -> Floats:
        """The polyhedron's `interior_point`. Rounding can move it out of a flat or very thin polyhedron."""
        return rounded(self._polyhedron.interior_point)

    def nearest_point(self, x: Any) -> Floats:
        """The point of the polyhedron with the least Euclidean distance from x."""
        return rounded(self._polyhedron.nearest_point(x))

    def distance(self, other: Any) -> float:
        """The least Euclidean distance to a point or to another polyhedron."""
        return nearest_float(self._polyhedron.distance(_exact(other)))

    def hausdorff_distance(self, other: Any) -> float:
        """The least r such that each point of either set is within r of the other."""
        return nearest_float(self._polyhedron.hausdorff_distance(_exact(other)))

    def separating_inequality(self, x: Any) -> Floats | None:
        """A valid row (b, a...) that x violates, scaled like `rays`; or None if x is inside."""
        from polyshell.methods.approx import rounded_vector

        row = self._polyhedron.separating_inequality(x)
        return None if row is None else rounded_vector(row)

    @property
    def bounding_box(self) -> Box[Floats]:
        """The `lower` and the `upper` corner of the least box around it, as arrays."""
        return Box(*map(rounded, self._polyhedron.bounding_box))

    @property
    def chebyshev_ball(self) -> Ball[Floats, float]:
        """The `center`, as an array, and the `radius` of the polyhedron's `chebyshev_ball`."""
        center, radius = self._polyhedron.chebyshev_ball
        return Ball(rounded(center), nearest_float(radius))

    @property
    def relative_chebyshev_ball(self) -> Ball[Floats, float]:
        """The `center`, as an array, and the `radius` of the polyhedron's `relative_chebyshev_ball`."""
        center, radius = self._polyhedron.relative_chebyshev_ball
        return Ball(rounded(center), nearest_float(radius))

    # Linear programs

    @property
    def objective(self) -> Objective | None:
        """The objective from an LP or MPS file, with an array of `coefficients`; or None."""
        if (given := self._polyhedron.objective) is None:
            return None
        parts: Any = {"coefficients": rounded(given.coefficients), "constant": nearest_float(given.constant)}
        return given._replace(**parts)

    def maximize(
        self,
        c: Any,
        *,
        integer: Any = False,
        pivot_rule: str = "lexicographic",
        time_limit: float | None = None,
    ) -> ApproxResult:
        """The greatest value of c.x, with an exact `status`, a float `value` and an array `point`.

        >>> Polyhedron("3x <= 1").approx.maximize([1])
        <optimal: 0.3333333333333333 at [0.3333333333333333]>
        """
        from polyshell.methods.approx import optimize

        return optimize(self._polyhedron, c, 1, integer, pivot_rule, time_limit)

    def minimize(
        self,
        c: Any,
        *,
        quadratic: Any = None,
        integer: Any = False,
        pivot_rule: str = "lexicographic",
        time_limit: float | None = None,
    ) -> ApproxResult:
        """The least value of c.x, or of c.x + x.Qx/2 for a `quadratic` Q; otherwise like `maximize`.

        >>> Polyhedron("x + y <= 1").approx.minimize([-1, -1], quadratic=[[1, 0], [0, 1]]).point
        array([0.5, 0.5])
        """
        from polyshell.methods.approx import optimize

        if quadratic is not None:
            options = {"integer": integer, "pivot_rule": pivot_rule, "time_limit": time_limit}
            return ApproxResult._from_parts(self._polyhedron.minimize(c, quadratic=quadratic, **options))
        return optimize(self._polyhedron, c, -1, integer, pivot_rule, time_limit)

    def integrate(self, f: Any, measure: str = "ambient") -> float:
        """The integral of a polynomial.

        >>> polytopes.cube(2).approx.integrate("3x^2")
        4.0
        """
        return nearest_float(self._polyhedron.integrate(f, measure))

    def support_values(self, directions: Any) -> Floats:
        """For each row c of `directions`, the greatest value of c.x.

        >>> polytopes.cube(2).approx.support_values([[1, 0], [0.6, 0.8]])
        array([1. , 1.4])
        """
        from polyshell.methods.approx import support_values

        return support_values(self._polyhedron, directions)

    # Measures

    @property
    def volume(self) -> float:
        """The Euclidean volume: 0 below full dimension, and otherwise `math.inf` if unbounded."""
        return self._polyhedron._get("approx_volume")

    @property
    def relative_volume(self) -> float:
        """The Euclidean volume within the affine hull."""
        return self._polyhedron._get("approx_relative_volume")

    @property
    def surface_area(self) -> float:
        """The sum of the relative volumes of the facets."""
        return self._polyhedron._get("approx_surface_area")

    @property
    def centroid(self) -> Floats:
        """The centre of mass of a polytope that is not empty."""
        return self._polyhedron._get("approx_centroid").copy()

    @property
    def normalized_volume(self) -> float:
        """The volume within the affine hull, in units of the smallest simplex that its lattice spans."""
        return nearest_float(self._polyhedron.normalized_volume)

    @property
    def lattice_width(self) -> float:
        """The least range `max c.x - min c.x` for an integer vector c that is not zero."""
        return nearest_float(self._polyhedron.lattice_width)


@storable("approx_result", in_files=False)
class ApproxResult:
    """The outcome of a linear or an integer program, with the attributes of the exact one, in floats.

    >>> best = Polyhedron("x + 3y <= 1", "x >= 0", "y >= 0").approx.maximize("y")
    >>> best.status, best.value, best.point.round(3)
    ('optimal', 0.3333333333333333, array([0.   , 0.333]))
    """

    def __init__(self, solve: Callable[[], Any], **known: Any) -> None:
        """`solve` gives the exact result. It is called only for an attribute that is not `known`."""
        self._solve = solve
        vars(self).update(known)

    @cached_property
    def _exact(self) -> Any:
        return self._solve()

    def _parts(self) -> dict[str, Any]:
        return {"exact": self._exact}

    @classmethod
    def _from_parts(cls, exact: Any) -> Self:
        return cls(lambda: exact)

    @cached_property
    def status(self) -> str:
        """One of "optimal", "unbounded" and "infeasible". It is exact."""
        return self._exact.status

    @cached_property
    def value(self) -> float | None:
        """The optimum. It is infinite if the program is unbounded, and None if it is infeasible."""
        value = None if self.status == "infeasible" else self._exact.value
        return None if value is None else nearest_float(value)

    @cached_property
    def bound(self) -> float | None:
        """After a time limit, the proved bound of the exact result. Otherwise it is the `value`."""
        return nearest_float(self._exact.bound) if self.status == "time_limit" else self.value

    @cached_property
    def point(self) -> Floats | None:
        """The point of the exact result. Rounding can move it just outside the polyhedron."""
        return None if self.value is None else self._round_point()

    def _round_point(self) -> Floats:
        return rounded(self._exact.point)

    @cached_property
    def _dimension(self) -> int:
        details = self._exact._details
        return len(self._exact.point) if details is None else details.dimension

    @cached_property
    def certificate(self) -> Floats | None:
        """The certificate of the exact result: a weight for each of its constraints, or a ray."""
        from polyshell.methods.approx import rounded_vector

        if (certificate := self._exact.certificate) is None:
            return None
        return rounded_vector(certificate) if self.status == "unbounded" else rounded(certificate)

    @cached_property
    def constraints(self) -> Floats:
        """The rows (b, a...) that the weights of the certificate belong to."""
        return rounded(np.asarray(self._exact.constraints))

    @cached_property
    def variables(self) -> tuple[str, ...] | None:
        """The names of the coordinates of `point`, or None."""
        return self._exact.variables

    @cached_property
    def face(self) -> Polyhedron:
        """The exact polyhedron of all optimal points."""
        return self._exact.face

    def _key(self) -> tuple[Any, ...]:
        return self.status, self.value, None if self.point is None else tuple(self.point.tolist())

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, ApproxResult) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        if self.status == "time_limit":
            best = "no solution" if self.value is None else self.value
            return f"<time_limit: {best} so far, and the bound is {self.bound}>"
        if self.value is not None and self._dimension > MOST_PRINTED:
            value = f": {self.value}" if self.status == "optimal" else ""
            return f"<{self.status}{value}, in {self._dimension:,} variables>"
        if self.point is None:
            return f"<{self.status}>"
        point = np.array2string(self.point, 10**6, separator=", ", threshold=12, formatter={"all": str})
        return (
            f"<optimal: {self.value} at {point}>"
            if self.status == "optimal"
            else f"<unbounded: from {point}>"
        )
