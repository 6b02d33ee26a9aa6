"""Finite metric spaces and their tight spans.

The tight span of M is the bounded subcomplex of {x : x_i + x_j >= M(i, j) for all i <= j}. Point i
sits in it as the vertex whose coordinates are row i of M.
"""

from collections.abc import Iterable, Mapping, Sequence, Set
from itertools import combinations, combinations_with_replacement
from typing import Any

import numpy as np

from polyshell.engine.storable import storable
from polyshell.errors import InputError, excerpt
from polyshell.exact.matrix import from_fractions, zeros
from polyshell.exact.numbers import format_number, public, ratio
from polyshell.objects.arguments import distance_rows, exact_rows, natural
from polyshell.objects.complex import LabelledComplex
from polyshell.objects.polyhedron import Polyhedron, from_constraints
from polyshell.objects.rows import as_row

_STEPS = 10**6


@storable("distance_matrix")
class DistanceMatrix(Sequence[tuple[Any, ...]]):
    """A square matrix as a read-only sequence of rows, with `labels` for its points.

    It may also be made from the condensed distances that `scipy.spatial.distance.pdist` returns.

    >>> M = DistanceMatrix([[0, 0.5], [0.5, 0]], labels=["cat", "dog"])
    >>> M
    cat    0  1/2
    dog  1/2    0
    >>> M[0], M.labels
    ((0, Fraction(1, 2)), ('cat', 'dog'))
    """

    def __init__(self, rows: Any, labels: Iterable[Any] | None = None) -> None:
        self._rows = tuple(tuple(map(public, row)) for row in distance_rows(rows, "M"))
        if not self._rows:
            raise InputError("M has no rows, but a metric needs at least one point")
        if len(self._rows[0]) != len(self):
            raise InputError(f"M must be square, but has {len(self)} rows of {len(self._rows[0])} entries")
        self._labels = tuple(range(len(self))) if labels is None else _checked_labels(labels, len(self))

    @property
    def labels(self) -> tuple[Any, ...]:
        """The name of each point; 0, 1, 2, ... unless others were given."""
        return self._labels

    def _parts(self) -> dict[str, Any]:
        return {"rows": self._rows, "labels": self._labels}

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, index: Any) -> Any:
        return self._rows[index]

    def __eq__(self, other: object) -> bool:
        if isinstance(other, DistanceMatrix):
            return self._parts() == other._parts()
        if not isinstance(other, list | tuple):
            return NotImplemented
        return self._rows == tuple(map(as_row, other))

    def __hash__(self) -> int:
        return hash(self._rows)

    def __repr__(self) -> str:
        cells = [list(map(format_number, row)) for row in self._rows]
        width = max(len(cell) for row in cells for cell in row)
        margin = max(len(str(label)) for label in self._labels)
        return "\n".join(
            "  ".join([str(label).ljust(margin), *(cell.rjust(width) for cell in row)])
            for label, row in zip(self._labels, cells, strict=True)
        )


def _checked_labels(labels: Any, count: int) -> tuple[Any, ...]:
    unordered = isinstance(labels, Set) and not hasattr(labels, "mapping")  # A dict's keys have an order.
    if unordered or not np.iterable(labels):
        raise InputError(f"labels must be a sequence of names, not {excerpt(labels)}")
    if isinstance(labels, str):
        labels = labels.replace(",", " ").split() if len(labels) != count or " " in labels else labels
    names = tuple(name.item() if isinstance(name, np.generic) else name for name in labels)
    if len(names) != count:
        raise InputError(f"there are {len(names)} labels for {count} points")
    seen = set()
    for name in names:
        try:
            if name in seen:
                raise InputError(f"two points have the label {excerpt(name)}")
            seen.add(name)
        except TypeError:
            raise InputError(f"{excerpt(name)} cannot be a label, because it is not hashable") from None
    return names


def _from_mapping(table: Mapping[Any, Any]) -> tuple[list[list[Any]], list[Any]]:
    """The rows and labels of a dict of dicts, which may leave out the diagonal and one of each pair."""
    for name, row in table.items():
        if not isinstance(row, Mapping):
            raise InputError(f"M[{excerpt(name)}] must be a dict of distances, not {excerpt(row)}")
    names = list(dict.fromkeys([*table, *(name for row in table.values() for name in row)]))

    def distance(a: Any, b: Any) -> Any:
        for first, second in ((a, b), (b, a)):
            if second in table.get(first, ()):
                return table[first][second]
        if a != b:
            raise InputError(f"M has no distance between {excerpt(a)} and {excerpt(b)}")
        return 0

    return [[distance(a, b) for b in names] for a in names], names


