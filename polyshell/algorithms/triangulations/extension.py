"""All triangulations, by extending partial ones across their open ridges.

Two simplices meet in a common face unless they hold the two sides of a circuit. Each triangulation has just
one simplex around a fixed generic point, and just one beyond each interior ridge of a part of it. So a
depth-first search meets it once, whether flips lead to it or not. Sets of simplices and of ridges are
integers with a bit for each.
"""

from collections.abc import Iterator
from functools import cache, reduce
from itertools import combinations
from math import comb
from operator import and_

from polyshell.algorithms.symmetry.gram import linear_symmetries
from polyshell.algorithms.triangulations.point_set import PointSet, mask_of, members_of
from polyshell.errors import OutOfMemoryError
from polyshell.runtime.progress import check

_MOST_SIMPLICES = 100_000  # There is a bit for each pair of them.
_MOST_IMAGES = 1 << 22

Permutation = tuple[int, ...]
# A symmetry, how many simplices of the path it maps into the path, and the image of the next one or else -1.
Watch = tuple[Permutation, int, int]


class Extension:
    """The tables of the search. If it is `fine`, it has only the simplices that contain no other point."""

    def __init__(self, points: PointSet, fine: bool) -> None:
        if (count := comb(points.count, points.rank)) > _MOST_SIMPLICES:
            raise OutOfMemoryError(
                f"the points span up to {count:,} simplices, and the search holds {_MOST_SIMPLICES:,}; "
                "use random_triangulation, or regular=True alone"
            )
        self._points = points
        subsets = map(mask_of, combinations(range(points.count), points.rank))
        # The search takes the highest bit first.
        self.simplices = [simplex for simplex in subsets if points.determinant(simplex) != 0][::-1]
        self._find_conflicts(fine)
        self._find_ridges()

    def _find_conflicts(self, fine: bool) -> None:
        points, simplices = self._points, self.simplices
        stars = [mask_of(i for i, s in enumerate(simplices) if s >> p & 1) for p in range(points.count)]
        holding = cache(lambda face: reduce(and_, (stars[p] for p in members_of(face))))
        opposite: dict[int, int] = {}
        self._usable, seen = (1 << len(simplices)) - 1, set()
        for simplex in simplices:
            check()
            for point in range(points.count):
                if (both := simplex | 1 << point) != simplex and both not in seen:
                    seen.add(both)
                    plus, minus, _ = points.dependence(simplex, point)
                    for one, other in ((plus, minus), (minus, plus)):
                        opposite[one] = opposite.get(one, 0) | holding(other)
                        if fine and other.bit_count() == 1:
                            self._usable &= ~holding(one)
        self._compatible = [self._usable & ~(1 << i) for i in range(len(simplices))]
        for face, conflicts in opposite.items():
            check()
            for i in members_of(holding(face) & self._usable):
                self._compatible[i] &= ~conflicts

    def _find_ridges(self) -> None:
        points, holders = self._points, dict[int, int]()
        self._starts = self._usable
        for i, simplex in enumerate(self.simplices):
            for point in members_of(simplex):
                holders[simplex ^ 1 << point] = holders.get(simplex ^ 1 << point, 0) | 1 << i
        self._ridges, self._holders = [0] * len(self.simplices), [0]
        for ridge in sorted(holders, key=members_of, reverse=True):
            check()
            heights = [points.height(ridge, point) for point in range(points.count)]
            if min(heights) < 0 < max(heights):
                # The generic point is p0 + e p1 + e^2 p2 + ..., scaled, for a tiny e.
                is_above = next(height for height in heights if height != 0) > 0
                for i in members_of(holders[ridge]):
                    self._ridges[i] |= 1 << len(self._holders) - 1
                    if (heights[(self.simplices[i] ^ ridge).bit_length() - 1] > 0) != is_above:
                        self._starts &= ~(1 << i)
                self._holders.append(holders[ridge])

    def search(self, group: list[Permutation] | None = None) -> Iterator[list[int]]:
        """The numbers of the simplices of each triangulation, or of one in each orbit of a listed group.

        The list is reused.
        """
        compatible, ridges, holders = self._compatible, self._ridges, self._holders
        options, allowed, boundary = self._starts, self._usable, 0
        watches: list[Watch] = [(symmetry, 0, -1) for symmetry in group or ()]
        path: list[int] = []
        tried: list[list[int]] = [[]]
        stack: list[tuple[int, int, int, list[Watch]]] = []
        steps = 0
        while options or path:
            if not options:
                options, allowed, boundary, watches = stack.pop()
                path.pop()
                tried.pop()
                continue
            simplex = options.bit_length() - 1
            options ^= 1 << simplex
            left, unmatched = allowed & compatible[simplex], boundary ^ ridges[simplex]
            beyond, kept = holders[unmatched.bit_length()] & left, watches
            if unmatched and not beyond:
                continue
            path.append(simplex)
            if group:
                tried[-1].append(simplex)
                if (pruned := _without_images(watches, path, tried, left)) is None:
                    path.pop()
                    continue
                left, kept = pruned
            if unmatched:
                stack.append((options, allowed, boundary, watches))
                tried.append([])
                options, allowed, boundary, watches = beyond & left, left, unmatched, kept
                if not (steps := steps + 1) & 1023:
                    check()
            else:
                yield path
                path.pop()

    def classes(self) -> Iterator[list[int]]:
        """`search` for one triangulation in each orbit of the affine symmetries of the points."""
        group = linear_symmetries(self._points.configuration).group
        number = {simplex: i for i, simplex in enumerate(self.simplices)}
        generators = [
            tuple(number[mask_of(image[p] for p in members_of(simplex))] for simplex in self.simplices)
            for image in group.generators.tolist()
        ]
        if group.order * len(number) > _MOST_IMAGES:
            return (path for path in self.search() if _is_least(path, generators))
        return self.search(list(_orbit(tuple(range(len(number))), generators, False))[1:])


def _without_images(
    watches: list[Watch], path: list[int], tried: list[list[int]], allowed: int
) -> tuple[int, list[Watch]] | None:
    """The simplices that remain allowed and the new watches, or None if the path leads to no new orbit.

    This is symmetry breaking during search, by Gent and Smith (2000). `tried[k]` ends in `path[k]`. All
    orbits that have the first k simplices of the path and an earlier one of `tried[k]` have been listed.
    """
    kept, last, chosen = [], path[-1], set(path)
    for watch in watches:
        symmetry, level, wanted = watch
        if wanted == last:
            level += 1
        elif wanted >= 0:
            if allowed >> wanted & 1:
                kept.append(watch)
            continue
        while level < len(path):
            for earlier in tried[level][:-1]:
                if (image := symmetry[earlier]) in chosen:
                    return None
                allowed &= ~(1 << image)
            if (wanted := symmetry[path[level]]) not in chosen:
                break
            level += 1
        else:
            wanted = -1
        if wanted < 0 or allowed >> wanted & 1:
            kept.append((symmetry, level, wanted))
    return allowed, kept


def _orbit(start: Permutation, generators: list[Permutation], is_set: bool) -> Iterator[Permutation]:
    queue, seen = [start], {start}
    for each in queue:
        check()
        yield each
        for generator in generators:
            images = map(generator.__getitem__, each)
            if (image := tuple(sorted(images) if is_set else images)) not in seen:
                seen.add(image)
                queue.append(image)


def _is_least(path: list[int], generators: list[Permutation]) -> bool:
    start = tuple(sorted(path))
    return all(start <= image for image in _orbit(start, generators, True))
