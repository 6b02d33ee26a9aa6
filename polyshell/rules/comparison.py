"""Equality, hashing and containment, all by the point set."""

from typing import Any

import numpy as np

from polyshell.algorithms.hull.cone import Description
from polyshell.algorithms.pivoting.implication import implies
from polyshell.algorithms.pivoting.interior import range_of
from polyshell.algorithms.pivoting.lp import feasible_dictionary
from polyshell.errors import InputError
from polyshell.exact.matrix import Matrix, from_fractions, product
from polyshell.exact.numbers import public, ratio
from polyshell.objects.arguments import exact_vector
from polyshell.objects.polyhedron import Polyhedron, declare, from_generators, has_coordinates, method, rule
from polyshell.objects.sizes import Sizes
from polyshell.progress import activity
from polyshell.rules.conversion import constraint_cone
from polyshell.rules.linear_programs import programs_seconds

declare(
    "extent",
    "The least and greatest value of `hash_direction`, None where unbounded; () if empty.",
    public=False,
    saved=False,
)


def hash_direction(ambient_dim: int) -> Matrix:
    """A fixed, irregular linear form. Its range is cheap from either side, and tells most polyhedra apart."""
    return np.array([[0, *(pow(37, i, 1009) for i in range(1, ambient_dim + 1))]], np.int64)


@rule("extent", cost=lambda size: 1e-6 * size.generators)
def extent_of_generators(v_description: Description, ambient_dim: int) -> tuple[Any, ...]:
    rows, lines = v_description
    if not len(rows):
        return ()
    form = hash_direction(ambient_dim).T
    values, finite = product(rows, form)[:, 0], rows[:, 0] != 0
    free = bool((product(lines, form) != 0).any())
    heights = list(map(ratio, values[finite].tolist(), rows[finite, 0].tolist()))
    return (
        None if free or (values[~finite] < 0).any() else public(min(heights)),
        None if free or (values[~finite] > 0).any() else public(max(heights)),
    )


@rule("extent", cost=lambda size: programs_seconds(size, "h_description", 2))
def extent_by_lp(h_description: Description, ambient_dim: int) -> tuple[Any, ...]:
    dictionary = feasible_dictionary(h_description)
    if dictionary is None:
        return ()
    ends = range_of(dictionary, hash_direction(ambient_dim))
    return tuple(None if end is None else public(end) for end in ends)


@method("__hash__")
def _hash(self: Polyhedron) -> int:
    if not has_coordinates(self._store.values):
        return hash((self.n_vertices, self.incidences._family))
    return hash((self.ambient_dim, self._store.get("extent")))


@method("__eq__")
def _equals(self: Polyhedron, other: object) -> bool:
    if not isinstance(other, Polyhedron):
        return NotImplemented
    if self is other:
        return True
    if self._store.values.get("ambient_dim") != other._store.values.get("ambient_dim"):
        return False
    names: tuple[str, ...] = ("n_vertices", "n_rays", "incidences")
    if has_coordinates(self._store.values):
        sides = [("vertices", "rays", "lines"), ("equations", "facets")]
        names = min(sides, key=lambda side: self._store.price(*side) + other._store.price(*side))
    return all(self._store.get(name) == other._store.get(name) for name in names)


def satisfies(generators: Description, constraints: Description) -> bool:
    """Whether every generator obeys every constraint."""
    inequalities, equations = constraints.rows.T, constraints.linear.T
    step = max(1, (1 << 20) // max(1, inequalities.size))
    blocks = (generators.rows[i : i + step] for i in range(0, len(generators.rows), step))
    pairs = [(generators.rows, equations), (generators.linear, equations), (generators.linear, inequalities)]
    return all((product(*pair) == 0).all() for pair in pairs) and all(
        (product(block, inequalities) >= 0).all() for block in blocks
    )


def _is_within(inner: Polyhedron, outer: Polyhedron) -> bool:
    """Generators are put into constraints. Two descriptions of one kind are compared by LP."""
    h, v = "h_description", "v_description"
    own, other = inner._store, outer._store
    inside, outside = Sizes(own.values), Sizes(other.values)
    seconds = {(v, h): own.price(v) + other.price(h)}
    if seconds[v, h]:
        seconds[h, h] = own.price(h) + other.price(h) + programs_seconds(inside, h, outside.facets)
        seconds[v, v] = own.price(v) + other.price(v) + programs_seconds(outside, v, inside.generators)
    sides = min(seconds, key=seconds.__getitem__)
    first, second = own.get(sides[0]), other.get(sides[1])
    with activity("containment"):
        if sides == (h, h):
            return inner.is_empty or implies(constraint_cone(first), second)
        return implies(second, first) if sides == (v, v) else satisfies(first, second)


@method("__contains__")
def _contains(self: Polyhedron, point: Any) -> bool:
    row = from_fractions([[1, *exact_vector(point, "the point", self.ambient_dim)]], self.ambient_dim + 1)
    if "h_description" in self._store.values:
        return satisfies(Description(row, row[:0]), self._store.get("h_description"))
    return _is_within(from_generators(row, row[:0]), self)


@method("__le__")
def _is_subset(self: Polyhedron, other: object) -> bool:
    if not isinstance(other, Polyhedron):
        return NotImplemented
    if self.ambient_dim != other.ambient_dim:
        raise InputError(f"cannot compare polyhedra in dimensions {self.ambient_dim} and {other.ambient_dim}")
    return _is_within(self, other)


@method("__lt__")
def _is_proper_subset(self: Polyhedron, other: object) -> bool:
    if not isinstance(other, Polyhedron):
        return NotImplemented
    return _is_subset(self, other) and not _is_subset(other, self)
