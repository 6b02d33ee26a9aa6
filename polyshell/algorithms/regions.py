"""The regions into which hyperplanes cut the space: listed by reverse search, or only counted.

The hyperplanes are the rows of `canonical_hyperplanes`. A region is known by the set of those that are
negative on it. The first coefficient of each row is positive, so there is a region on which none is.
"""

from collections.abc import Callable, Iterator

import numpy as np

from polyshell.exact.matrix import Matrix, distinct, narrow, nonzero_rows, primitive, scaled
from polyshell.runtime.progress import check, report

Region = tuple[frozenset[int], Matrix]
"""The hyperplanes that are negative on a region, and its facets."""


def canonical_hyperplanes(rows: Matrix) -> Matrix:
    """Rows (b, a...) with a not zero, made primitive, distinct and sorted, with the first a positive."""
    if not len(rows):
        return rows
    leading = rows[np.arange(len(rows)), 1 + np.argmax(rows[:, 1:] != 0, axis=1)]
    rows = primitive(np.where((leading < 0)[:, None], -rows, rows))
    return rows[distinct(rows)]


def search_regions(hyperplanes: Matrix, facets_of: Callable[[Matrix], Matrix]) -> Iterator[Region]:
    """Each region once, by the reverse search of Avis and Fukuda. It keeps only the path from the root.

    The root is the region on which no hyperplane is negative. Every other region has a facet on a negative
    hyperplane, and its parent lies across the first of those. `facets_of` drops redundant inequalities.
    """
    index = {tuple(row): i for rows in (hyperplanes, -hyperplanes) for i, row in enumerate(rows.tolist())}

    def visit(negative: frozenset[int]) -> tuple[Matrix, list[int]]:
        check()
        rows = hyperplanes.copy()
        rows[list(negative)] *= -1
        facets = facets_of(rows)
        return facets, sorted(index[tuple(row)] for row in facets.tolist())

    root: frozenset[int] = frozenset()
    facets, walls = visit(root)
    yield root, facets
    path = [(root, walls)]
    while path:
        parent, untried = path[-1]
        if not untried:
            path.pop()
            continue
        crossed = untried.pop()
        facets, walls = visit(region := parent | {crossed})
        if next(wall for wall in walls if wall in region) == crossed:
            yield region, facets
            path.append((region, [wall for wall in walls if wall not in region]))


def whitney_numbers(hyperplanes: Matrix, is_top: bool = True) -> list[int]:
    """The sizes of the coefficients of the characteristic polynomial, from the leading one on.

    They follow by deletion and restriction, and add up to the number of regions (Zaslavsky).
    """
    count, width = hyperplanes.shape
    if count < 2 or width == 2:
        return [1, count][:width]
    numbers = [1, 1] + [0] * (width - 2)
    for last in range(1, count):
        report(last, count) if is_top else check()
        plane, earlier = hyperplanes[last : last + 1], hyperplanes[:last]
        column = 1 + int(np.argmax(plane[0, 1:] != 0))
        traces = narrow(scaled(earlier, plane[:, column, None]) - scaled(plane, earlier[:, column, None]))
        traces = np.delete(traces, column, axis=1)
        restriction = canonical_hyperplanes(traces[nonzero_rows(traces[:, 1:])])
        for k, number in enumerate(whitney_numbers(restriction, False), 1):
            numbers[k] += number
    return numbers
