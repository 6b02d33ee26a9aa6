"""A normal form of integer points under the affine maps that preserve the lattice.

An ordered affine basis among the points fixes coordinates: its first point is the origin, and its other
points are in Hermite normal form. The normal form is the least list of points over such bases. The search for
them is by individualisation and refinement. It branches only over points that no invariant tells apart, and
skips a branch that a known symmetry takes to one already seen.
"""

import math
from typing import Any, NamedTuple

from polyshell.exact.linear import independent_columns, inverse
from polyshell.exact.matrix import Matrix, narrow, product
from polyshell.runtime.progress import check

Vectors = list[list[int]]


class NormalForm(NamedTuple):
    """The sorted `points` are `(x - origin) @ matrix` for the given points x.

    The `symmetries` generate the permutations of the given points that lattice maps induce.
    """

    points: tuple[tuple[int, ...], ...]
    origin: list[int]
    matrix: Vectors
    symmetries: list[list[int]]


def _with_pivot(columns: Vectors, point: int, place: int) -> Vectors:
    """Unimodular steps that bring this point into Hermite form, with its pivot at `place`.

    Points that are zero from `place` on keep their coordinates.
    """
    columns = list(columns)
    pivot = columns[place]
    for k in range(place + 1, len(columns)):
        other = columns[k]
        while other[point]:
            if factor := pivot[point] // other[point]:
                pivot = [a - factor * b for a, b in zip(pivot, other, strict=True)]
            pivot, other = other, pivot
        columns[k] = other
    columns[place] = pivot = pivot if pivot[point] > 0 else [-a for a in pivot]
    for k in range(place):
        if factor := columns[k][point] // pivot[point]:
            columns[k] = [a - factor * b for a, b in zip(columns[k], pivot, strict=True)]
    return columns


class _BasisSearch:
    """Coordinates are held by columns. After the points, each has the images of the unit vectors."""

    def __init__(self, points: Matrix) -> None:
        self._count, self._dim = len(points), points.shape[1] - 1
        self._points: Vectors = points[:, 1:].tolist()
        rows = narrow(points[:, independent_columns(points)])
        # These inner products do not change under any affine map.
        self._rows, self._forms = rows, product(rows, inverse(product(rows.T, rows)))
        self._products: dict[int, list[int]] = {}
        self._best: tuple[list[Any], list[int], Vectors, list[int]] | None = None
        self.symmetries: list[list[int]] = []

    def _products_with(self, point: int) -> list[int]:
        if not self._products and self._count <= 64:
            self._products = dict(enumerate(product(self._forms, self._rows.T).tolist()))
        elif point not in self._products:
            self._products[point] = product(self._forms[point : point + 1], self._rows.T)[0].tolist()
        return self._products[point]

    def _orbit(self, points: set[int], path: list[int]) -> set[int]:
        """The images of the points under the known symmetries that fix the path."""
        fixing = [images for images in self.symmetries if all(images[p] == p for p in path)]
        fresh = points
        while fresh:
            points = points | fresh
            fresh = {images[p] for images in fixing for p in fresh} - points
        return points

    def _leaf(self, path: list[int], trace: list[Any], columns: Vectors) -> int:
        points = list(zip(*columns, strict=True))[: self._count] if columns else [()]
        order = sorted(range(self._count), key=points.__getitem__)
        trace = [*trace, [points[p] for p in order]]
        if self._best is None or trace < self._best[0]:
            self._best = trace, path, columns, order
        elif trace == self._best[0]:
            images = dict(zip(order, self._best[3], strict=True))
            self.symmetries.append([images[p] for p in range(self._count)])
            # From the point at which the two paths part, this branch is an image of one that is done.
            return next(k for k, (a, b) in enumerate(zip(path, self._best[1], strict=True)) if a != b)
        return len(path)

    def _branch(self, path: list[int], trace: list[Any], columns: Vectors, colours: list[Any]) -> int:
        """Search below a partial basis, and return the length of the path from which to go on."""
        check()
        place, cells = len(path) - 1, dict[Any, list[int]]()
        for p, entries in enumerate(list(zip(*columns, strict=True))[: self._count]):
            # This is the next row of the Hermite form, should the point join the basis.
            if index := math.gcd(*entries[place:]):
                cells.setdefault((colours[p], index, *[x % index for x in entries[:place]]), []).append(p)
        if not cells:
            return self._leaf(path, trace, columns)
        size, key = min((len(cell), key) for key, cell in cells.items())
        trace = [*trace, (size, key)]
        if self._best is not None and trace > self._best[0][: len(trace)]:
            return len(path)
        return self._try_each(cells[key], path, trace, columns, colours)

    def _try_each(
        self, cell: list[int], path: list[int], trace: list[Any], columns: Vectors, colours: list[Any]
    ) -> int:
        done: set[int] = set()
        for point in cell:
            if done and point in self._orbit(done, path):
                continue
            done.add(point)
            if path:
                moved = _with_pivot(columns, point, len(path) - 1)
            else:
                moved = [
                    [x - column[point] for x in column[: self._count]] + column[self._count :]
                    for column in columns
                ]
            finer = list(zip(colours, self._products_with(point), strict=True))
            if (depth := self._branch([*path, point], trace, moved, finer)) < len(path):
                return depth
        return len(path)

    def run(self) -> NormalForm:
        count, dim = self._count, self._dim
        columns = [
            [point[k] for point in self._points] + [int(j == k) for j in range(dim)] for k in range(dim)
        ]
        colours = (self._forms.astype(object) * self._rows).sum(axis=1).tolist()
        cells: dict[int, list[int]] = {}
        for point, colour in enumerate(colours):
            cells.setdefault(colour, []).append(point)
        self._try_each(
            cells[min(cells, key=lambda colour: (len(cells[colour]), colour))], [], [], columns, colours
        )
        assert self._best is not None
        trace, path, columns, _ = self._best
        matrix = [[column[count + j] for column in columns] for j in range(dim)]
        return NormalForm(tuple(trace[-1]), self._points[path[0]], matrix, self.symmetries)


def normal_form(points: Matrix) -> NormalForm:
    """For at least one distinct homogeneous integer point."""
    return _BasisSearch(points).run()
