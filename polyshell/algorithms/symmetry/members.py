"""The members of an orbit of facets, from a group that acts on the generators: all, or the first.

By duality it serves for vertices and rays as well, from a group that acts on the facets.
"""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from polyshell.algorithms.symmetry.groups import Group, Permutations, composed, inverted, row_keys
from polyshell.algorithms.symmetry.set_images import canonical_keys, orbit_members
from polyshell.exact.linear import echelon, independent_rows, inverse, null_space, pivot_columns
from polyshell.exact.matrix import (
    Matrix,
    is_rational,
    lexicographic_order,
    narrow,
    point_order,
    primitive,
    product,
    stack,
)
from polyshell.runtime.attributes import cached_property
from polyshell.runtime.progress import check

_FEW = 2000
"""So many members are quicker to list than to search."""
_MOST_ENTRIES = 1 << 22
_SPARE_GENERATORS = 48


class _CoordinateOrbit(NamedTuple):
    """An element for each image of a coordinate under a group, and the subgroup that fixes it."""

    transversal: Permutations
    stabiliser: Group


class DualAction:
    """A group that linear maps induce on `rows` modulo the `linear` ones, as it acts on the facets."""

    def __init__(self, rows: Matrix, linear: Matrix, group: Group) -> None:
        self.rows, self.linear, self.group = rows, linear, group
        self._basis = independent_rows(rows)
        self._free = np.delete(
            np.arange(rows.shape[1]), pivot_columns(echelon(null_space(stack(rows, linear))))
        )
        multiple = inverse(self._frame(self._basis))
        self._inverse = primitive(multiple.reshape(1, -1)).reshape(multiple.shape)
        # The slacks on the basis, times this matrix, are a multiple of the facet's canonical row.
        self._solver = np.zeros((len(self._basis), rows.shape[1]), self._inverse.dtype)
        self._solver[:, self._free] = self._inverse.T[: len(self._basis)]
        self._levels: dict[int, _CoordinateOrbit | None] = {}

    def _frame(self, basis: Any) -> Matrix:
        return stack(self.rows[basis], self.linear)[:, self._free]

    def facets(self, slacks: Matrix) -> Matrix:
        return primitive(product(narrow(slacks[:, self._basis]), self._solver))

    def _listed(self, slacks: Matrix, group: Group) -> Iterator[Matrix]:
        # Slacks are not negative, so the code of zero is zero.
        values = np.unique(np.append(slacks, 0))
        codes = np.searchsorted(values, slacks)
        codes = codes.astype(np.min_scalar_type(len(values)))
        for block in orbit_members(group, codes, self._basis, whole=False):
            yield primitive(product(values[block], self._solver))

    def members(self, facet: Matrix) -> Iterator[Matrix]:
        """The orbit of a facet, in blocks of canonical rows."""
        return self._listed(primitive(product(facet[None], self.rows.T))[0], self.group)

    @cached_property
    def _keeps_primitive_rows(self) -> bool:
        """Whether the group's matrices on the facets have integer entries."""
        if not is_rational(self.rows) or not is_rational(self.linear):
            return False
        unit = product(self._inverse[:1], self._frame(self._basis)).item(0)
        matrices = (product(self._inverse, self._frame(g[self._basis])) for g in self.group.generators)
        return not any((matrix.astype(object) % unit).any() for matrix in matrices)

    def first(self, facet: Matrix, size: int, is_point: bool) -> Matrix:
        """The lexicographically least of the `size` members of an orbit.

        One coordinate after the other is made least, by the subgroup that fixes the earlier ones. That needs
        members that the group keeps in scale, and coordinates that have few images. The rest is listed.
        """
        candidates, group = primitive(product(facet[None], self.rows.T)), self.group
        for column in self._free.tolist() if size > _FEW and (is_point or self._keeps_primitive_rows) else ():
            if group.order * len(candidates) <= _FEW or (level := self._level(column, group)) is None:
                break
            on_basis = candidates[:, level.transversal[:, self._basis]].reshape(-1, len(self._basis))
            values = product(on_basis, self._solver[:, column, None])[:, 0]
            old, moves = np.divmod(np.flatnonzero(values == values.min()), len(level.transversal))
            candidates, group = composed(candidates[old], level.transversal[moves]), level.stabiliser
            kept = {key: place for place, key in enumerate(canonical_keys(group.chain, candidates == 0))}
            candidates = candidates[list(kept.values())]
        order, best = point_order if is_point else lexicographic_order, facet[None]
        blocks: Iterable[Matrix] = (block for slacks in candidates for block in self._listed(slacks, group))
        if group.order * len(candidates) <= _FEW:
            on_basis = candidates[:, group.elements[:, self._basis]].reshape(-1, len(self._basis))
            blocks = [primitive(product(on_basis, self._solver))]
        for block in blocks:
            rows = stack(best, block)
            best = rows[order(rows)[:1]]
        return best[0]

    def _level(self, column: int, group: Group) -> _CoordinateOrbit | None:
        if column not in self._levels:
            self._levels[column] = self._fixing(self._solver[:, column], group)
        return self._levels[column]

    def _fixing(self, weights: Matrix, group: Group) -> _CoordinateOrbit | None:
        """The orbit of the coordinate that is this combination of the basis, or None if that is large."""
        used = np.flatnonzero(weights != 0)

        def keys(elements: Permutations) -> list[Any]:
            terms = self.rows[elements[:, self._basis[used]].T].reshape(
                len(used), len(elements) * self.rows.shape[1]
            )
            return row_keys(product(weights[None, used], terms).reshape(len(elements), -1).astype(object))

        random = np.random.default_rng(0)
        reached = np.arange(group.degree, dtype=np.int32)[None]
        found = {keys(reached)[0]: reached[0]}
        while len(reached):
            before = len(found)
            for generator in group.generators.astype(np.int32):
                check()
                for key, element in zip(keys(generator[reached]), generator[reached], strict=True):
                    found.setdefault(key, element)
                if len(found) * max(group.degree, len(used) * self.rows.shape[1]) > _MOST_ENTRIES:
                    return None
            reached = np.array(list(found.values())[before:])
        transversal, order = np.array(list(found.values())), group.order // len(found)
        if len(found) == 1:
            return _CoordinateOrbit(transversal, group)
        elements = group.sample(order.bit_length() + _SPARE_GENERATORS, random)
        fixing = composed(inverted(np.array([found[key] for key in keys(elements)])), elements)
        return _CoordinateOrbit(transversal, Group(fixing, order).with_few_generators())
