"""The Polyhedron class: every public property and method, with its type and its help.

A property has no body, because the rules in `rules/` and the formulas in `operations/` derive it.
A method calls a function in `methods/` or `operations/`, and imports it at that moment, so that
start-up stays quick.
"""

# mypy: disable-error-code="empty-body"

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, Literal, Never, overload

from polyshell.engine.declarations import Rulebook
from polyshell.engine.lazy import Lazy, derived, uncached
from polyshell.engine.storable import storable
from polyshell.exact.description import Description
from polyshell.exact.matrix import Matrix
from polyshell.objects.approx import Approx
from polyshell.objects.arguments import point_row
from polyshell.objects.construction import given_by, given_by_rows
from polyshell.objects.headline import headline
from polyshell.objects.in_lattice import Counted
from polyshell.objects.output import Plottable, Saveable, Summarised
from polyshell.objects.polyhedron_advisor import PolyhedronAdvisor
from polyshell.objects.polyhedron_advisor import has_coordinates as has_coordinates
from polyshell.objects.row_labels import labelled
from polyshell.objects.sampled import Sampled

if TYPE_CHECKING:
    import networkx
    import numpy as np
    import sympy
    from numpy.typing import NDArray
    from sympy.combinatorics import PermutationGroup

    from polyshell.objects.annotations import Number, Point
    from polyshell.objects.arrays import Arrays
    from polyshell.objects.complex import PolyhedralComplex
    from polyshell.objects.ellipsoid import Ellipsoid
    from polyshell.objects.face import FaceByFacets
    from polyshell.objects.face_lattice import FaceLattice, FlagVector
    from polyshell.objects.face_stream import FaceStream
    from polyshell.objects.integer_result import IntegerResult
    from polyshell.objects.objective import Objective
    from polyshell.objects.optimization_result import LPResult
    from polyshell.objects.orbits import Orbits
    from polyshell.objects.parametric import ParametricSolution
    from polyshell.objects.polyhedral_set import PolyhedralSet
    from polyshell.objects.projective_map import ProjectiveMap
    from polyshell.objects.quasipolynomial import QuasiPolynomial
    from polyshell.objects.rows import Rows, Sets
    from polyshell.objects.shapes import Ball, Box
    from polyshell.objects.tiling import Fan

storable("description")(Description)


