"""Equality and containment, both by the point set."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from polyshell.engine.declarations import Use
from polyshell.errors import Decline
from polyshell.exact.description import Description
from polyshell.exact.matrix import Matrix, stack
from polyshell.exact.numbers import exact, public
from polyshell.objects.polyhedron import Polyhedron, has_coordinates, rule
from polyshell.objects.rows import Rows, Sets
from polyshell.objects.sizes import Sizes
from polyshell.objects.unit_costs import ARRAY_CALL, KERNEL_CALL
from polyshell.rules.linear_programs import implications_seconds
from polyshell.rules.representations import constraint_cone

_CHEAP_TO_COMPARE = {
    *("dim", "is_empty", "is_bounded", "is_simple", "is_simplicial", "f_vector", "n_edges"),
    *("n_vertices", "n_rays", "n_lines", "n_facets", "n_equations"),
    *("volume", "n_lattice_points", "centroid", "interior_point", "extent"),
}
_GROWING = ("dim", "n_lines", "n_lattice_points", "volume")
"""No subset has more of these than the whole."""

# An invariant settles a comparison only if it differs, so it must cost a small part of the rest.
_INVARIANT_FACTOR = 8
_INVARIANT_PENALTY = 0.02


def extent_of(P: Polyhedron) -> tuple[Any, ...]:
    """The maxima of a fixed, irregular form and of its negative. They tell most polyhedra apart."""
    if "extent" not in P._known:
        form = np.array([[0, *(pow(37, i, 1009) for i in range(1, P.ambient_dim + 1))]], np.int64)
        maxima = P._ask("maxima", 2, forms=stack(form, -form))
        P._learn(extent=tuple(None if end is None else public(end) for end in maxima or ()))
    return P._known["extent"]


def _of_other(*names: str) -> Callable[[Mapping[str, Any]], list[Use]]:
    return lambda known: [Use(known["other"], names)]


def differ(this: Polyhedron, other: Polyhedron) -> bool:
    """Whether the two have different values for some property that both know."""
    own, theirs = this._known, other._known
    return any(own[name] != theirs[name] for name in _CHEAP_TO_COMPARE & own.keys() & theirs.keys())


@rule("equality", when=differ, cost=0.0)
def known_values_differ() -> bool:
    return False


@rule("equality", uses=_of_other("vertices", "rays", "lines"))
def compare_generators(vertices: Rows, rays: Rows, lines: Rows, other: Polyhedron) -> bool:
    return vertices == other.vertices and rays == other.rays and lines == other.lines


@rule("equality", uses=_of_other("equations", "facets"))
def compare_constraints(equations: Rows, facets: Rows, other: Polyhedron) -> bool:
    return equations == other.equations and facets == other.facets


@rule("equality", when=lambda without_coordinates: without_coordinates, cost=2 * KERNEL_CALL)
def compare_incidences(n_vertices: int, this: Polyhedron, incidences: Sets, other: Polyhedron) -> bool:
    return n_vertices == other.n_vertices and this.n_rays == other.n_rays and incidences == other.incidences


def _by_invariant(query: str, name: str, settles: Callable[[Polyhedron, Polyhedron], bool]) -> None:
    """Declare a rule that answers no if this invariant of the two polyhedra `settles` it."""

    def penalty(size: Sizes) -> float:
        pair = size.known["this"], size.known["other"]
        prices = (P._price("maxima", times=2) if name == "extent" else P._price(name) for P in pair)
        return _INVARIANT_PENALTY + (_INVARIANT_FACTOR - 1) * sum(prices)

    def uses(known: Mapping[str, Any]) -> list[Use]:
        lacking = [P for P in (known["this"], known["other"]) if name not in P._known]
        return [Use(P, ("maxima",), 2) if name == "extent" else Use(P, (name,)) for P in lacking]

    def attempt(this: Polyhedron, other: Polyhedron) -> bool:
        for P in (this, other):
            _ = extent_of(P) if name == "extent" else P._get(name)
        if settles(this, other):
            return False
        raise Decline(f"{name} does not settle it")

    def is_untried(this: Polyhedron, other: Polyhedron) -> bool:
        return has_coordinates(this._known) and (name not in this._known or name not in other._known)

    attempt.__doc__ = f"Compare the {name} of the two, in case that is enough."
    rule(query, name=f"{query}_fails_by_{name}", when=is_untried, uses=uses, penalty=penalty)(attempt)


def _exceeds(value: Any, limit: Any) -> bool:
    """Whether one exact value is above another, where None and `math.inf` both stand for infinity."""
    if limit is None or isinstance(limit, float):
        return False
    return value is None or isinstance(value, float) or exact(value) > exact(limit)


def _is_too_large(this: Polyhedron, other: Polyhedron) -> bool:
    """Whether properties that both know show that `this` does not fit into `other`."""
    own, theirs = this._known, other._known
    if own.get("is_bounded") is False and theirs.get("is_bounded"):
        return True
    pairs = [(own[name], theirs[name]) for name in _GROWING if name in own and name in theirs]
    pairs += zip(own.get("extent", ()), theirs.get("extent", ()), strict=False)
    return any(_exceeds(*pair) for pair in pairs)


for _name in ("dim", "is_bounded", "n_vertices", "n_facets", "extent"):
    _by_invariant("equality", _name, differ)
for _name in ("dim", "is_bounded", "extent"):
    _by_invariant("containment", _name, _is_too_large)


@rule("containment", when=_is_too_large, cost=0.0)
def known_values_are_too_large() -> bool:
    return False


def _in_growing_blocks(rows: Matrix) -> Iterator[Matrix]:
    """The first blocks are small, so that a counterexample among the first rows ends the work early."""
    start, size = 0, 16
    while start < len(rows):
        yield rows[start : start + size]
        start, size = start + size, 4 * size


@rule(
    "containment",
    cost=30 * ARRAY_CALL,
    uses=lambda known: [Use(known["other"], ("membership",), known["this"]._sizes.generators)],
)
def generators_lie_in_other(v_description: Description, other: Polyhedron) -> bool:
    """Ask the other polyhedron for each point and direction."""
    blocks = _in_growing_blocks(v_description.both_ways())
    return all(other._ask("membership", len(block), generators=block).all() for block in blocks)


def _maximizing(known: Mapping[str, Any]) -> list[Use]:
    other = known["other"]
    return [Use(other, ("h_description",)), Use(known["this"], ("maxima",), other._sizes.facets)]


@rule("containment", when=lambda nesting: nesting, uses=_maximizing)
def constraints_of_other_hold(this: Polyhedron, other: Polyhedron) -> bool:
    """Find the least value of each constraint of the other polyhedron."""
    rows, equations = other._shortest("h_description")
    for block in _in_growing_blocks(stack(-rows, equations, -equations)):
        maxima = this._ask("maxima", len(block), forms=block)
        if any(value is None or value > 0 for value in maxima or ()):
            return False
    return True


@rule(
    "containment",
    uses=_of_other("h_description"),
    cost=lambda size: implications_seconds(size, "h_description", size.known["other"]._sizes.facets),
)
def constraints_imply_other(h_description: Description, is_empty: bool, other: Polyhedron) -> bool:
    """Test by linear programs whether each constraint of the other polyhedron follows."""
    from polyshell.algorithms.linear_programs.implication import implies

    return is_empty or implies(constraint_cone(h_description), other._shortest("h_description"))
