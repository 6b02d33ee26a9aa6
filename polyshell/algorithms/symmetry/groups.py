"""Permutation groups of known order, with a chain of stabilisers (Sims).

Random elements build the chain. It is kept only if its orbits multiply to the order, which proves it.
"""

from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from polyshell.algorithms.faces.adjacency import scramble
from polyshell.exact.family import Indices
from polyshell.runtime.attributes import cached_property
from polyshell.runtime.memory import reserve
from polyshell.runtime.progress import check

Permutations = NDArray[Any]
"""One permutation in each row."""

_MOST_TRIES = 12
_ADVICE = "a subgroup or the other representation may need less"


def orbit_labels(generators: Permutations, labels: Indices | None = None) -> Indices:
    """The least point of each point's orbit. Points with equal `labels` are known to share an orbit."""
    labels = np.arange(generators.shape[1]) if labels is None else labels.copy()
    while True:
        own, other = np.broadcast_arrays(labels, labels[generators])
        if not (apart := own != other).any():
            return labels
        own, other = own[apart], other[apart]
        np.minimum.at(labels, np.maximum(own, other), np.minimum(own, other))
        while ((shorter := labels[labels]) != labels).any():
            labels = shorter


def composed(left: Permutations, right: Permutations) -> Permutations:
    """Each row of `right`, followed by the same row of `left`."""
    return left.ravel()[right + (np.arange(len(left)) * left.shape[1])[:, None]]


def inverted(permutations: Permutations) -> Permutations:
    inverses = np.empty_like(permutations)
    inverses[np.arange(len(inverses))[:, None], permutations] = np.arange(inverses.shape[1])
    return inverses


def row_keys(rows: NDArray[Any]) -> list[Any]:
    """A hashable value for each row. Rows of machine numbers can be compared only with those of one type."""
    if rows.dtype == object or not rows.shape[1]:
        return list(map(tuple, rows.tolist()))
    return np.ascontiguousarray(rows).view(f"V{rows.shape[1] * rows.itemsize}").ravel().tolist()


def unseen(rows: NDArray[Any], seen: set[Any]) -> Indices:
    """The position of one copy of each row that is not in `seen` yet, and is from now on."""
    places = dict(zip(row_keys(rows), range(len(rows)), strict=True))
    fresh = [place for key, place in places.items() if key not in seen]
    seen.update(places)
    return np.array(fresh, np.int64)


class StabiliserChain(NamedTuple):
    """Level k is the group that fixes the base points before the k-th. It has rows `starts[k]` and on.

    Row `places[k, p]` of `inverses` takes the point p to the level's base point; -1 says that nothing
    does. `weights[k]` is constant on each orbit of the next level, and otherwise irregular.
    """

    starts: Indices
    places: NDArray[np.int32]
    inverses: NDArray[np.int32]
    weights: Indices


def _mixed(pool: Permutations, rounds: int, random: Any) -> Permutations:
    """Other generators of the same group, by product replacement."""
    left, right = np.split(pool, 2)
    for _ in range(rounds):
        left, right = right, composed(left, right[random.permutation(len(right))])
    return np.concatenate([left, right])


def _transversal(pool: Permutations, point: int, size: int) -> Permutations:
    """An element for each image of the point, which has so many. The identity comes first."""
    reserve(16 * size * pool.shape[1], "the tables of the group", _ADVICE)
    found = [np.arange(pool.shape[1], dtype=np.int32)[None]]
    is_reached = found[0][0] == point
    while size := size - len(found[-1]):
        images, first = np.unique(pool[:, found[-1][:, point]], return_index=True)
        elements, parents = np.divmod(first[~is_reached[images]], len(found[-1]))
        is_reached[images] = True
        found.append(composed(pool[elements], found[-1][parents]))
    return np.concatenate(found)


