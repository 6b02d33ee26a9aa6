"""The lattice and the grading that a file gives with a polyhedron, and the view that counts by them."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from polyshell.engine.storable import storable
from polyshell.errors import UndefinedError
from polyshell.runtime.attributes import cached_property

if TYPE_CHECKING:
    import sympy

    from polyshell.objects.annotations import Number, Point
    from polyshell.objects.polyhedron import Polyhedron
    from polyshell.objects.rows import Rows


@storable("affine_lattice")
class AffineLattice(NamedTuple):
    """The sums of `offset` and integer multiples of the vectors in `basis`, in Hermite normal form.

    The `offset` is None if there is no such point, as when congruences contradict each other.
    """

    offset: Point | None
    basis: tuple[Point, ...]


@storable("counting")
class Counting(NamedTuple):
    """What a file says about counting. The series leave out the points on the `excluded` hyperplanes.

    `monoid` has the generators of a monoid that need not hold all lattice points of its cone. A polytope
    that `is_section` stands for the cone over it, whose last coordinate is the degree.
    """

    grading: Point | None = None
    lattice: AffineLattice | None = None
    divides_grading: bool = True
    excluded: tuple[Point, ...] = ()
    monoid: tuple[Point, ...] = ()
    is_section: bool = False


@storable("in_lattice")
class InLattice:
    """A view of a polyhedron that counts and measures as Normaliz does, by its `lattice` and its `grading`.

    Without a lattice of its own, a polyhedron has the integer points. For a cone, counts and volumes are
    those of its `polytope` of degree 1. Points come in the coordinates of the polyhedron. If it has lines,
    points that differ along those count as one.

    >>> view = Polyhedron(rays=[[1, 0], [1, 3]]).in_lattice
    >>> view.grading, view.n_lattice_points, view.multiplicity
    ((1, 0), 4, 3)
    """

    def __init__(self, polyhedron: Polyhedron) -> None:
        self._polyhedron = polyhedron

    def _parts(self) -> dict[str, Any]:
        return {"polyhedron": self._polyhedron}

    @cached_property
    def _chart(self) -> Any:
        return import_module("polyshell.methods.in_lattice").Chart(self._polyhedron)

    @property
    def grading(self) -> Point | None:
        """The grading that the series use, or None if there is none.

        On a cone, the given grading is divided by the greatest common divisor of the degrees. A cone without
        one gets the grading that is 1 on the first lattice point of each ray, if that exists.
        """
        return self._chart.ambient_grading()

    @property
    def polytope(self) -> Polyhedron:
        """The points of degree 1 of a graded cone. A bounded polyhedron gives itself."""
        return self._chart.ambient_polytope()

    @property
    def lattice_points(self) -> Rows:
        """The points of the lattice in `polytope`."""
        return self._chart.lattice_points()

    @property
    def n_lattice_points(self) -> int | float:
        """The number of points of the lattice in `polytope`, or in a polyhedron that is no cone."""
        return self._chart.n_lattice_points()

    @property
    def normalized_volume(self) -> Number:
        """The volume of `polytope`, in units of the smallest simplex that the lattice spans."""
        return self._chart.polytope.normalized_volume

    @property
    def multiplicity(self) -> Number:
        """For a graded cone, its `normalized_volume`.

        For any other polyhedron it is that of the recession cone, times the number of its lattice points
        that differ modulo the span of the recession cone.
        """
        return self._chart.multiplicity()

    @property
    def hilbert_basis(self) -> Rows:
        """The irreducible points of the lattice in the recession cone, or those of a given monoid.

        For Normaliz's `polytope` they are those of the cone over it, with the degree as a last coordinate.
        """
        return self._chart.hilbert_basis()

    @property
    def module_generators(self) -> Rows:
        """The fewest points of the lattice from which sums with `hilbert_basis` reach all the others."""
        return self._chart.module_generators()

    @property
    def hilbert_series(self) -> sympy.Expr:
        """The sum of t^degree over the points of the lattice, but for those on excluded faces."""
        return self._chart.hilbert_series()

    @property
    def ehrhart_series(self) -> sympy.Expr:
        """The Ehrhart series of `polytope` in the lattice, but for the points on excluded faces."""
        return self._chart.ehrhart_series()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, InLattice):
            return NotImplemented
        one, another = self._polyhedron, other._polyhedron
        return counting_of(one) == counting_of(another) and one == another

    def __hash__(self) -> int:
        return hash(self._polyhedron)

    def __repr__(self) -> str:
        return f"{self._polyhedron!r}.in_lattice"


def counting_of(P: Any) -> Counting:
    """That of a polyhedron, or of the polyhedron in which Normaliz counts the points of a set."""
    return P._known.get("counted", P)._known.get("counting") or Counting()


class Counted:
    """The names by which a polyhedron or a set tells what a Normaliz file said of its grading and lattice."""

    __slots__ = ()

    @property
    def grading(self) -> Point | None:
        """The grading from a Normaliz file, as it stood there; or None.

        >>> polytopes.cube(2).grading is None
        True
        """
        return counting_of(self).grading

    @property
    def lattice(self) -> AffineLattice | None:
        """The lattice from a Normaliz file, as `offset` and `basis`; or None.

        Only `in_lattice` and `hilbert_series()` use it. All other names are about the integer points.

        >>> polytopes.cube(2).lattice is None
        True
        """
        return counting_of(self).lattice

    @property
    def in_lattice(self) -> InLattice:
        """A view whose counts, volumes, series and Hilbert basis are Normaliz's, by `lattice` and `grading`.

        >>> Polyhedron(rays=[[1, 0], [1, 3]]).in_lattice.multiplicity
        3
        """
        this: Any = self
        counted = this._known.get("counted", this)
        if counted._book.noun != "polyhedron":
            raise UndefinedError("only a set from a Normaliz file has a lattice and a grading of its own")
        return InLattice(counted)
