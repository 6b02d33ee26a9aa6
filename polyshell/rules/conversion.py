"""From one representation to the other, by any method that finds the extreme rays of a cone.

A method also tells, or a product of matrices does, which given rows touch which results. From
these contacts follow the minimal form of the given side and the incidences.
"""

import math
from collections.abc import Callable
from functools import partial, wraps
from typing import Any, NamedTuple

import numpy as np

from polyshell.algorithms.hull.cone import Description, Enumeration, PointedCone
from polyshell.algorithms.hull.redundancy import maximal_proper_sets, tight_sets
from polyshell.engine.storable import storable
from polyshell.exact.family import Family, Indices
from polyshell.exact.linear import echelon, reduced_modulo
from polyshell.exact.matrix import Matrix, stack
from polyshell.objects.polyhedron import declare, rule
from polyshell.objects.rows import Rows, Sets
from polyshell.objects.sizes import Sizes
from polyshell.rules.representations import (
    Variables,
    canonical_facets,
    canonical_generators,
    generator_matrix,
    no_solutions,
    with_infinity,
)

START = 0.05
"""The least cost of a conversion. It is set high, so that a question that a few LPs answer lists nothing."""
_RISKY_DIM = 8
"""From this dimension on, a conversion can take far longer than its sizes suggest."""
_SETTING_UP = 3e-6
"""The seconds for each entry before a probe can first be stopped."""


@storable("contacts")
class Contacts(NamedTuple):
    """Rows that suffice to describe the cone, and for each result of a conversion those that it touches.

    `tight` is None until someone needs it. Its set `order[i]` belongs to canonical result i.
    """

    rows: Matrix
    tight: Family | None = None
    order: Indices | None = None

    def of_rows(self, results: Matrix) -> Family:
        """For each row, the canonical results that it touches."""
        if self.tight is None or self.order is None:
            return tight_sets(self.rows, results)
        return self.tight.take(self.order).transposed


declare("h_contacts", "Inequalities with the vertices and rays on them.", public=False)
declare("v_contacts", "Points and rays with the facets through them.", public=False)
declare(
    "incidences",
    """For each facet, the frozenset of indices into vertices-then-rays that lie on it.

    >>> Polyhedron(rays=[[1, 0], [0, 1]]).incidences
    {0, 2}
    {0, 1}
    """,
)


def constraint_cone(h_description: Description) -> Description:
    """The cone whose extreme rays are the vertices and rays."""
    return Description(with_infinity(h_description.rows), h_description.linear)


def _contacts(cone: Description, found: Enumeration, order: Indices) -> Contacts:
    return Contacts(cone.rows) if found.used is None else Contacts(cone.rows[found.used], found.tight, order)


def conversion(
    method: Callable[..., Enumeration],
    algorithm: str,
    cost: Callable[[float, float, Sizes], float],
    probe: Callable[[Matrix], float] | None = None,
    version: int = 1,
) -> None:
    """Declare a `Method` as a rule in each direction. Its keyword-only parameters become options.

    `cost(rows in, rows out, sizes)` and `probe(rows)` estimate its seconds.
    """

    @wraps(method)
    def to_generators(h_description: Description, **options: Any) -> tuple[Rows, Rows, Rows, Contacts]:
        described = constraint_cone(h_description)
        cone = PointedCone(described, sort=options.get("order") != "given")
        found = cone.enumerate(partial(method, **options))
        vertices, rays, lines, order = canonical_generators(found.rays, cone.lines)
        return vertices, rays, lines, _contacts(described, found, order)

    @wraps(method)
    def to_facets(
        v_description: Description, variables: Variables, **options: Any
    ) -> tuple[Rows, Rows, Contacts]:
        if not len(v_description.rows):
            return *no_solutions(v_description.rows.shape[1], variables), Contacts(v_description.rows)
        cone = PointedCone(v_description, sort=options.get("order") != "given")
        found = cone.enumerate(partial(method, **options))
        facets, order = canonical_facets(found.rays, variables)
        return facets, Rows(cone.lines, "equations", variables), _contacts(v_description, found, order)

    def probe_facets(cone: Description, _: Variables, seconds: float) -> float:
        assert probe is not None
        return probe(PointedCone(cone).rows) if cone.rows.size * _SETTING_UP < seconds else math.inf

    def probe_generators(h_description: Description, seconds: float) -> float:
        return probe_facets(constraint_cone(h_description), None, seconds)

    rule(
        "vertices rays lines h_contacts",
        needs="h_description",
        name=f"vertices_by_{algorithm}",
        cost=lambda size: (
            cost(size.facets, size.generators, size) + _gamble(size, "v_description", "vertices")
        ),
        probe=probe_generators if probe else None,
        algorithm=algorithm,
        version=version,
    )(to_generators)
    rule(
        "facets equations v_contacts",
        needs="v_description variables",
        name=f"facets_by_{algorithm}",
        cost=lambda size: cost(size.generators, size.facets, size) + _gamble(size, "h_description", "facets"),
        probe=probe_facets if probe else None,
        algorithm=algorithm,
        version=version,
    )(to_facets)


def _all_pairs(size: Sizes) -> float:
    return 1e-4 + (1e-7 if size.is_wide else 2e-9) * size.generators * size.facets * size.dim


def _gamble(size: Sizes, *wanted: str) -> float:
    """A surcharge where the wanted side is described, or a formula may describe it.

    Sifting a description takes the time expected of it. A conversion in high dimension may never end.
    """
    at_hand = any(name in size.known for name in (*wanted, "nesting"))
    return 3 * _all_pairs(size) if at_hand and size.dim >= _RISKY_DIM else 0.0


def _sifting(size: Sizes) -> float:
    return 1e-4 + 5e-8 * (size.generators + size.facets) * size.dim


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
    touched = h_contacts.of_rows(generator_matrix(vertices, rays))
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
    touched = v_contacts.of_rows(facets._matrix)
    far = np.flatnonzero(rows[:, 0] == 0)
    owners, members = (
        np.append(touched.owners, far),
        np.append(touched.members, np.full(len(far), len(facets))),
    )
    closed = Family.from_pairs(owners, members, len(rows), len(facets) + 1) if len(far) else touched
    free = rows[far[closed.sizes[far] == closed.universe]]
    lines = echelon(stack(v_description.linear, free))
    # Without facets there is one vertex, and any point stands for it.
    needed = maximal_proper_sets(closed) if len(facets) else np.flatnonzero(rows[:, 0] != 0)[:1]
    *generators, order = canonical_generators(reduced_modulo(rows[needed], lines), lines)
    vertices, rays, lineality = generators
    return vertices, rays, lineality, Sets(touched.take(needed[order]).transposed)
