"""Handing on minimal rows and incidences through an operation that keeps the faces apart.

Such an operation takes extreme rays to extreme rays, so its results only need to be reduced and sorted.
"""

from collections.abc import Callable
from typing import Any

from polyshell.algorithms.faces.products import renumbered_pairs
from polyshell.engine.declarations import Use
from polyshell.errors import Decline
from polyshell.exact.description import Description
from polyshell.exact.family import Family, Indices
from polyshell.exact.linear import echelon, reduced_modulo
from polyshell.objects.polyhedron import Polyhedron
from polyshell.objects.rows import Rows, Sets
from polyshell.objects.unit_costs import PYTHON_OBJECT, PYTHON_STEP, QUESTION
from polyshell.operations.formulas import Operation, as_description
from polyshell.rules.representations import canonical_facets, canonical_generators, generator_matrix

RowMap = Callable[..., Description]
GENERATORS, FACETS = "vertices rays lines", "facets equations"


def minimal_generators(P: Polyhedron) -> Description:
    return Description(generator_matrix(P.vertices, P.rays), P.lines._matrix)


def minimal_constraints(P: Polyhedron) -> Description:
    return Description(P.facets._matrix, P.equations._matrix)


def as_generators(extreme: Description) -> tuple[Rows, Rows, Rows, Indices]:
    """The vertices, rays and lines, and which of the given rows each vertex and ray is."""
    rows, linear = as_description(*extreme)
    lines = echelon(linear)
    return canonical_generators(reduced_modulo(rows, lines), lines)


def as_facets(extreme: Description) -> tuple[Rows, Rows, Indices]:
    """The facets and equations, and which of the given rows each facet is."""
    rows, linear = as_description(*extreme)
    equations = echelon(linear)
    facets, order = canonical_facets(reduced_modulo(rows, equations), None)
    return facets, Rows(equations, "equations"), order


def renumbered(incidences: Family, facets: Indices, generators: Indices) -> Sets:
    """The incidences between these sets and these members, each in the order given."""
    return Sets(incidences.take(facets).transposed.take(generators).transposed)


def sorting_seconds(P: Polyhedron, *sides: str) -> float:
    size = P._sizes
    entries = sum(getattr(size, side) for side in sides) * size.dim
    return QUESTION + entries * (PYTHON_OBJECT if size.is_wide else PYTHON_STEP)


def hands_on_rows(operation: Operation, map_generators: RowMap, map_constraints: RowMap) -> None:
    """Declare the formulas of an injective map. Both mappings take a description, then the arguments."""

    def generators(P: Polyhedron, *arguments: Any) -> tuple[Rows, Rows, Rows, Indices]:
        return as_generators(map_generators(minimal_generators(P), P, *arguments))

    def facets(P: Polyhedron, *arguments: Any) -> tuple[Rows, Rows, Indices]:
        if P.dim < 0:
            raise Decline("the formula is for an operand that is not empty")
        return as_facets(map_constraints(minimal_constraints(P), P, *arguments))

    @operation.formula(GENERATORS, GENERATORS, lambda P, *_: sorting_seconds(P, "generators"))
    def hand_on_generators(*arguments: Any) -> tuple[Rows, Rows, Rows]:
        """Map the operand's vertices, rays and lines."""
        return generators(*arguments)[:3]

    @operation.formula(FACETS, FACETS, lambda P, *_: sorting_seconds(P, "facets"))
    def hand_on_facets(*arguments: Any) -> tuple[Rows, Rows]:
        """Map the operand's facets and equations."""
        return facets(*arguments)[:2]

    everything = f"incidences {GENERATORS} {FACETS}"

    def uses_graph(name: str) -> Callable[..., list[Use]]:
        """A graph that is not known costs what the incidences do, which spares the planner a price."""
        return lambda P, *_: [] if name in P._known else [Use(P, tuple(everything.split()))]

    @operation.formula(
        f"edges {GENERATORS}", uses_graph("edges"), lambda P, *_: sorting_seconds(P, "generators")
    )
    def hand_on_edges(P: Polyhedron, *arguments: Any) -> tuple[Any, ...]:
        """Renumber the operand's edges."""
        *own_generators, order = generators(P, *arguments)
        return renumbered_pairs(P._get("edges"), order), *own_generators

    @operation.formula(f"ridges {FACETS}", uses_graph("ridges"), lambda P, *_: sorting_seconds(P, "facets"))
    def hand_on_ridges(P: Polyhedron, *arguments: Any) -> tuple[Any, ...]:
        """Renumber the operand's ridges."""
        *own_facets, order = facets(P, *arguments)
        return renumbered_pairs(P._get("ridges"), order), *own_facets

    @operation.formula(everything, everything, lambda P, *_: sorting_seconds(P, "generators", "facets"))
    def hand_on_incidences(P: Polyhedron, *arguments: Any) -> tuple[Any, ...]:
        """Renumber the operand's incidences."""
        *own_generators, members = generators(P, *arguments)
        *own_facets, sets = facets(P, *arguments)
        return renumbered(P.incidences._family, sets, members), *own_generators, *own_facets