def _from_frame(frame: Any) -> tuple[Any, list[Any]]:
    """The rows and labels of a pandas frame. Columns are matched to rows by name, if both have names."""
    index, columns = list(frame.index), list(frame.columns)
    rows = np.array(exact_rows(frame, "M"), object).reshape(frame.shape)
    if len(index) == len(columns) and set(index) == set(columns):
        return rows[:, [columns.index(name) for name in index]], index
    return rows, columns if index == list(range(len(columns))) else index


def _metric(M: Any, labels: Iterable[Any] | None = None) -> DistanceMatrix:
    """A user's matrix with its labels, checked to be a metric. Distinct points may be at distance 0."""
    own: Any
    if isinstance(M, Mapping):
        M, own = _from_mapping(M)
    elif hasattr(M, "columns") and hasattr(M, "index"):
        M, own = _from_frame(M)
    else:
        own = getattr(M, "labels", None)
    matrix = DistanceMatrix(M, own if labels is None else labels)
    if fault := _fault(matrix):
        raise InputError(f"M is no metric: {fault}")
    return matrix


def _fault(M: DistanceMatrix) -> str | None:
    """The first entries that break an axiom."""

    def entry(i: int, j: int) -> str:
        return f"M[{excerpt(M.labels[i])}][{excerpt(M.labels[j])}] = {format_number(M[i][j])}"

    size = len(M)
    scaled = from_fractions([[x for row in M for x in row]], size * size).reshape(size, size)
    for i in np.flatnonzero(scaled.diagonal() != 0).tolist():
        return f"{entry(i, i)}, but the diagonal must be 0"
    for i, j in np.argwhere(scaled < 0).tolist():
        return f"{entry(i, j)} is negative"
    for i, j in np.argwhere(scaled != scaled.T).tolist():
        return f"it is not symmetric, as {entry(i, j)} but {entry(j, i)}"
    for i, row in enumerate(scaled):
        for k, j in np.argwhere(row[:, None] > row + scaled).tolist():
            return f"the triangle inequality fails, as {entry(i, k)} exceeds {entry(i, j)} plus {entry(j, k)}"
    return None


def _polyhedron(M: DistanceMatrix) -> Polyhedron:
    size = len(M)
    rows = [
        [-M[i][j], *((k == i) + (k == j) for k in range(size))]
        for i, j in combinations_with_replacement(range(size), 2)
    ]
    return from_constraints(from_fractions(rows, size + 1), zeros(0, size + 1))


def metric_polyhedron(M: Any) -> Polyhedron:
    """The polyhedron `x_i + x_j >= M[i][j]` of a finite metric. Its bounded faces form the tight span.

    >>> metric_polyhedron([[0, 3], [3, 0]]).vertices
    (0, 3)
    (3, 0)
    """
    return _polyhedron(_metric(M))


def tight_span(M: Any, labels: Iterable[Any] | None = None) -> LabelledComplex:
    """The tight span of a finite metric: a polytopal complex with `vertices`, `labels` and `vertex_of`.

    `M` is a square matrix, a dict of dicts, a pandas frame or a loaded distance file. The labels
    are `labels`, or else those of `M`, or else 0, 1, 2, ...

    >>> T = tight_span({"ant": {"bee": 3, "cow": 4}, "bee": {"cow": 5}})
    >>> T.f_vector, T.vertex_of["cow"]
    ((4, 3), 3)
    >>> T.vertices
    (0, 3, 4)
    (1, 2, 3)
    (3, 0, 5)
    (4, 5, 0)
    """
    metric = _metric(M, labels)
    bare = _polyhedron(metric).bounded_subcomplex
    return LabelledComplex._around(bare, bare._frame, dict(zip(metric.labels, metric, strict=True)))


def thrackle_metric(n: int) -> DistanceMatrix:
    """The metric `|i - j| (n - |i - j|)` on n points, whose tight span has the most faces possible.

    >>> thrackle_metric(4)[0]
    (0, 3, 4, 3)
    """
    n = natural(n, "n", 1)
    return DistanceMatrix([[abs(i - j) * (n - abs(i - j)) for j in range(n)] for i in range(n)])


def random_metric(n: int, seed: int = 0) -> DistanceMatrix:
    """A metric on n points with distances drawn uniformly from the multiples of 1e-6 in [1, 2].

    >>> random_metric(5, seed=1) == random_metric(5, seed=1) != random_metric(5, seed=2)
    True
    """
    from random import Random

    n = natural(n, "n", 1)
    generator = Random(natural(seed, "seed"))
    rows = [[0] * n for _ in range(n)]
    for i, j in combinations(range(n), 2):
        rows[i][j] = rows[j][i] = ratio(generator.randint(_STEPS, 2 * _STEPS), _STEPS)
    return DistanceMatrix(rows)