class Polyhedron(Lazy, Counted, Sampled, Saveable, Plottable, Summarised):
    """A convex polyhedron that derives its properties on demand, exactly.

    Give one of:

    - `vertices`, `rays`, `lines`: their convex hull. Rays or lines alone imply the origin.
    - `inequalities` (or `ieqs`), `equations` (or `eqns`): rows `(b, a1, ..., ad)` for `b + a.x >= 0`
      or `= 0`; constraints as text or SymPy relations; `A` (or `A_ub`), `b` (or `b_ub`), `A_eq`, `b_eq`
      and `bounds` as in SciPy's `linprog`, except that the variables are free unless bounds are given.
    - `incidences`: for each facet, the indices on it. Those in `far_face` are rays.

    `ambient_dim` is needed if there are no rows to infer it from. `variables` names the coordinates, as do
    the columns of a pandas frame.

    A `tolerance` says that the input is only good to within that distance. The result is then the exact
    polyhedron that was meant, as by `snap`, even where rounding has made the given one empty.

    >>> P = Polyhedron(inequalities=[[0, 1, 0], [0, 0, 1], [-1, 1, 1]])
    >>> P.vertices
    (0, 1)
    (1, 0)
    >>> P.is_bounded
    False
    """

    _book = Rulebook("polyhedron", PolyhedronAdvisor())

    def __init__(
        self,
        *constraints: Any,
        vertices: Any = None,
        rays: Any = None,
        lines: Any = None,
        inequalities: Any = None,
        equations: Any = None,
        ieqs: Any = None,
        eqns: Any = None,
        A: Any = None,
        b: Any = None,
        A_ub: Any = None,
        b_ub: Any = None,
        A_eq: Any = None,
        b_eq: Any = None,
        bounds: Any = None,
        incidences: Any = None,
        far_face: Any = None,
        variables: Any = None,
        ambient_dim: int | None = None,
        tolerance: Any = None,
        **unknown: Never,
    ) -> None:
        given = given_by(
            constraints,
            vertices=vertices,
            rays=rays,
            lines=lines,
            inequalities=inequalities,
            equations=equations,
            ieqs=ieqs,
            eqns=eqns,
            A=A,
            b=b,
            A_ub=A_ub,
            b_ub=b_ub,
            A_eq=A_eq,
            b_eq=b_eq,
            bounds=bounds,
            incidences=incidences,
            far_face=far_face,
            variables=variables,
            ambient_dim=ambient_dim,
            **unknown,
        )
        if tolerance is not None:
            from polyshell.operations.tolerance import given_as_meant

            given = given_as_meant(given, tolerance)
        self._define(**given)

    @property
    def approx(self) -> Approx:
        """A view with the same names, whose numbers are floats and whose rows are arrays.

        What is counted or decided stays exact. Each float is proved to be within 1e-12 of the truth,
        relative to itself or to the largest entry of its row. On float data the view is much quicker than
        the exact values, whose numbers can have thousands of digits.

        >>> P = Polyhedron("x >= 0", "y >= 0", "3x + 4y <= 1")
        >>> P.approx.volume, P.approx.vertices.shape
        (0.041666666666666664, (3, 2))
        """
        return Approx(self)

    # The space and the two representations

    @derived
    def ambient_dim(self) -> int:
        """The dimension of the space in which the polyhedron lies.

        >>> Polyhedron(vertices=[[0, 0, 0], [1, 1, 1]]).ambient_dim
        3
        """

    @derived
    def variables(self) -> tuple[str, ...] | None:
        """The names of the coordinates, or None if they have none.

        >>> Polyhedron("0 <= wheat <= 6", "0 <= rye <= 1").variables
        ('rye', 'wheat')
        """

    @labelled
    def vertices(self) -> Rows:
        """The vertices, in lexicographic order.

        A polyhedron that contains lines has no true vertices, so each minimal face is represented by one
        point. That point has a zero wherever a row of `lines` has its last non-zero entry.

        >>> Polyhedron(vertices=[[2], [1], [0]]).vertices
        (0)
        (2)
        """

    @derived
    def rays(self) -> Rows:
        """The extreme rays as primitive integer vectors, in lexicographic order.

        If there are lines, the rays are taken modulo these, in the same way as the `vertices`.

        >>> Polyhedron(rays=[[2, 0], [1, 1], [0, 3]]).rays
        (0, 1)
        (1, 0)
        """

    @derived
    def lines(self) -> Rows:
        """A basis of the lineality space, as primitive integer vectors.

        The basis is in echelon form: the last non-zero entry of each vector is positive, and all other
        vectors have a zero in that column.

        >>> Polyhedron(inequalities=[[0, 1, 1]]).lines
        (-1, 1)
        """

    @labelled
    def facets(self) -> Rows:
        """The facets as primitive integer rows (b, a...) for b + a.x >= 0, in lexicographic order.

        The trivial inequality 1 >= 0 is never listed, and a single point has no facets. If there are
        `equations`, each facet has a zero wherever an equation has its last non-zero entry.

        >>> list(Polyhedron(vertices=[[0, 0], [1, 0], [0, 1]]).facets)
        [(0, 0, 1), (0, 1, 0), (1, -1, -1)]
        """

    @derived
    def equations(self) -> Rows:
        """A basis of the equations, as primitive integer rows (b, a...) for b + a.x = 0.

        The basis is in echelon form: the last non-zero entry of each row is positive, and all other rows
        have a zero in that column. The empty set has the one equation 1 = 0.

        >>> list(Polyhedron(vertices=[[1, 0], [0, 1]]).equations)
        [(-1, 1, 1)]
        """

    @derived
    def incidences(self) -> Sets:
        """For each facet, the frozenset of the indices of the vertices and rays that lie on it.

        The vertices are numbered first, from 0, and the rays follow. This numbering is called
        vertices-then-rays.

        >>> Polyhedron(rays=[[1, 0], [0, 1]]).incidences
        {0, 2}
        {0, 1}
        """

    @uncached
    def incidence_matrix(self) -> NDArray[np.bool_]:
        """A read-only array that is True where a vertex or a ray lies on a facet.

        As in Sage, it has a row for each vertex and then each ray, and a column for each facet.

        >>> Polyhedron(rays=[[1, 0], [0, 1]]).incidence_matrix.tolist()
        [[True, True], [False, True], [True, False]]
        """

    @uncached
    def slack_matrix(self) -> NDArray[Any]:
        """A read-only array of the exact value of each facet at each vertex and ray.

        Its shape is that of `incidence_matrix`. For the facet b + a.x >= 0, a vertex x has the entry
        b + a.x, and a ray x has a.x.

        >>> Polyhedron(vertices=[[0], [3]]).slack_matrix.tolist()
        [[0, 3], [3, 0]]
        """

    def as_arrays(self, given: bool = False) -> Arrays:
        """The minimal system `A x <= b`, `A_eq x = b_eq` as a named tuple of four float arrays.

        Each row of `A` and `A_eq` has length 1, so long exact integers cause no overflow. The rows are
        in the order of `facets` and `equations`. The empty set gives x1 <= -1 and -x1 <= -1.
        With `given=True` they are the `given_inequalities` and the `given_equations` instead.

        >>> A, b, A_eq, b_eq = Polyhedron("3x + 4y <= 10").as_arrays()
        >>> A.tolist(), b.tolist(), A_eq.shape
        ([[0.6, 0.8]], [2.0], (0, 2))
        """
        from polyshell.methods.sources import arrays

        return arrays(self, given)

    def cyclic_vertices(self, indices: bool = False) -> NDArray[Any]:
        """The vertices of a polygon in cyclic order, as a float array, or their `indices` into `vertices`.

        In the plane they run anticlockwise. A segment, a point and the empty set are allowed too.

        >>> polytopes.cube(2).cyclic_vertices().tolist()
        [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]]
        """
        from polyshell.methods.cycles import cyclic_vertices

        return cyclic_vertices(self, indices)

    def cyclic_facets(self, indices: bool = False) -> list[NDArray[Any]]:
        """For each facet of a 3-dimensional polytope, its vertices as `cyclic_vertices` gives them.

        In 3-space they run anticlockwise when seen from outside.

        >>> polytopes.cube(3).cyclic_facets(indices=True)[0].tolist()
        [4, 6, 7, 5]
        """
        from polyshell.methods.cycles import cyclic_facets

        return cyclic_facets(self, indices)

    @property
    def facet_sources(self) -> tuple[tuple[Any, ...], ...]:
        """For each facet, the given inequalities that state it: their labels, or else their positions.

        Labels come from the index of a frame, and from the row names of LP and MPS files. Positions count
        as in `redundant_rows`. In `P & Q` the rows of Q follow those of P, and `P - Q` has those of P.

        >>> Polyhedron("x <= 1", "x >= 0", "x <= 5", "2x <= 2").facet_sources
        ((1,), (0, 3))
        """
        from polyshell.methods.sources import sources

        return sources(self, "facet_sources", "facets")

    @property
    def vertex_sources(self) -> tuple[tuple[Any, ...], ...]:
        """For each vertex, the given points that state it: their labels, or else their positions.

        >>> Polyhedron(vertices=[[2], [1], [0], [2]]).vertex_sources
        ((2,), (0, 3))
        """
        from polyshell.methods.sources import sources

        return sources(self, "vertex_sources", "vertices")

    def active_rows(self, x: Any, tolerance: Any = 0) -> tuple[Any, ...]:
        """The given constraints that hold with equality at x: their labels, or else their positions.

        The equations are counted after the inequalities. With a `tolerance`, a constraint counts if x is at
        most that far from its hyperplane. The point need not lie in the polyhedron.

        >>> Polyhedron("x >= 0", "y >= 0", "x + y <= 1").active_rows([1, 0])
        (1, 2)
        """
        from polyshell.methods.sources import active_rows

        return active_rows(self, x, tolerance)

    @property
    def given_inequalities(self) -> Rows:
        """All the given inequalities in their own order, with denominators cleared.

        In `P & Q` those of Q follow those of P, and then come any facets that neither was given. In `P - Q`
        they are those of P, each tightened by Q.

        >>> (Polyhedron("x <= 5", "x >= 0", "x <= 9") - Polyhedron("-1 <= x <= 1")).given_inequalities
        x <= 4
        x >= 1
        x <= 8
        """
        from polyshell.methods.sources import given_rows

        return given_rows(self, "inequalities")

    @property
    def given_equations(self) -> Rows:
        """The equations that go with `given_inequalities`.

        >>> Polyhedron("y = 1", "2x + 2y = 4").given_equations
              y = 1
        2x + 2y = 4
        """
        from polyshell.methods.sources import given_rows

        return given_rows(self, "equations")

    @uncached
    def redundant_rows(self) -> tuple[int, ...]:
        """The indices of the given inequalities, or vertices-then-rays, that can be dropped together.

        No further row can then be dropped. If several rows are equivalent, the first is kept. Equations and
        lines are neither counted nor dropped.

        >>> Polyhedron(vertices=[[0], [1], [2], [0]]).redundant_rows
        (1, 3)
        """

    @derived
    def n_vertices(self) -> int:
        """The number of vertices.

        >>> Polyhedron(vertices=[[0, 0], [1, 0]], lines=[[0, 1]]).n_vertices
        2
        """

    @derived
    def n_rays(self) -> int:
        """The number of rays.

        >>> Polyhedron(vertices=[[0, 0], [1, 0]], lines=[[0, 1]]).n_rays
        0
        """

    @derived
    def n_lines(self) -> int:
        """The number of lines.

        >>> Polyhedron(vertices=[[0, 0], [1, 0]], lines=[[0, 1]]).n_lines
        1
        """

    @derived
    def n_facets(self) -> int:
        """The number of facets.

        >>> Polyhedron(vertices=[[0, 0], [1, 0]], lines=[[0, 1]]).n_facets
        2
        """

    @derived
    def n_equations(self) -> int:
        """The number of equations.

        >>> Polyhedron(vertices=[[0, 0], [1, 0]], lines=[[0, 1]]).n_equations
        0
        """

    def iter_vertices(self) -> Iterator[Point]:
        """Yield each vertex once, in an unspecified order.

        For a polyhedron that is given by inequalities, the vertices are found one by one and are not stored.
        A short trial run chooses the algorithm, unless `prefer` names one. Only `primal_dual` has to store
        the vertices that it has found.

        >>> next(polytopes.cube(40).iter_vertices()) in polytopes.cube(40)
        True
        """
        from polyshell.methods.streams import iter_vertices

        return iter_vertices(self)

    def iter_facets(self) -> Iterator[Point]:
        """Yield each facet once, in an unspecified order.

        For a polyhedron that is given by vertices and rays, the facets are found one by one and are not
        stored. The algorithm is chosen as for `iter_vertices`.

        >>> sorted(Polyhedron(vertices=[[0], [1], [2]]).iter_facets())
        [(0, 1), (2, -1)]
        """
        from polyshell.methods.streams import iter_facets

        return iter_facets(self)

    def iter_edges(self) -> Iterator[tuple[Point, Point]]:
        """Yield each bounded edge once, as a pair of vertices in lexicographic order.

        The order of the edges is unspecified. For a polyhedron that is given by inequalities, nothing is
        stored. For one that is given by vertices and rays, the facets are computed first.

        >>> sorted(Polyhedron(inequalities=[[0, 1, 0], [0, 0, 1], [1, -1, -1]]).iter_edges())
        [((0, 0), (0, 1)), ((0, 0), (1, 0)), ((0, 1), (1, 0))]
        """
        from polyshell.methods.streams import iter_edges

        return iter_edges(self)

    # Dimension and shape

    @derived
    def dim(self) -> int:
        """The dimension of the affine hull. The empty set has dimension -1.

        >>> Polyhedron(vertices=[[0, 0], [1, 0]], lines=[[0, 1]]).dim
        2
        """

    @derived
    def is_empty(self) -> bool:
        """Whether it has no point.

        >>> Polyhedron(vertices=[[0, 0], [1, 0]], lines=[[0, 1]]).is_empty
        False
        """

    @derived
    def is_bounded(self) -> bool:
        """Whether it has no rays or lines. The empty set is bounded.

        >>> Polyhedron(vertices=[[0, 0], [1, 0]], lines=[[0, 1]]).is_bounded
        False
        """

    @derived
    def is_pointed(self) -> bool:
        """Whether it contains no line. The empty set is pointed.

        >>> Polyhedron(vertices=[[0, 0], [1, 0]], lines=[[0, 1]]).is_pointed
        False
        """

    @derived
    def is_full_dimensional(self) -> bool:
        """Whether `dim` is `ambient_dim`.

        >>> Polyhedron(vertices=[[0, 0], [1, 0]], lines=[[0, 1]]).is_full_dimensional
        True
        """

    @derived
    def interior_point(self) -> Point:
        """A point of the relative interior. It depends on the point set alone.

        The coordinates are fixed one after another. Each is a number with few digits near the middle of the
        interval that the earlier coordinates leave for it.

        >>> Polyhedron(inequalities=[[0, 1, 0], [0, 0, 1], [4, -1, -1]]).interior_point
        (2, 1)
        """

    @derived
    def recession_cone(self) -> Polyhedron:
        """The cone of the directions in which it is unbounded.

        The recession cone of a polytope, and also that of the empty set, is the origin.

        >>> Polyhedron(inequalities=[[0, 1, 0], [1, -1, 0], [5, 0, 1]]).recession_cone.rays
        (0, 1)
        """

    @derived
    def pointed_part(self) -> Polyhedron:
        """The polyhedron with the same `vertices` and `rays`, and no lines.

        It consists of the points that have a zero wherever a row of `lines` has its last non-zero entry.

        >>> Polyhedron(inequalities=[[0, 1, 0], [1, -1, 0]]).pointed_part.vertices
        (0, 0)
        (1, 0)
        """

    # Points and distances

    def contains(self, x: Any, tolerance: Any = 0, interior: bool = False) -> Any:
        """Whether a point lies in the polyhedron: a bool for one point, and a bool array for rows of points.

        With a `tolerance`, a point counts if its Euclidean distance from the polyhedron is at most that.
        `interior=True` asks for the relative interior. If both are given, a point must be within the
        tolerance of the affine hull, and its projection onto that hull must be further than the tolerance
        from each facet. Every answer is exact.

        For a polyhedron x it tells whether all its vertices count. Its rays and lines, scaled so that their
        largest entry is 1, must be within the tolerance of the recession cone.

        >>> square = polytopes.cube(2)
        >>> square.contains([[0, 0], [1, 0], [1.001, 0]]).tolist()
        [True, True, False]
        >>> square.contains([1.001, 0], tolerance=0.001), square.contains([1, 0], interior=True)
        (True, False)
        """
        from polyshell.methods.distances import contains

        return contains(self, x, tolerance, interior)

    def nearest_point(self, x: Any) -> Point:
        """The point of the polyhedron with the least Euclidean distance from x, exactly.

        >>> Polyhedron("x + y <= 1").nearest_point([1, 1])
        (Fraction(1, 2), Fraction(1, 2))
        """
        from polyshell.methods.distances import nearest_point

        return nearest_point(self, x)

    def distance(self, other: Any) -> Number | float:
        """The least Euclidean distance to a point or to another polyhedron, exactly.

        It is often a square root. The distance to the empty set is `math.inf`.

        >>> polytopes.cube(2).distance([2, 2]), polytopes.cube(2).distance(Polyhedron("x >= 4", "y >= 5"))
        (sqrt(2), 5)
        """
        from polyshell.methods.set_distances import distance

        return distance(self, other)

    def hausdorff_distance(self, other: Any) -> Number | float:
        """The least r such that each point of either set is within r of the other, exactly.

        `other` is a polyhedron or a point. If their recession cones differ, or just one is empty, the result
        is `math.inf`. It needs the vertices of both.

        >>> polytopes.cube(2).hausdorff_distance(polytopes.cross_polytope(2))
        sqrt(2)/2
        """
        from polyshell.methods.set_distances import hausdorff_distance

        return hausdorff_distance(self, other)

    def separating_inequality(self, x: Any) -> tuple[Number, ...] | None:
        """A row `(b, a...)` with `b + a.y >= 0` on the polyhedron and `b + a.x < 0`, or None if x is inside.

        It is the one whose hyperplane is furthest from x, and so passes through `nearest_point(x)`.

        >>> polytopes.cube(2).separating_inequality([3, 0.5])
        (1, -1, 0)
        """
        from polyshell.methods.set_distances import separating_inequality

        return separating_inequality(self, x)

    @derived
    def bounding_box(self) -> Box[tuple[Number | float, ...]]:
        """The `lower` and the `upper` corner of the least box around a polyhedron that is not empty.

        A coordinate without a bound has `-math.inf` or `math.inf` there.

        >>> Polyhedron("x >= 0", "y >= 0", "x + 2y <= 4").bounding_box
        Box(lower=(0, 0), upper=(4, 2))
        """

    @derived
    def chebyshev_ball(self) -> Ball[Point, Number]:
        """The `center` and the `radius` of a largest ball inside, as rational numbers.

        The ball is proved to lie inside, and its radius has a relative error below 1e-12. If the polyhedron
        is not full-dimensional, the radius is 0 and the centre is `interior_point`; see
        `relative_chebyshev_ball`. It is undefined for the empty set, and if there are balls of every radius.

        >>> Polyhedron(vertices=[[0, 0], [4, 0], [0, 3]]).chebyshev_ball
        Ball(center=(1, 1), radius=1)
        """

    @derived
    def relative_chebyshev_ball(self) -> Ball[Point, Number]:
        """The `chebyshev_ball` within the affine hull, so that a flat polyhedron has a positive radius.

        The centre satisfies the equations exactly. A point has the radius 0.

        >>> Polyhedron(vertices=[[0, 0, 2], [4, 0, 2], [0, 3, 2]]).relative_chebyshev_ball
        Ball(center=(1, 1, 2), radius=1)
        """

    @derived
    def inscribed_ellipsoid(self) -> Ellipsoid:
        """The ellipsoid of the greatest volume inside a polytope: the points `center + shape @ u`, |u| <= 1.

        The numbers are floats, and it is proved exactly that their ellipsoid lies inside. For a flat polytope
        it is as flat, and satisfies the equations up to rounding. It needs the facets.

        >>> Polyhedron(vertices=[[0, 0], [3, 0], [0, 3]]).inscribed_ellipsoid
        <ellipsoid with center (1, 1) and radii (1.22474, 0.707107)>
        """

    @derived
    def enclosing_ellipsoid(self) -> Ellipsoid:
        """The ellipsoid of the least volume around a polytope: the points `center + shape @ u`, |u| <= 1.

        The numbers are floats, and it is proved exactly that their ellipsoid holds the polytope. For a flat
        polytope it is as flat, and satisfies the equations up to rounding. It needs the vertices.

        >>> polytopes.cube(2).enclosing_ellipsoid
        <ellipsoid with center (0, 0) and radii (1.41421, 1.41421)>
        """

    def snap(self, tolerance: Any, few: Literal["facets", "vertices"] = "facets") -> Polyhedron:
        """A polyhedron with short numbers and without the noise of floats, within the tolerance of this one.

        Directions thinner than the tolerance become equations, and nearly equal facets or vertices merge.
        It is checked exactly that each point x of either polyhedron is within the tolerance of the other;
        if they are unbounded, within `tolerance * max(1, |x|)`. It needs the vertices and the facets.

        Short numbers cannot keep every shape. The result never has more facets than this polyhedron, though
        its vertices may split. With `few="vertices"` it has no more vertices and rays, and facets may split.

        >>> P = Polyhedron(vertices=[[0.1 + 0.2, 0.7], [1, 0], [0, 1]])
        >>> P.dim, P.snap(1e-9).dim
        (2, 1)
        >>> P.snap(1e-9).equations
        x + y = 1
        """
        from polyshell.operations.snapping import snap

        return snap(self, tolerance, few)

    def outer_approximation(self, n_facets: int) -> Polyhedron:
        """A polytope with at most so many facets that contains this one, and has the same affine hull.

        The containment is exact, and the numbers are short. It is close, but need not be the closest.

        >>> octagon = polytopes.cube(2).truncation("1/10")
        >>> octagon.outer_approximation(4) == polytopes.cube(2)
        True
        """
        from polyshell.operations.simplification import outer_approximation

        return outer_approximation(self, n_facets)

    def inner_approximation(self, n_facets: int) -> Polyhedron:
        """A polytope with at most so many facets inside this one: a smaller copy of `outer_approximation`.

        >>> polytopes.cube(2).truncation("1/10").inner_approximation(4).volume
        Fraction(81, 25)
        """
        from polyshell.operations.simplification import inner_approximation

        return inner_approximation(self, n_facets)

    def outer_zonotope(self, n_generators: int) -> Polyhedron:
        """A zonotope with at most so many generators, and with short numbers, that contains this zonotope.

        >>> polytopes.zonotope([[2, 0], [0, 2], [1, 1]]).outer_zonotope(2).bounding_box
        Box(lower=(0, 0), upper=(3, 3))
        """
        from polyshell.operations.order_reduction import outer_zonotope

        return outer_zonotope(self, n_generators)

    def inner_zonotope(self, n_generators: int) -> Polyhedron:
        """A zonotope with at most so many generators inside this zonotope.

        >>> polytopes.zonotope([[4, 0], [0, 3], [1, 2]]).inner_zonotope(2).volume
        20
        """
        from polyshell.operations.order_reduction import inner_zonotope

        return inner_zonotope(self, n_generators)

    # Linear programs

    @derived
    def objective(self) -> Objective | None:
        """The objective from an LP or MPS file, with `sense`, `coefficients` and `constant`; or None.

        >>> polytopes.cube(2).objective is None
        True
        """

    @derived
    def integer_variables(self) -> tuple[int, ...]:
        """The indices of the coordinates that an LP or MPS file declared to be integers.

        They do not change the polyhedron, which is the linear relaxation of the file's model.

        >>> polytopes.cube(2).integer_variables
        ()
        """

    @overload
    def maximize(
        self,
        c: Any,
        *,
        integer: Literal[False] = False,
        pivot_rule: str = ...,
        time_limit: float | None = ...,
    ) -> LPResult: ...
    @overload
    def maximize(
        self,
        c: Any,
        *,
        integer: Literal[True] | Iterable[Any],
        pivot_rule: str = ...,
        time_limit: float | None = ...,
    ) -> IntegerResult: ...
    def maximize(
        self,
        c: Any,
        *,
        integer: Any = False,
        pivot_rule: str = "lexicographic",
        time_limit: float | None = None,
    ) -> LPResult | IntegerResult:
        """The greatest value of c.x, exactly: `status`, `value`, `point`, `face` and `certificate`.

        `c` is a vector, or text, a dict or a Series in the `variables`. `status` is "optimal", "unbounded"
        or "infeasible". If the optimal face is bounded, `point` is its lexicographically least vertex.

        The default `pivot_rule` lets floats find the basis, and then proves it. "bland" and "criss_cross"
        make every pivot exactly. The rule changes the time and not the result.

        >>> best = Polyhedron(inequalities=[[0, 1, 0], [0, 0, 1], [4, -1, -2]]).maximize([1, 3])
        >>> best.value, best.point
        (6, (0, 2))
        >>> best.certificate
        (Fraction(1, 2), 0, Fraction(3, 2))

        `integer=True` allows only integer points. A list of names or indices makes only those variables
        integers, and an empty list gives the linear program. Branch and bound always pivots by the default
        rule, so `pivot_rule` then applies only to the search for the ray of an unbounded program.

        >>> Polyhedron("2x + 2y <= 7", "x >= 0", "y >= 0").maximize("2x + y", integer=["x"])
        <optimal: 13/2 at (3, 1/2)>

        After `time_limit` seconds, an integer program ends with the status "time_limit", the best `point`
        so far, and a proved `bound` on the optimum. A linear program is always solved to its end.
        """
        from polyshell.methods.optimization import optimize

        return optimize(self, c, 1, integer, pivot_rule, time_limit)

    @overload
    def minimize(
        self,
        c: Any,
        *,
        quadratic: Any = ...,
        integer: Literal[False] = False,
        pivot_rule: str = ...,
        time_limit: float | None = ...,
    ) -> LPResult: ...
    @overload
    def minimize(
        self,
        c: Any,
        *,
        integer: Literal[True] | Iterable[Any],
        pivot_rule: str = ...,
        time_limit: float | None = ...,
    ) -> IntegerResult: ...
    def minimize(
        self,
        c: Any,
        *,
        quadratic: Any = None,
        integer: Any = False,
        pivot_rule: str = "lexicographic",
        time_limit: float | None = None,
    ) -> LPResult | IntegerResult:
        """The least value of c.x, exactly; otherwise like `maximize`.

        With a positive semidefinite matrix Q as `quadratic`, it is the least value of c.x + x.Qx/2. The
        certificate is then that of the linear program whose objective is the gradient c + Qx at the optimum.

        >>> Polyhedron("x + y <= 1").minimize([-1, -1], quadratic=[[1, 0], [0, 1]])
        <optimal: -3/4 at (1/2, 1/2)>
        >>> Polyhedron(rays=[[1, 0], [0, 1]]).minimize([1, -1])
        <unbounded: from (0, 0) along (0, 1)>
        """
        from polyshell.methods.optimization import optimize

        return optimize(self, c, -1, integer, pivot_rule, time_limit, quadratic)

    def parametric_minimize(self, c: Any, parameters: Any, quadratic: Any = None) -> ParametricSolution:
        """The least c.x + x.Qx/2 for all values of some coordinates, as a piecewise affine solution.

        `parameters` lists those coordinates, by name or by index. `c` and the matrix `quadratic` are over all
        coordinates, or over the others alone. The optimal points have the coordinates that `c` has.

        >>> P = Polyhedron("x >= t", "x >= -t", "-1 <= t <= 1")
        >>> [piece.point.matrix for piece in P.parametric_minimize([1], ["t"]).pieces]
        [((-1,),), ((1,),)]
        """
        from polyshell.operations.parametric import parametric_minimize

        return parametric_minimize(self, c, parameters, quadratic)

    def with_bounds(self, bounds: Mapping[Any, Any]) -> Polyhedron:
        """The polyhedron of the given constraints, with other bounds on some variables.

        `bounds` has a pair (lower, upper) for each name or index, where None means no bound. It replaces all
        given inequalities in that variable alone. Large sparse linear programs go on from the last basis.

        >>> P = Polyhedron(A=[[1, 1]], b=[10], bounds=(0, 4))
        >>> P.maximize([2, 1]).value, P.with_bounds({0: (0, 9)}).maximize([2, 1]).value
        (12, 19)
        """
        from polyshell.operations.bounds import with_bounds

        return with_bounds(self, bounds)

    def support_values(self, directions: Any) -> tuple[Number | float, ...]:
        """For each row c of `directions`, the greatest value of c.x. It is quicker than a loop of `maximize`.

        A value is `math.inf` where there is no bound, and `-math.inf` for the empty set.

        >>> Polyhedron("0 <= x <= 1", "y >= 0").support_values([[0.5, 0], [1, -1], [0, 1]])
        (Fraction(1, 2), 1, inf)
        """
        from polyshell.methods.approx import exact_support_values

        return exact_support_values(self, directions)

    # Faces

    @derived
    def f_vector(self) -> tuple[int, ...]:
        """The numbers of faces of dimensions 0 to `dim - 1`, unbounded ones included.

        A point and the empty set have `()`. If there are k lines, the first k entries are zero.

        >>> polytopes.cube(3).f_vector
        (8, 12, 6)
        >>> Polyhedron(rays=[[1, 0], [0, 1]]).f_vector
        (1, 2)
        """

    @derived
    def h_vector(self) -> tuple[int, ...]:
        """The h-vector (h_0, ..., h_dim) of a simplicial polytope, or that of the polar of a simple one.

        >>> polytopes.cyclic(4, 7).h_vector
        (1, 3, 6, 3, 1)
        """

    @derived
    def g_vector(self) -> tuple[int, ...]:
        """The numbers g_0 = 1 and g_k = h_k - h_(k-1) for k up to `dim // 2`, where h is the `h_vector`.

        >>> polytopes.cyclic(4, 7).g_vector
        (1, 2, 3)
        """

    @derived
    def gale_transform(self) -> Rows:
        """For each of the n vertices of a polytope, a vector with `n - dim - 1` entries.

        The columns are a basis of the affine dependencies among the vertices. A set of vertices is the
        vertex set of a proper face if and only if the origin lies in the relative interior of the convex
        hull of the vectors of the remaining vertices.

        >>> list(polytopes.cube(2).gale_transform)
        [(1,), (-1,), (-1,), (1,)]
        """

    @derived
    def flag_vector(self) -> FlagVector:
        """The numbers of chains of faces of a polytope, indexed by the dimensions in the chain.

        A key is an increasing tuple of dimensions below `dim`. So the entry for (0, 2) counts the pairs of a
        vertex and a 2-dimensional face that contains it.

        >>> polytopes.cube(3).flag_vector[0, 2]
        24
        """

    @uncached
    def cd_index(self) -> sympy.Expr:
        """The flag vector of a polytope as a polynomial in the symbols c and d, which do not commute.

        >>> polytopes.cube(3).cd_index
        4*c*d + c**3 + 6*d*c
        """

    @derived
    def toric_h_vector(self) -> tuple[int, ...]:
        """Stanley's h-vector of any polytope. For a simplicial one it is the `h_vector`.

        >>> polytopes.cube(3).toric_h_vector
        (1, 5, 5, 1)
        """

    @derived
    def face_lattice(self) -> FaceLattice:
        """All faces, from the empty one to the polyhedron itself, as a sequence with a `hasse_diagram`.

        The faces are ordered by dimension, and then by their vertices and rays.

        >>> lattice = polytopes.cube(3).face_lattice
        >>> len(lattice), lattice.hasse_diagram.number_of_edges()
        (28, 62)
        >>> lattice[9]
        <1-dimensional face, vertices (0, 1)>
        """

    def faces(self, k: int) -> FaceStream:
        """The faces of dimension k as a stream, in an order that depends on the point set alone.

        The face lattice is not built. Faces of dimension 0 come in the order of `vertices`, and facets in
        the order of `facets`. The stream also has a length, and can be indexed.

        >>> [face.vertex_indices for face in polytopes.simplex(2).faces(1)]
        [(0, 2), (0, 1), (1, 2)]
        >>> len(polytopes.cube(3).faces(2)), polytopes.cube(3).faces(2)[0]
        (6, <2-dimensional face, vertices (4, 5, 6, 7)>)
        """
        from polyshell.methods.faces import faces

        return faces(self, k)

    def iter_faces(self) -> Iterator[FaceByFacets]:
        """Yield each non-empty face with its `dim`, `facet_indices` and `is_bounded`.

        The faces are found by linear programming, which needs no vertices and little memory. The polyhedron
        itself comes first. Where the vertices can be listed, `faces(k)` is much quicker.

        >>> [face.facet_indices for face in Polyhedron(inequalities=[[0, 1, 0], [0, 0, 1]]).iter_faces()]
        [(), (0,), (0, 1), (1,)]
        """
        from polyshell.methods.faces import iter_faces

        return iter_faces(self)

    @uncached
    def graph(self) -> networkx.Graph:
        """The vertex indices and the bounded edges, as a frozen `networkx.Graph`.

        If there are lines, it is the graph of the polyhedron modulo its lines.

        >>> list(Polyhedron(vertices=[[0, 0], [0, 1], [1, 0], [1, 1]]).graph.edges)
        [(0, 1), (0, 2), (1, 3), (2, 3)]
        """

    def vertex_digraph(self, f: Any, increasing: bool = True) -> networkx.DiGraph:
        """The `graph` with each edge directed toward the greater value of the objective `f`.

        `f` is given as for `maximize`, and `increasing=False` reverses all arcs. An edge on which `f` is
        constant gets both arcs. The result is a frozen `networkx.DiGraph`, whose nodes have the attribute
        `value`.

        >>> list(polytopes.cube(2).vertex_digraph([2, -1]).edges)
        [(0, 2), (1, 0), (1, 3), (3, 2)]
        """
        from polyshell.methods.faces import vertex_digraph

        return vertex_digraph(self, f, increasing)

    @uncached
    def dual_graph(self) -> networkx.Graph:
        """The facet indices, joined where two facets share a ridge, as a frozen `networkx.Graph`.

        The two ends of a segment share the empty face. Facets that meet only at infinity are not joined.

        >>> list(Polyhedron(vertices=[[0, 0], [1, 0]], rays=[[0, 1]]).dual_graph.edges)
        [(0, 1), (0, 2)]
        """

    @derived
    def n_edges(self) -> int:
        """The number of edges of `graph`. Unbounded edges count only in `f_vector`.

        >>> Polyhedron(vertices=[[0, 0], [1, 0]], rays=[[0, 1]]).n_edges
        1
        """

    @derived
    def diameter(self) -> int:
        """The greatest distance between two vertices in `graph`, counted in edges.

        >>> polytopes.cube(4).diameter
        4
        """

    @derived
    def is_simple(self) -> bool:
        """Whether each vertex lies on exactly `dim - n_lines` facets. Unbounded polyhedra may be simple.

        >>> Polyhedron(rays=[[1, 0], [0, 1]]).is_simple
        True
        """

    @derived
    def is_simplex(self) -> bool:
        """Whether it is a polytope with `dim + 1` vertices. A point and the empty set are simplices.

        >>> polytopes.simplex(3).is_simplex, polytopes.cube(2).is_simplex
        (True, False)
        """

    @derived
    def is_simplicial(self) -> bool:
        """Whether each facet of a polytope is a simplex. It is undefined for unbounded polyhedra.

        >>> polytopes.cross_polytope(3).is_simplicial
        True
        """

    @derived
    def neighborliness(self) -> int:
        """The largest k such that every set of k vertices of a polytope is the vertex set of a face.

        For a simplex it is the number of vertices.

        >>> polytopes.cyclic(6, 9).neighborliness
        3
        """

    @derived
    def is_neighborly(self) -> bool:
        """Whether the `neighborliness` of a polytope is at least `dim // 2`.

        >>> polytopes.cyclic(4, 7).is_neighborly, polytopes.cube(4).is_neighborly
        (True, False)
        """

    def is_combinatorially_isomorphic(self, other: Polyhedron) -> bool:
        """Whether two polytopes have isomorphic face lattices. Neither needs coordinates.

        >>> polytopes.cube(2).is_combinatorially_isomorphic(polytopes.cross_polytope(2))
        True
        >>> polytopes.cube(3).is_combinatorially_isomorphic(polytopes.cross_polytope(3))
        False
        """
        from polyshell.methods.symmetry import is_combinatorially_isomorphic

        return is_combinatorially_isomorphic(self, other)

    # Symmetry

    @uncached
    def automorphism_group(self) -> PermutationGroup:
        """The group of affine symmetries, as permutations of the indices of the vertices and then the rays.

        A symmetry is an affine map of the polyhedron onto itself, and it may change the length of a ray. The
        symmetries of a cone are linear maps.

        >>> Polyhedron(vertices=[[0, 0], [2, 0], [3, 1], [1, 1]]).automorphism_group.order()
        8
        """

    @uncached
    def facet_automorphism_group(self) -> PermutationGroup:
        """The group of affine symmetries, as permutations of the indices of `facets`. It needs no vertices.

        >>> polytopes.cube(3).facet_automorphism_group.degree
        6
        """

    @derived
    def n_automorphisms(self) -> int:
        """The order of `automorphism_group`, computed from the vertices or from the facets.

        >>> polytopes.cube(12).n_automorphisms
        1961990553600
        """

    def automorphism_matrix(self, permutation: Any) -> sympy.ImmutableMatrix:
        """The affine map of an element of `automorphism_group`: the matrix that takes (1, x) to (1, image).

        The map fixes the lines, and the directions that are orthogonal to the polyhedron.

        >>> Polyhedron(vertices=[[0], [3]]).automorphism_matrix([1, 0]).tolist()
        [[1, 0], [3, -1]]
        """
        from polyshell.methods.symmetry import automorphism_matrix

        return automorphism_matrix(self, permutation)

    @uncached
    def combinatorial_automorphism_group(self) -> PermutationGroup:
        """The group of the permutations of the vertices, and of the rays, that preserve `incidences`.

        >>> Polyhedron(vertices=[[0, 0], [1, 0], [0, 1], [2, 3]]).combinatorial_automorphism_group.order()
        8
        """

    @derived
    def canonical_form(self) -> tuple[Point, ...]:
        """The sorted vertices of a canonical affine image of a polytope.

        Two polytopes have the same canonical form if and only if they are affinely equivalent.

        >>> Polyhedron(vertices=[[1, 1, 1], [2, 0, 5], [0, 7, 3]]).canonical_form
        ((0, 0), (0, 1), (1, 0))
        """

    @derived
    def combinatorial_canonical_form(self) -> tuple[tuple[int, ...], ...]:
        """The `incidences` of a polytope after a canonical renumbering of its vertices and facets.

        Two polytopes have the same form if and only if their face lattices are isomorphic.

        >>> polytopes.simplex(2).combinatorial_canonical_form
        ((0, 1), (0, 2), (1, 2))
        """

    def is_affinely_equivalent(self, other: Polyhedron) -> bool:
        """Whether an affine map takes one polytope one-to-one onto the other.

        The two may lie in spaces of different dimensions.

        >>> polytopes.cube(2).is_affinely_equivalent(polytopes.cross_polytope(2))
        True
        >>> polytopes.cube(2).is_affinely_equivalent(Polyhedron(vertices=[[0, 0], [1, 0], [0, 1], [2, 2]]))
        False
        """
        from polyshell.methods.symmetry import is_affinely_equivalent

        return is_affinely_equivalent(self, other)

    @derived
    def lattice_normal_form(self) -> tuple[tuple[int, ...], ...]:
        """The sorted vertices of one chosen polytope among all that are lattice equivalent to this one.

        Two polytopes in one space have the same form exactly if `is_lattice_equivalent` holds for them.

        >>> Polyhedron(vertices=[[5, 5], [6, 6], [7, 8]]).lattice_normal_form
        ((0, 0), (0, 1), (1, 0))
        """

    @uncached
    def lattice_automorphism_group(self) -> PermutationGroup:
        """The symmetries of a lattice polytope that preserve the lattice, as permutations of its vertices.

        >>> Polyhedron(vertices=[[0, 0], [2, 0], [0, 1]]).lattice_automorphism_group.order()
        2
        """

    def is_lattice_equivalent(self, other: Polyhedron) -> bool:
        """Whether an affine map that preserves the integer lattice takes one lattice polytope to the other.

        >>> polytopes.cube(2).is_lattice_equivalent(polytopes.cross_polytope(2))
        False
        """
        from polyshell.methods.lattice_equivalence import is_lattice_equivalent

        return is_lattice_equivalent(self, other)

    def lattice_map(self, other: Polyhedron) -> tuple[tuple[Point, ...], Point] | None:
        """A unimodular matrix A and an integer vector b with `self.affine_image(A, b) == other`, or None.

        >>> Polyhedron(vertices=[[0], [2]]).lattice_map(Polyhedron(vertices=[[5], [7]]))
        (((1,),), (5,))
        """
        from polyshell.methods.lattice_equivalence import lattice_map

        return lattice_map(self, other)

    @derived
    def vertex_orbits(self) -> Orbits:
        """The orbits of the vertices under `automorphism_group`, each with `representative` and `size`.

        Iterating over an orbit yields its members. For a polyhedron that is given by inequalities, the
        orbits can be found without listing all vertices.

        >>> polytopes.metric_polytope(5).vertex_orbits.sizes
        (16, 16)
        """

    @derived
    def ray_orbits(self) -> Orbits:
        """The orbits of the rays, like `vertex_orbits`.

        >>> Polyhedron(rays=[[1, 0], [1, 2]]).ray_orbits
        2 like (1, 0)
        """

    @derived
    def facet_orbits(self) -> Orbits:
        """The orbits of the facets under `automorphism_group`, each with `representative` and `size`.

        Iterating over an orbit yields its members. For a polyhedron that is given by vertices and rays, the
        orbits can be found without listing all facets.

        >>> polytopes.cross_polytope(3).facet_orbits
        8 like x + y + z <= 1
        """

    def vertex_orbits_under(self, group: Any) -> Orbits:
        """The orbits of the vertices under a group of symmetries. Each generator is checked.

        `group` is a SymPy group on vertices-then-rays, or a list of generators. A generator is a permutation
        of vertices-then-rays, or a matrix like those of `automorphism_matrix`.

        >>> polytopes.cube(2).vertex_orbits_under([[0, 2, 1, 3]]).sizes
        (1, 2, 1)
        """
        from polyshell.methods.symmetry import orbits_under

        return orbits_under(self, group, "vertices")

    def ray_orbits_under(self, group: Any) -> Orbits:
        """The orbits of the rays under a group of symmetries. Each generator is checked.

        `group` is a SymPy group on vertices-then-rays, or a list of generators. A generator is a permutation
        of vertices-then-rays, or a matrix like those of `automorphism_matrix`.

        >>> Polyhedron(rays=[[1, 0], [0, 1]]).ray_orbits_under([]).sizes
        (1, 1)
        """
        from polyshell.methods.symmetry import orbits_under

        return orbits_under(self, group, "rays")

    def facet_orbits_under(self, group: Any) -> Orbits:
        """The orbits of the facets under a group of symmetries. Each generator is checked.

        `group` is a SymPy group on vertices-then-rays, or a list of generators. A generator is a permutation
        of vertices-then-rays, or a matrix like those of `automorphism_matrix`.

        >>> polytopes.cube(2).facet_orbits_under([[[1, 0, 0], [0, -1, 0], [0, 0, 1]]]).sizes
        (2, 1, 1)
        """
        from polyshell.methods.symmetry import orbits_under

        return orbits_under(self, group, "facets")

    # Unbounded polyhedra

    @derived
    def projective_closure(self) -> Polyhedron:
        """A polytope that is the closure of a projective image of a pointed polyhedron.

        A polytope is its own closure. The closure of an unbounded polyhedron lies in the standard simplex,
        and `far_face` is where its coordinates add up to 1. It depends on the point set alone.

        >>> P = Polyhedron(inequalities=[[0, 1, 0], [0, 0, 1], [-1, 1, 1]])
        >>> P.projective_closure.f_vector
        (4, 4)
        """

    @derived
    def far_face(self) -> frozenset[int]:
        """The frozenset of the indices of the vertices of `projective_closure` that lie at infinity.

        >>> P = Polyhedron(inequalities=[[0, 1, 0], [0, 0, 1], [-1, 1, 1]])
        >>> sorted(P.far_face)
        [2, 3]
        """

    @derived
    def projective_map(self) -> ProjectiveMap:
        """The map onto `projective_closure`.

        Call it on a point. It also has `inverse`, `matrix` and `homogeneous`.

        >>> P = Polyhedron(inequalities=[[0, 1, 0], [0, 0, 1], [-1, 1, 1]])
        >>> P.projective_map([1, 1])
        (Fraction(1, 3), Fraction(1, 3))
        >>> P.projective_map.inverse(["1/3", "1/3"])
        (1, 1)
        """

    @derived
    def bounded_subcomplex(self) -> PolyhedralComplex:
        """The bounded faces, as a sequence with a `hasse_diagram`.

        It also has `f_vector` (top dimension included), `n_faces` (empty face included), `dim`, `faces(k)`,
        `maximal_faces`, `graph` and `vertices`. If there are lines, only the empty face is bounded.

        >>> B = Polyhedron(inequalities=[[0, 1, 0], [0, 0, 1], [-1, 1, 1]]).bounded_subcomplex
        >>> B.f_vector, B.n_faces
        ((2, 1), 4)
        """

    @derived
    def bounded_f_vector(self) -> tuple[int, ...]:
        """The numbers of bounded faces of each dimension, starting with the vertices.

        For a simple polyhedron they can be counted without being listed.

        >>> Polyhedron(inequalities=[[0, 1, 0], [0, 0, 1], [-1, 1, 1]]).bounded_f_vector
        (2, 1)
        """

    def bounded_skeleton(self, k: int, algorithm: str | None = None) -> PolyhedralComplex:
        """The bounded faces of dimension at most k, as a complex. No higher face is visited.

        `algorithm` is "selective_generation", "moebius" or "lp_skeleton". The last needs no facets.

        >>> polytopes.cube(10).bounded_skeleton(2).f_vector
        (1024, 5120, 11520)
        """
        from polyshell.methods.faces import bounded_skeleton

        return bounded_skeleton(self, k, algorithm)

    # Fans

    @uncached
    def normal_fan(self) -> Fan:
        """The complex of the normal cones of all faces, which the outer normals of the facets span.

        Its `cell(i)` holds the objectives that are greatest at vertex i. The normal fan of Sage and of
        polymake is its negative, which is `inner_normal_fan` here.

        >>> polytopes.cube(3).normal_fan.f_vector
        (1, 6, 12, 8)
        """

    @uncached
    def inner_normal_fan(self) -> Fan:
        """The fan that the inner normals of the facets span, as in toric geometry, Sage and polymake.

        It is the negative of `normal_fan`. Its `cell(i)` holds the objectives that are least at vertex i.

        >>> list(polytopes.simplex(2).inner_normal_fan.rays)
        [(-1, -1), (0, 1), (1, 0)]
        """

    @uncached
    def face_fan(self) -> Fan:
        """The complex of the cones over the proper faces of a polytope that has the origin inside.

        Its `cell(i)` is the cone over facet i.

        >>> polytopes.cube(3).face_fan.f_vector
        (1, 8, 12, 6)
        """

    # Measures

    @derived
    def volume(self) -> Number | float:
        """The Euclidean volume in the ambient space.

        It is 0 if the polyhedron is not full-dimensional. A full-dimensional, unbounded polyhedron has the
        volume `math.inf`.

        >>> polytopes.simplex(3).volume
        Fraction(1, 6)
        """

    @derived
    def relative_volume(self) -> Number | float:
        """The Euclidean volume within the affine hull: the length of a segment, or the area of a polygon.

        A point has 1, the empty set 0, and an unbounded polyhedron `math.inf`.

        >>> Polyhedron(vertices=[[1, 0, 0], [0, 1, 0], [0, 0, 1]]).relative_volume
        sqrt(3)/2
        """

    @uncached
    def surface_area(self) -> Number | float:
        """The sum of the relative volumes of the facets: the area of a solid, or the perimeter of a polygon.

        It is taken within the affine hull, and is `math.inf` if a facet is unbounded. The exact value has a
        square root for each facet, so `approx.surface_area` suits all but short numbers.

        >>> polytopes.simplex(3).surface_area
        sqrt(3)/2 + 3/2
        """

    @derived
    def normalized_volume(self) -> Number | float:
        """The volume within the affine hull, in units of the smallest simplex that its lattice spans.

        In full dimension it is `dim!` times `volume`. A point has 1, and an unbounded polyhedron `math.inf`.

        >>> Polyhedron(vertices=[[0, 0], [6, 4]]).normalized_volume
        2
        """

    def integrate(self, f: Any, measure: str = "ambient") -> Number:
        """The exact integral of a polynomial over a polytope.

        `f` is text or a SymPy expression, in the `variables` or else in those that the facets print. Over a
        flat polytope the integral is 0, as its `volume` is. With `measure="induced"` it is taken within the
        affine hull, as `relative_volume` is. With `"induced_lattice"`, a cell of its lattice has size 1.

        >>> Polyhedron("x >= 0", "y >= 0", "x + y <= 1").integrate("x y^2")
        Fraction(1, 60)
        """
        from polyshell.methods.integrals import integrate

        return integrate(self, f, measure)

    @derived
    def centroid(self) -> Point:
        """The centre of mass of a polytope that is not empty, taken within its affine hull.

        >>> Polyhedron(vertices=[[0, 0], [3, 0], [0, 1]]).centroid
        (1, Fraction(1, 3))
        """

    @derived
    def triangulation(self) -> Sets:
        """The simplices of a triangulation of a polytope, as frozensets of vertex indices.

        It is the pulling triangulation for the order of `vertices`, so it depends on the point set alone.

        >>> polytopes.cube(2).triangulation
        {0, 1, 3}
        {0, 2, 3}
        """

    # Lattice points

    @derived
    def lattice_points(self) -> Rows:
        """The points with integer coordinates, in lexicographic order. There must be finitely many.

        >>> list(Polyhedron(vertices=[[0, 0], [4, 2]]).lattice_points)
        [(0, 0), (2, 1), (4, 2)]
        """

    @derived
    def n_lattice_points(self) -> int | float:
        """The number of points with integer coordinates, found without storing them.

        For an unbounded polyhedron it is 0 or `math.inf`.

        >>> Polyhedron(vertices=[[0, 0], [10**12, 0], [0, 10**12 + 1]]).n_lattice_points
        500000000001500000000002
        """

    @derived
    def interior_lattice_points(self) -> Rows:
        """The lattice points of the relative interior, in lexicographic order. There must be finitely many.

        >>> list(Polyhedron(vertices=[[0, 0], [4, 2]]).interior_lattice_points)
        [(2, 1)]
        """

    @derived
    def n_interior_lattice_points(self) -> int | float:
        """The number of lattice points in the relative interior, found without storing them.

        >>> (10 * polytopes.cube(3)).n_interior_lattice_points
        6859
        """

    @derived
    def integer_hull(self) -> Polyhedron:
        """The convex hull of the lattice points. Unless it is empty, it has the same rays and lines.

        >>> list(Polyhedron("2x + 2y >= 3", "x >= 0", "y >= 0").integer_hull.vertices)
        [(0, 2), (2, 0)]
        """

    @derived
    def hilbert_basis(self) -> Rows:
        """The irreducible integer vectors of a pointed cone, in lexicographic order.

        A vector is irreducible if it is not zero and not a sum of two non-zero integer vectors of the cone.
        Every integer vector of the cone is a sum of irreducible ones. The apex must be the origin.

        >>> list(Polyhedron(rays=[[1, 0], [2, 5]]).hilbert_basis)
        [(1, 0), (1, 1), (1, 2), (2, 5)]
        """

    @derived
    def lattice_width(self) -> Number | float:
        """The least range `max c.x - min c.x` for an integer vector c that is not zero.

        It is 0 for a lower-dimensional polyhedron, and `math.inf` if no such range is finite.

        >>> Polyhedron(vertices=[[0, 0], [10, 11], [11, 10]]).lattice_width
        2
        """

    @derived
    def is_lattice_polytope(self) -> bool:
        """Whether it is bounded and all its vertices have integer coordinates.

        >>> Polyhedron(vertices=[[0], ["1/2"]]).is_lattice_polytope
        False
        """

    @derived
    def is_reflexive(self) -> bool:
        """Whether it and its polar are both lattice polytopes.

        The origin must be an interior point. The polytope is not translated to make it one.

        >>> polytopes.cube(3).is_reflexive, polytopes.simplex(3).is_reflexive
        (True, False)
        """

    @derived
    def is_normal(self) -> bool:
        """Whether it is a lattice polytope with the integer decomposition property.

        This means that for every k, each lattice point of k * P is a sum of k lattice points of P.

        >>> Polyhedron(vertices=[[0, 0, 0], [1, 1, 0], [1, 0, 1], [0, 1, 1]]).is_normal
        False
        """

    @derived
    def is_gorenstein(self) -> bool:
        """Whether it is a lattice polytope of which a multiple is a translate of a reflexive polytope.

        >>> polytopes.zero_one_cube(3).is_gorenstein, (3 * polytopes.zero_one_cube(3)).is_gorenstein
        (True, False)
        """

    @derived
    def is_very_ample(self) -> bool:
        """Whether it is a lattice polytope whose lattice points, seen from any vertex, generate that cone's.

        >>> Polyhedron(vertices=[[0, 0, 0], [1, 0, 0], [0, 1, 0], [1, 1, 2]]).is_very_ample
        False
        """

    @derived
    def is_smooth(self) -> bool:
        """Whether it is a lattice polytope whose primitive edge vectors at each vertex are a lattice basis.

        The lattice is that of the affine hull.

        >>> polytopes.cube(3).is_smooth, polytopes.cross_polytope(2).is_smooth
        (True, False)
        """

    @uncached
    def ehrhart_series(self) -> sympy.Expr:
        """The sum over all k >= 0 of t^k times the number of lattice points in k times a rational polytope.

        It is a rational function in `t`, whose denominator is a product of factors 1 - t^n.

        >>> polytopes.cube(2).ehrhart_series
        (t**2 + 6*t + 1)/(1 - t)**3
        """

    def hilbert_series(self, grading: Any = None) -> sympy.Expr:
        """The sum of t^degree over the lattice points of a pointed cone, as a rational function in `t`.

        The `grading` is a linear form with integer coefficients that is positive on each ray. Without one,
        this is `in_lattice.hilbert_series`, which uses the grading and the lattice of a Normaliz file.

        >>> Polyhedron(rays=[[1, 0], [0, 1]]).hilbert_series([1, 2])
        1/((1 - t)*(1 - t**2))
        """
        from polyshell.methods.series import hilbert_series

        return self.in_lattice.hilbert_series if grading is None else hilbert_series(self, grading)

    @uncached
    def generating_function(self) -> sympy.Expr:
        """The sum of the monomials whose exponents are the lattice points, as a rational function.

        Its symbols are the variables. The polyhedron may be unbounded, but may not contain a line.

        >>> Polyhedron("0 <= x <= 1000").generating_function
        x**1000/(1 - 1/x) + 1/(1 - x)
        """

    def lattice_sum(self, f: Any) -> Number:
        """The sum of a polynomial over the lattice points, which need not be listed. See `integrate` for `f`.

        >>> Polyhedron("1 <= x <= 1000000").lattice_sum("x^2")
        333333833333500000
        """
        from polyshell.methods.integrals import lattice_sum

        return lattice_sum(self, f)

    @derived
    def ehrhart_quasipolynomial(self) -> QuasiPolynomial:
        """The number of lattice points in t times a rational polytope, with `period` and `constituents`.

        >>> count = Polyhedron(vertices=[[0, 0], [1, 0], [0, "1/2"]]).ehrhart_quasipolynomial
        >>> count.period, count.constituents[1], count(100)
        (2, t**2/4 + t + 3/4, 2601)
        """

    @uncached
    def ehrhart_polynomial(self) -> sympy.Expr:
        """The number of lattice points in t times a lattice polytope, as a SymPy expression in `t`.

        >>> polytopes.cube(2).ehrhart_polynomial
        4*t**2 + 4*t + 1
        >>> polytopes.cube(2).ehrhart_polynomial.subs("t", 2)
        25
        """

    @derived
    def h_star_vector(self) -> tuple[int, ...]:
        """The coefficients of the numerator of a lattice polytope's Ehrhart series, without final zeros.

        >>> polytopes.cube(3).h_star_vector
        (1, 23, 23, 1)
        """

    # Maps

    def translation(self, vector: Any) -> Polyhedron:
        """The polyhedron moved by a vector; also `P + vector`.

        >>> Polyhedron("0 <= x <= 1").translation([2]).facets
        x >= 2
        x <= 3
        """
        from polyshell.operations.maps import translation

        return translation(self, vector)

    def dilation(self, factor: Any) -> Polyhedron:
        """The polyhedron scaled about the origin by any number; also `factor * P`.

        >>> polytopes.cube(3).dilation("1/2").volume
        1
        """
        from polyshell.operations.maps import dilation

        return dilation(self, factor)

    def affine_image(self, A: Any, b: Any = None) -> Polyhedron:
        """The image under x -> A x + b. The matrix may have any shape and rank. `A @ P` leaves b out.

        >>> polytopes.cube(3).affine_image([[1, 1, 1]], [3]).vertices
        (0)
        (6)
        """
        from polyshell.operations.maps import affine_image

        return affine_image(self, A, b)

    def affine_preimage(self, A: Any, b: Any = None) -> Polyhedron:
        """The points x for which A x + b lies in the polyhedron.

        >>> Polyhedron("0 <= t <= 1").affine_preimage([[1, 1]]).facets
        x + y >= 0
        x + y <= 1
        """
        from polyshell.operations.maps import affine_preimage

        return affine_preimage(self, A, b)

    def projection(self, coordinates: Any) -> Polyhedron:
        """The projection onto the given coordinates, in the given order.

        The coordinates are indices from 0, or names of variables. If there are too many vertices to list,
        the other variables are eliminated instead.

        >>> Polyhedron("x + y + z <= 1", "x >= 0", "y >= 0", "z >= 0").projection("x z").facets
            z >= 0
        x     >= 0
        x + z <= 1
        >>> polytopes.cube(50).projection([0, 1, 2]).f_vector
        (8, 12, 6)
        """
        from polyshell.operations.maps import projection

        return projection(self, coordinates)

    def affine_hull_projection(self) -> Polyhedron:
        """An affinely equivalent, full-dimensional polyhedron, on the first coordinates that are independent.

        Lengths and the integer lattice are not preserved. The call computes `equations` at once. The empty
        set is mapped into R^0.

        >>> polytopes.permutahedron(3).affine_hull_projection().ambient_dim
        2
        """
        from polyshell.operations.maps import affine_hull_projection

        return affine_hull_projection(self)

    def polar(self) -> Polyhedron:
        """The points y with x.y <= 1 for all x in the polyhedron. The polyhedron is not centred first.

        The polar is bounded if and only if the origin is an interior point. To move the origin into the
        interior, write `P - P.interior_point`.

        >>> polytopes.cube(3).polar() == polytopes.cross_polytope(3)
        True
        >>> polytopes.simplex(2).polar().is_bounded
        False
        """
        from polyshell.operations.polarity import polar

        return polar(self)

    # Operations on several polyhedra

    def intersection(self, *others: Any) -> Polyhedron:
        """The intersection with one or more other polyhedra; also `P & Q`.

        An operand may also be a constraint as text, which is read in the variables of this polyhedron.

        >>> (polytopes.cube(2) & Polyhedron("x + y <= 0")).n_vertices
        3
        """
        if any(map(_is_set, others)):
            return _as_set(self).intersection(*others)
        from polyshell.operations.stated import intersection

        return intersection(self, *others)

    def union(self, *others: Any) -> PolyhedralSet:
        """The union with other polyhedra, sets or constraints, as a `PolyhedralSet`; also `P | Q`.

        >>> polytopes.cube(2).union(polytopes.cube(2) + [1, 1]).volume
        7
        """
        return _as_set(self).union(*others)

    def difference(self, *others: Any) -> PolyhedralSet:
        """The points that lie in none of the others, as a `PolyhedralSet`. `P - Q` is another operation.

        >>> Polyhedron("0 <= x <= 2").difference(Polyhedron("x >= 1")).pieces
        (<polyhedral set in R^1: x >= 0, x < 1>,)
        """
        return _as_set(self).difference(*others)

    def complement(self) -> PolyhedralSet:
        """The rest of the space, as a `PolyhedralSet`; also `~P`.

        >>> Polyhedron("0 <= x <= 2").complement().n_components
        2
        """
        return _as_set(self).complement()

    def convex_hull(self, *others: Polyhedron) -> Polyhedron:
        """The closure of the convex hull of the union with one or more other polyhedra.

        >>> polytopes.cube(2).convex_hull(Polyhedron(vertices=[[0, 2]])).n_vertices
        5
        """
        if any(map(_is_set, others)):
            return _as_set(self).convex_hull(*others)
        from polyshell.operations.stated import convex_hull

        return convex_hull(self, *others)

    def minkowski_sum(self, other: Polyhedron) -> Polyhedron:
        """The set of all sums x + y with x in this polyhedron and y in the other; also `P + Q`.

        >>> (polytopes.cube(2) + polytopes.cross_polytope(2)).n_vertices
        8
        """
        if _is_set(other):
            return _as_set(self).minkowski_sum(other)
        from polyshell.operations.sums import minkowski_sum

        return minkowski_sum(self, other)

    def minkowski_difference(self, other: Polyhedron) -> Polyhedron:
        """The points x for which `x + other` lies in the polyhedron; also `P - Q`.

        If Q is a non-empty polytope, then `(P + Q) - Q` equals P.

        >>> (3 * polytopes.cube(2) - polytopes.cross_polytope(2)).volume
        16
        """
        if _is_set(other):
            return _as_set(self).minkowski_difference(other)
        from polyshell.operations.stated import minkowski_difference

        return minkowski_difference(self, other)

    def product(self, other: Polyhedron) -> Polyhedron:
        """The Cartesian product; also `P * Q`.

        >>> (polytopes.simplex(2) * polytopes.simplex(2)).f_vector
        (9, 18, 15, 6)
        """
        if _is_set(other):
            return _as_set(self).product(other)
        from polyshell.operations.products import product

        return product(self, other)

    def prism(self) -> Polyhedron:
        """The product with the segment [0, 1], in a new last coordinate.

        >>> polytopes.simplex(2).prism().f_vector
        (6, 9, 5)
        """
        from polyshell.operations.products import prism

        return prism(self)

    def join(self, other: Polyhedron) -> Polyhedron:
        """The closed convex hull of the points (x, 0, 0) and (0, y, 1), for x in it and y in the other.

        >>> polytopes.cube(1).join(polytopes.cube(1)).f_vector
        (4, 6, 4)
        """
        from polyshell.operations.products import join

        return join(self, other)

    def pyramid(self) -> Polyhedron:
        """The closed convex hull of the polyhedron at height 0 and the apex (0, ..., 0, 1).

        >>> polytopes.cube(2).pyramid().f_vector
        (5, 8, 5)
        """
        from polyshell.operations.products import pyramid

        return pyramid(self)

    def direct_sum(self, other: Polyhedron) -> Polyhedron:
        """The free sum: the closed convex hull of the points (x, q) and (p, y).

        Here p and q are the `interior_point` of each operand, or the origin for an empty one.

        >>> polytopes.cube(2).direct_sum(polytopes.simplex(2)).f_vector
        (7, 19, 24, 12)
        """
        from polyshell.operations.products import direct_sum

        return direct_sum(self, other)

    def bipyramid(self) -> Polyhedron:
        """The closed convex hull of the polyhedron at height 0 and its `interior_point` at heights -1 and 1.

        >>> polytopes.cube(2).bipyramid().f_vector
        (6, 12, 8)
        """
        from polyshell.operations.products import bipyramid

        return bipyramid(self)

    # Operations at a face

    def truncation(self, cut_frac: Any = "1/3") -> Polyhedron:
        """Cut off every vertex: the convex hull of the points at `cut_frac` of each edge from each end.

        0 < `cut_frac` <= 1/2. An unbounded edge is cut at that multiple of its row of `rays`. The rays and
        lines do not change, and a polyhedron without edges is returned unchanged.

        >>> polytopes.cube(3).truncation().f_vector
        (24, 36, 14)
        """
        from polyshell.operations.cuts import truncation

        return truncation(self, cut_frac)

    def face_truncation(self, face: Any, cut_frac: Any = "1/3") -> Polyhedron:
        """Cut off one face by a hyperplane, `cut_frac` of the way to the nearest other vertex.

        0 < `cut_frac` < 1. The hyperplane is parallel to the sum of the facets that contain the face.

        `face` comes from `faces(k)` or `iter_faces()`. It may also be an index into `facets`, the set of the
        indices of its vertices and rays, or a polyhedron that equals the face.

        >>> P = polytopes.cube(3)
        >>> P.face_truncation(next(P.faces(0))).f_vector
        (10, 15, 7)
        """
        from polyshell.operations.cuts import face_truncation

        return face_truncation(self, face, cut_frac)

    def vertex_figure(self, vertex: Any) -> Polyhedron:
        """The section by a hyperplane that separates one vertex from the others, in the same space.

        `vertex` is an index into `vertices`, or a face in any other form that `face_truncation` takes.
        The hyperplane is that of `face_truncation` with `cut_frac` 1/2.

        >>> polytopes.cross_polytope(3).vertex_figure(0).f_vector
        (4, 4)
        """
        from polyshell.operations.cuts import vertex_figure

        return vertex_figure(self, vertex)

    def wedge(self, face: Any) -> Polyhedron:
        """The wedge over a face: the points (x, t) with x in the polyhedron and |t| <= h(x).

        Here h(x) is the sum of b + a.x over the facets that contain the face. `face` takes the same forms as
        in `face_truncation`.

        >>> polytopes.cube(2).wedge(0).f_vector
        (6, 9, 5)
        """
        from polyshell.operations.cuts import wedge

        return wedge(self, face)

    def stack(self, face: Any, position: Any = 1) -> Polyhedron:
        """The convex hull with a new vertex that lies beyond exactly those facets that contain a face.

        `face` takes the same forms as in `face_truncation`. The distance of the new vertex from the
        middle of the face is proportional to `position`. Any positive value below 2 is allowed, and a
        greater one as long as the vertex stays beneath the other facets.

        >>> polytopes.cube(3).stack(0).f_vector
        (9, 16, 9)
        """
        from polyshell.operations.cuts import stacked

        return stacked(self, face, position)

    # Operators

    # NumPy, SymPy and pandas then leave `array + P` and `array @ P` to the methods below.
    __array_ufunc__ = None
    _op_priority = 100
    __pandas_priority__ = 5000

    def __contains__(self, point: Any) -> bool:
        """`x in P`: whether the point lies in the polyhedron."""
        row = point_row(point, self._get("ambient_dim"), self._get("variables"))
        return bool(self._ask("membership", generators=row)[0])

    def __eq__(self, other: object) -> bool:
        """`P == Q`: whether they have the same points."""
        from polyshell.methods.comparison import are_equal

        return are_equal(self, other) if isinstance(other, Polyhedron) else NotImplemented

    def __hash__(self) -> int:
        """Polyhedra with the same points have the same hash."""
        from polyshell.methods.comparison import hash_of

        return hash_of(self)

    def __le__(self, other: Polyhedron) -> bool:
        """`P <= Q`: whether P lies in Q."""
        from polyshell.methods.comparison import is_subset

        return is_subset(self, other) if isinstance(other, Polyhedron) else NotImplemented

    def __lt__(self, other: Polyhedron) -> bool:
        """`P < Q`: whether P lies in Q and is not all of it."""
        from polyshell.methods.comparison import is_proper_subset

        return is_proper_subset(self, other) if isinstance(other, Polyhedron) else NotImplemented

    def __and__(self, other: Any) -> Polyhedron:
        """`P & Q`: the `intersection`."""
        if _is_set(other):
            return NotImplemented
        from polyshell.operations.stated import intersection

        return intersection(self, other)

    def __rand__(self, other: Any) -> Polyhedron:
        """`"x <= 1" & P`: the `intersection` with a constraint."""
        return self.intersection(other)

    def __or__(self, other: Any) -> PolyhedralSet:
        """`P | Q`: the `union`."""
        return self.union(other)

    def __ror__(self, other: Any) -> PolyhedralSet:
        """`"x < 1" | P`: the `union` with the solutions of a constraint."""
        return self.union(other)

    def __xor__(self, other: Any) -> PolyhedralSet:
        """`P ^ Q`: the points that lie in just one of the two."""
        return _as_set(self).symmetric_difference(other)

    def __invert__(self) -> PolyhedralSet:
        """`~P`: the `complement`."""
        return self.complement()

    def __add__(self, other: Any) -> Polyhedron:
        """`P + Q`: the `minkowski_sum`, or the `translation` by a vector."""
        if _is_set(other):
            return NotImplemented
        from polyshell.operations.operators import plus

        return plus(self, other)

    def __radd__(self, other: Any) -> Polyhedron:
        """`vector + P`: the `translation`."""
        from polyshell.operations.operators import added_to

        return added_to(self, other)

    def __sub__(self, other: Any) -> Polyhedron:
        """`P - Q`: the `minkowski_difference`, or the `translation` by the negative of a vector."""
        if _is_set(other):
            return NotImplemented
        from polyshell.operations.operators import minus

        return minus(self, other)

    def __mul__(self, other: Any) -> Polyhedron:
        """`P * Q`: the `product`, or the `dilation` by a number."""
        if _is_set(other):
            return NotImplemented
        from polyshell.operations.operators import times

        return times(self, other)

    def __rmul__(self, other: Any) -> Polyhedron:
        """`t * P`: the `dilation` by a number, or the `affine_image` under a matrix."""
        from polyshell.operations.operators import multiplied_by

        return multiplied_by(self, other)

    def __truediv__(self, other: Any) -> Polyhedron:
        """`P / t`: the `dilation` by 1 / t."""
        from polyshell.operations.operators import divided_by

        return divided_by(self, other)

    def __rsub__(self, other: Any) -> Polyhedron:
        """`vector - P`: the `translation` of `-P`."""
        return self.dilation(-1).translation(other)

    def __neg__(self) -> Polyhedron:
        """`-P`: the reflection in the origin."""
        return self.dilation(-1)

    def __rmatmul__(self, other: Any) -> Polyhedron:
        """`A @ P`: the `affine_image` under a matrix."""
        return self.affine_image(other)

    def __repr__(self) -> str:
        return headline(self._known)


def _is_set(other: Any) -> bool:
    """Whether it is a `PolyhedralSet`, which need not be imported for this."""
    return isinstance(other, Lazy) and other._book.noun == "polyhedral set"


def _as_set(P: Polyhedron) -> Any:
    from polyshell.sets.construction import as_set

    return as_set(P)


def from_generators(rows: Matrix, lines: Matrix, variables: tuple[str, ...] | None = None) -> Polyhedron:
    """The polyhedron with these homogeneous points and rays, and lines. Directions imply the origin."""
    return Polyhedron._from(**given_by_rows("V", Description(rows, lines), variables))


def from_constraints(rows: Matrix, equations: Matrix, variables: tuple[str, ...] | None = None) -> Polyhedron:
    """The polyhedron with these packed inequalities and equations."""
    return Polyhedron._from(**given_by_rows("H", Description(rows, equations), variables))


declare = Polyhedron._book.declare
declare_query = Polyhedron._book.declare_query
rule = Polyhedron._book.rule
