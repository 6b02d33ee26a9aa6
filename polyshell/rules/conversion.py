"""From one representation to the other, by any method that finds the extreme rays of a cone.

A method also tells, or a product of matrices does, which given rows touch which results. From
these contacts follow the minimal form of the given side and the incidences.

Long coordinates can cost more than finding the results. So each method also has rules that stop at
the enumeration, which gives the counts and the minimal form of the given side, and the coordinates later.
"""

import math
from collections.abc import Callable
from functools import partial, wraps
from typing import Any, NamedTuple

import numpy as np

from polyshell.algorithms.hull.cone import Enumeration, PointedCone
from polyshell.algorithms.hull.redundancy import maximal_proper_sets, tight_sets
from polyshell.engine.storable import storable
from polyshell.exact.description import Description
from polyshell.exact.family import Family, Indices
from polyshell.exact.linear import echelon, reduced_modulo
from polyshell.exact.matrix import Matrix, primitive, stack, unit_row
from polyshell.objects.polyhedron import declare, rule
from polyshell.objects.rows import Rows, Sets
from polyshell.objects.sizes import Sizes
from polyshell.objects.unit_costs import (
    ARRAY_ENTRY,
    KERNEL_CALL,
    LOOKUP,
    MACHINE_STEP,
    PYTHON_OBJECT,
    arithmetic,
)
from polyshell.rules.representations import (
    Variables,
    canonical_facets,
    canonical_generators,
    constraint_cone,
    generator_matrix,
    no_solutions,
    with_infinity,
)

_LONG_SECONDS = 0.3
"""A count that takes longer runs as a counting rule, so that the streams are its rivals."""
_RISKY_DIM = 8
"""From this dimension on, a conversion can take far longer than its sizes suggest."""
_SETTING_UP = 3 * PYTHON_OBJECT
"""The seconds for each entry before a probe can first be stopped."""
_LISTING_PENALTY = 0.005
"""For each dimension from 3 to 10. It is far above the time of a tiny conversion."""
_COUNTING_PENALTY = 1e-3

Estimate = Callable[[float, float, Sizes], float]
"""A cost or a penalty as a function of the rows that go in, the rows that come out, and the other sizes."""


@storable("contacts")
class Contacts(NamedTuple):
    """Rows that suffice to describe the cone, and for each result of a conversion those that it touches.

    `tight` is None until someone needs it. Its set `order[i]` belongs to canonical result i.
    """

    rows: Matrix
    tight: Family | None = None
    order: Indices | None = None

    def of_rows(self, *results: Rows) -> Family:
        """For each row, the canonical results that it touches."""
        if self.tight is None or self.order is None:
            return tight_sets(self.rows, stack(*(part._matrix for part in results)))
        return self.tight.take(self.order).transposed


declare("h_contacts", "Inequalities with the vertices and rays on them.")
declare("v_contacts", "Points and rays with the facets through them.")


declare("h_enumeration", "The vertices and rays as a method has left them, unsorted.", saved=False)
declare("v_enumeration", "The facets as a method has left them, unsorted.", saved=False)


class Enumerated(NamedTuple):
    """A described cone with its lines and its extreme rays."""

    cone: Description
    lines: Matrix
    found: Enumeration

    def contacts(self, order: Indices) -> Contacts:
        rows, found = self.cone.rows, self.found
        return (
            Contacts(rows) if found.used is None else Contacts(rows.take(found.used, 0), found.tight, order)
        )

    def touched(self) -> tuple[Matrix, Family]:
        """Rows that suffice to describe the cone, and for each of them the rays on it."""
        rows, found = self.cone.rows, self.found
        if found.used is None or found.tight is None:
            return rows, tight_sets(rows, found.rays)
        return rows.take(found.used, 0), found.tight.transposed

    def incidences(self) -> Family:
        """For each ray, the facets of the cone through it, which are numbered in no particular order."""
        if self.found.is_minimal and self.found.tight is not None:
            return self.found.tight
        touched = self.touched()[1]
        return touched.take(maximal_proper_sets(touched)).transposed

    def needed_rows(self) -> tuple[Matrix, Matrix]:
        """One row for each facet of the cone, reduced modulo its equations, and a basis of those."""
        rows, touched = self.touched()
        if self.found.is_minimal and not len(self.cone.linear):
            return primitive(rows), rows[:0]
        linear = echelon(stack(self.cone.linear, rows[touched.sizes == touched.universe]))
        return reduced_modulo(rows[maximal_proper_sets(touched)], linear), linear