class Group:
    """The group of this order that some permutations generate."""

    def __init__(self, generators: Permutations, order: int) -> None:
        self.generators, self.order, self.degree = generators, order, generators.shape[1]

    def renumbered(self, points: Indices) -> "Group":
        """The action on these points, numbered as they come. It must be faithful."""
        numbers = np.empty(self.degree, np.int64)
        numbers[points] = np.arange(len(points))
        return Group(numbers[self.generators[:, points]], self.order)

    def with_few_generators(self) -> "Group":
        """The same group from just enough elements to reach each point of each level."""
        generators, labels = [], np.arange(self.degree)
        for point, transversal, _ in reversed(self._levels):
            while len(missing := np.flatnonzero(labels[transversal[:, point]] != labels[point])):
                generators.append(transversal[missing[-1]])
                labels = orbit_labels(generators[-1][None], labels)
        group = Group(np.array(generators, np.int64).reshape(-1, self.degree), self.order)
        group._levels = self._levels
        return group

    @cached_property
    def labels(self) -> Indices:
        return orbit_labels(self.generators)

    @cached_property
    def _levels(self) -> list[tuple[int, Permutations, Indices]]:
        """For each level its base point, its transversal, and the orbits of the next level."""
        random = np.random.default_rng(0)
        for attempt in range(_MOST_TRIES):
            half = max(len(self.generators), 6) + 6 * attempt
            pool = np.resize(self.generators, (2 * half, self.degree)).astype(np.int32)
            levels: list[tuple[int, Permutations, Indices]] = []
            labels, order = self.labels, 1
            while (sizes := np.bincount(labels, minlength=1)).max() > 1:
                check()
                point = int(sizes.argmax())
                pool = _mixed(pool, (4 if levels else 16) * (1 + attempt), random)
                transversal = _transversal(pool, point, int(sizes[point]))
                places = np.empty(self.degree, np.int64)
                places[transversal[:, point]] = np.arange(len(transversal))
                pool = _mixed(pool, 6 * (1 + attempt), random)
                pool = composed(inverted(transversal[places[pool[:, point]]]), pool)
                labels, order = orbit_labels(pool), order * len(transversal)
                levels.append((point, transversal, labels))
            if order == self.order:
                return levels
        raise AssertionError("the generators do not give a group of the stated order")

    @cached_property
    def chain(self) -> StabiliserChain:
        levels = self._levels
        starts = np.cumsum([0, *(len(transversal) for _, transversal, _ in levels)])
        chain = StabiliserChain(
            starts,
            np.full((len(levels), self.degree), -1, np.int32),
            np.empty((starts[-1], self.degree), np.int32),
            np.empty((len(levels), self.degree), np.int64),
        )
        for k, (point, transversal, labels) in enumerate(levels):
            chain.places[k, transversal[:, point]] = np.arange(starts[k], starts[k + 1])
            chain.inverses[starts[k] : starts[k + 1]] = inverted(transversal)
            chain.weights[k] = scramble(labels) >> np.uint64(28)
        return chain

    def products(self, paths: Indices) -> Permutations:
        """For each path, which names a row of the chain at each level, the product of those rows."""
        elements = np.tile(np.arange(self.degree, dtype=np.int32), (len(paths), 1))
        for rows in paths.T:
            elements = composed(self.chain.inverses[rows], elements)
        return elements

    @cached_property
    def elements(self) -> Permutations:
        """All elements of a small group."""
        starts = self.chain.starts
        return self.products(np.array(list(product(*map(range, starts[:-1], starts[1:]))), np.int64))

    def sample(self, count: int, random: Any) -> Permutations:
        """Elements drawn uniformly."""
        starts = self.chain.starts
        return self.products(random.integers(starts[:-1], starts[1:], (count, len(starts) - 1)))

    def cosets(self, subgroup: "Group") -> Permutations:
        """An element g of each coset g H of a subgroup."""
        seen: set[Any] = set()
        found = []
        reached = np.arange(self.degree, dtype=np.int32)[None]
        while len(reached):
            check()
            for point, transversal, _ in subgroup._levels:
                reached = composed(reached, transversal[reached[:, transversal[:, point]].argmin(axis=1)])
            found.append(reached[unseen(reached, seen)])
            reached = self.generators.astype(np.int32)[:, found[-1]].reshape(-1, self.degree)
        return np.concatenate(found)
