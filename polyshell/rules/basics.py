"""Counts, the dimension and the yes-or-no properties that need no faces."""

from collections.abc import Sized

from polyshell.engine.declarations import TRIVIAL
from polyshell.exact.description import Description
from polyshell.exact.matrix import nonzero_rows, stack
from polyshell.objects.polyhedron import rule
from polyshell.objects.rows import Rows, Sets
from polyshell.objects.unit_costs import ARRAY_ENTRY


def _length(rows: Sized) -> int:
    return len(rows)


for _name in ("vertices", "rays", "lines", "facets", "equations"):
    rule(f"n_{_name}", needs=_name, name=f"count_{_name}")(_length)


rule("n_facets", needs="incidences", name="count_incidence_rows", penalty=TRIVIAL)(_length)


@rule("dim")
def dim_from_equations(equations: Rows, ambient_dim: int) -> int:
    return ambient_dim - len(equations) if nonzero_rows(equations._matrix[:, 1:]).all() else -1


@rule("n_equations", penalty=TRIVIAL)
def codimension(dim: int, ambient_dim: int) -> int:
    return 1 if dim < 0 else ambient_dim - dim


@rule("is_empty is_bounded")
def inspect_generators(v_description: Description) -> tuple[bool, bool]:
    """It is empty without generators, and bounded if all its directions are zero."""
    rows, lines = v_description
    return not len(rows), not nonzero_rows(stack(rows[rows[:, 0] == 0], lines)).any()


@rule("is_empty")
def empty_by_dimension(dim: int) -> bool:
    return dim < 0


@rule("is_bounded")
def bounded_by_counts(n_rays: int, n_lines: int) -> bool:
    return n_rays == n_lines == 0


@rule("is_pointed")
def pointed_without_lines(n_lines: int) -> bool:
    return n_lines == 0


@rule("is_full_dimensional")
def compare_dimensions(dim: int, ambient_dim: int) -> bool:
    return dim == ambient_dim


@rule("is_simple", cost=lambda size: 2 * size.generators * size.dim * ARRAY_ENTRY)
def count_facets_at_vertices(incidences: Sets, n_vertices: int, dim: int, n_lines: int) -> bool:
    return bool((incidences._family.transposed.sizes[:n_vertices] == dim - n_lines).all())


@rule("variables", when=lambda without_coordinates: without_coordinates)
def no_coordinates_to_name() -> None:
    return None


@rule("objective")
def no_objective_was_given() -> None:
    return None


@rule("integer_variables")
def no_integers_were_declared() -> tuple[int, ...]:
    return ()