def listing_penalty(size: Sizes) -> float:
    """The penalty of every conversion, so that a question that a few linear programs answer lists nothing.

    It grows with the dimension, which makes the size of the output less certain.
    """
    return _LISTING_PENALTY * min(max(size.dim, 3), 10)


def setting_up(size: Sizes) -> float:
    """The seconds to reach a pointed cone and invert a first basis, whose minors grow with its size."""
    return 8 * KERNEL_CALL + size.dim**3 * MACHINE_STEP * (10 + size.dim / 4)


def making(results: float, size: Sizes) -> float:
    """The seconds to compute and sort the exact coordinates of so many results."""
    if size.has_long_results:
        return results * (1.5 * PYTHON_OBJECT + 25 * size.dim**3 * MACHINE_STEP)
    return results * size.dim * 3 * LOOKUP


def _finishing(results: float, size: Sizes) -> float:
    """After a count, each long result is solved for. In many dimensions a new conversion is quicker."""
    return 2 * KERNEL_CALL + making(results, size) * (
        max(1, size.dim / 10) ** 2 if size.has_long_results else 1
    )


@rule("vertices rays lines h_contacts", cost=lambda size: _finishing(size.generators, size))
def make_generators(h_enumeration: Enumerated) -> tuple[Rows, Rows, Rows, Contacts]:
    """Compute the coordinates of the vertices and rays that a conversion has found, and sort them."""
    vertices, rays, lines, order = canonical_generators(h_enumeration.found.exact, h_enumeration.lines)
    return vertices, rays, lines, h_enumeration.contacts(order)


@rule("facets equations v_contacts", cost=lambda size: _finishing(size.facets, size))
def make_facets(v_enumeration: Enumerated, variables: Variables) -> tuple[Rows, Rows, Contacts]:
    """Compute the coefficients of the facets that a conversion has found, and sort them."""
    rows = v_enumeration.cone.rows
    if not len(rows):
        return *no_solutions(rows.shape[1], variables), Contacts(rows)
    facets, order = canonical_facets(v_enumeration.found.exact, variables)
    return facets, Rows(v_enumeration.lines, "equations", variables), v_enumeration.contacts(order)


def _count_generators(enumerated: Enumerated) -> tuple[int, int]:
    found = enumerated.found
    points = int(np.count_nonzero(found.signs(unit_row(enumerated.lines.shape[1])[0]))) if len(found) else 0
    return points, len(found) - points if points else 0


def _count_facets(enumerated: Enumerated) -> int:
    """All facets of the cone count, but for the one at infinity, which holds no point."""
    if not len(enumerated.found):
        return 0
    rows, touched = enumerated.touched()
    return int(np.count_nonzero(np.bincount(touched.take(np.flatnonzero(rows[:, 0] != 0)).members)))


def conversion(
    method: Callable[..., Enumeration],
    algorithm: str,
    cost: Estimate,
    probe: Callable[[Matrix], float] | None = None,
    version: int = 1,
    implicit: Callable[..., Enumeration] | None = None,
    count: Callable[[Description, str], int] | None = None,
    penalty: Estimate = lambda rows, results, size: 0.0,
) -> None:
    """Declare a `Method` as rules in each direction. Its keyword-only parameters become options.

    `cost` estimates the seconds to find the results, without setting up and without their coordinates.
    `probe(rows)` measures them, and `penalty` is added to that of every conversion. The counting rules run
    `implicit`, if it is given: a form of the method that leaves long coordinates implicit. A method that
    can `count(description, side)` the vertices ("V") or facets ("H") in a stream stores none of them.
    """

    def run(way: Callable[..., Enumeration], described: Description, options: dict[str, Any]) -> Enumerated:
        cone = PointedCone(described, sort=options.get("order") != "given")
        return Enumerated(described, cone.lines, cone.enumerate(partial(way, **options)))

    @wraps(method)
    def to_generators(h_description: Description, **options: Any) -> tuple[Rows, Rows, Rows, Contacts]:
        return make_generators(run(method, constraint_cone(h_description), options))

    @wraps(method)
    def to_facets(
        v_description: Description, variables: Variables, **options: Any
    ) -> tuple[Rows, Rows, Contacts]:
        return make_facets(run(method, v_description, options), variables)

    @wraps(method)
    def count_generators(h_description: Description, **options: Any) -> tuple[int, int, Enumerated]:
        enumerated = run(implicit or method, constraint_cone(h_description), options)
        return *_count_generators(enumerated), enumerated

    @wraps(method)
    def count_facets(v_description: Description, _: Variables, **options: Any) -> tuple[int, Enumerated]:
        enumerated = run(implicit or method, v_description, options)
        return _count_facets(enumerated), enumerated

    # A stream takes no options.
    @wraps(method)
    def stream_vertices(h_description: Description, **options: Any) -> int:
        return (
            count(h_description, "V")
            if count and not options
            else count_generators(h_description, **options)[0]
        )

    @wraps(method)
    def stream_facets(v_description: Description, _: Variables, **options: Any) -> int:
        return (
            count(v_description, "H")
            if count and not options
            else count_facets(v_description, _, **options)[0]
        )

    def probe_facets(cone: Description, _: Variables, seconds: float) -> float:
        assert probe is not None
        return probe(PointedCone(cone).rows) if cone.rows.size * _SETTING_UP < seconds else math.inf

    def probe_generators(h_description: Description, seconds: float) -> float:
        return probe_facets(constraint_cone(h_description), None, seconds)

    def seconds(side: str, counts: bool, size: Sizes) -> float:
        rows, results = _rows_and_results(side, size)
        return setting_up(size) + cost(rows, results, size) + (0 if counts else making(results, size))

    def full_penalty(side: str, counts: bool, size: Sizes) -> float:
        rows, results = _rows_and_results(side, size)
        shared = listing_penalty(size) + _sifting_first(side, size) + penalty(rows, results, size)
        if not counts or (implicit and size.has_long_results):
            return shared
        if shared + seconds(side, False, size) > _LONG_SECONDS:
            return shared
        # In a short run the rule that also lists the results goes first, since they cost next to nothing.
        return shared + making(results, size) + _COUNTING_PENALTY

    ways: list[tuple[str, Callable[..., Any]]] = [
        ("vertices rays lines h_contacts", to_generators),
        ("facets equations v_contacts", to_facets),
        ("n_vertices", stream_vertices) if count else ("n_vertices n_rays h_enumeration", count_generators),
        ("n_facets", stream_facets) if count else ("n_facets v_enumeration", count_facets),
    ]
    for gives, function in ways:
        name = gives.split()[0]
        side = "h" if name.endswith("vertices") else "v"
        rule(
            gives,
            needs="h_description" if side == "h" else "v_description variables",
            name=f"{name}_by_{algorithm}",
            cost=partial(seconds, side, name.startswith("n_")),
            penalty=partial(full_penalty, side, name.startswith("n_")),
            probe=probe and (probe_generators if side == "h" else probe_facets),
            algorithm=algorithm,
            version=version,
        )(function)


def _rows_and_results(side: str, size: Sizes) -> tuple[float, float]:
    return (size.facets, size.generators) if side == "h" else (size.generators, size.facets)


def _all_pairs(size: Sizes) -> float:
    return 2 * KERNEL_CALL + size.generators * size.facets * size.dim * arithmetic(size.is_wide)


def _sifting_first(side: str, size: Sizes) -> float:
    """A penalty where the wanted side is described already, or a formula may describe it.

    The time to remove its redundant rows is predictable. A conversion in high dimension may never end.
    """
    wanted = ("v_description", "vertices") if side == "h" else ("h_description", "facets")
    at_hand = any(name in size.known for name in (*wanted, "nesting"))
    return 3 * _all_pairs(size) if at_hand and size.dim >= _RISKY_DIM else 0.0


def _sifting(size: Sizes) -> float:
    return 2 * KERNEL_CALL + 10 * (size.generators + size.facets) * size.dim * ARRAY_ENTRY


@rule("h_contacts", cost=_all_pairs)
def evaluate_constraints(h_description: Description, vertices: Rows, rays: Rows) -> Contacts:
    """Evaluate each inequality at each vertex and ray."""
    rows = with_infinity(h_description.rows)
    generators = generator_matrix(vertices, rays)
    return Contacts(rows, tight_sets(generators, rows), np.arange(len(generators)))


@rule("v_contacts", cost=_all_pairs)
def evaluate_facets(v_description: Description, facets: Rows) -> Contacts:
    """Evaluate each facet at each generator."""
    rows = v_description.rows
    return Contacts(rows, tight_sets(facets._matrix, rows), np.arange(len(facets)))


@rule("facets incidences", cost=_sifting)
def sift_constraints(
    h_contacts: Contacts, vertices: Rows, rays: Rows, equations: Rows, variables: Variables
) -> tuple[Rows, Sets]:
    """The facets are the inequalities with maximal sets of vertices and rays."""
    touched = h_contacts.of_rows(vertices, rays)
    needed = maximal_proper_sets(touched)
    facets, order = canonical_facets(reduced_modulo(h_contacts.rows[needed], equations._matrix), variables)
    return facets, Sets(touched.take(needed[order]))


@rule("facets", cost=lambda size: 1.1 * _all_pairs(size) + 2 * _sifting(size))
def facets_of_both_descriptions(
    h_description: Description, v_description: Description, equations: Rows, variables: Variables
) -> Rows:
    """The facets are the inequalities with maximal sets of generators, redundant ones included."""
    if not len(v_description.rows):
        return no_solutions(v_description.rows.shape[1], variables)[0]
    rows = with_infinity(h_description.rows)
    needed = maximal_proper_sets(tight_sets(rows, v_description.rows))
    return canonical_facets(reduced_modulo(rows[needed], equations._matrix), variables)[0]


@rule("vertices rays lines incidences", cost=_sifting)
def sift_generators(
    v_contacts: Contacts, facets: Rows, v_description: Description
) -> tuple[Rows, Rows, Rows, Sets]:
    """The vertices and rays are the generators with maximal sets of facets."""
    rows = v_contacts.rows
    touched = v_contacts.of_rows(facets)
    far = (rows[:, 0] == 0).nonzero()[0]
    closed, linear = touched, v_description.linear
    if len(far):
        owners, members = np.append(touched.owners, far), np.append(touched.members, [len(facets)] * len(far))
        closed = Family.from_pairs(owners, members, len(rows), len(facets) + 1)
        linear = stack(linear, rows[far[closed.sizes[far] == closed.universe]])
    lines = echelon(linear)
    # Without facets there is one vertex, and any point stands for it.
    needed = maximal_proper_sets(closed) if len(facets) else np.flatnonzero(rows[:, 0] != 0)[:1]
    *generators, order = canonical_generators(reduced_modulo(rows[needed], lines), lines)
    vertices, rays, lineality = generators
    return vertices, rays, lineality, Sets(touched.take(needed[order]).transposed)


@rule("facets equations", cost=_sifting)
def sift_enumerated_constraints(
    h_enumeration: Enumerated, n_vertices: int, variables: Variables
) -> tuple[Rows, Rows]:
    """The facets are the inequalities with maximal sets of vertices and rays, which need no coordinates."""
    if not n_vertices:
        return no_solutions(h_enumeration.lines.shape[1], variables)
    rows, equations = h_enumeration.needed_rows()
    return canonical_facets(rows, variables)[0], Rows(equations, "equations", variables)


@rule("vertices rays lines", cost=_sifting)
def sift_enumerated_generators(v_enumeration: Enumerated) -> tuple[Rows, Rows, Rows]:
    """The vertices and rays are the generators with maximal sets of facets, which need no coefficients."""
    cone = v_enumeration.cone
    return canonical_generators(*(v_enumeration.needed_rows() if len(cone.rows) else cone))[:3]
