"""Vectors that a linear map is to permute, and the exact test of whether one does."""

import math
from typing import Any

import numpy as np

from polyshell.exact.family import Indices
from polyshell.exact.linear import independent_rows, inverse
from polyshell.exact.matrix import (
    Matrix,
    from_fractions,
    is_rational,
    narrow,
    primitive,
    product,
    scaled,
)
from polyshell.exact.numbers import ratio
from polyshell.runtime.attributes import cached_property


class Configuration:
    """The vectors `rows[i] / scales[i]`, which span their space. `scales` is a column.

    A row of scale 0 is *free*: it stands for all its positive multiples, as a ray does.
    """

    def __init__(self, rows: Matrix, scales: Matrix | None = None) -> None:
        self.rows = rows
        self.scales = np.ones((len(rows), 1), np.int64) if scales is None else scales
        self.is_free = np.asarray(self.scales[:, 0] == 0)

    @cached_property
    def basis(self) -> Indices:
        """Independent rows, of which as few as possible are free."""
        order = np.argsort(self.is_free, kind="stable")
        return order[independent_rows(self.rows[order])]

    @cached_property
    def coordinates(self) -> Matrix:
        """Each row as a combination of the basis, times one positive number."""
        return product(self.rows, inverse(self.rows[self.basis]))

    @cached_property
    def vectors(self) -> Matrix:
        """The vectors times one positive number. A free row is taken as it is."""
        scales = np.where(self.is_free[:, None], 1, self.scales)
        if (scales == scales[:1]).all():
            return self.rows
        if is_rational(scales):
            return scaled(self.rows, narrow(math.lcm(*scales[:, 0].tolist()) // scales.astype(object)))
        entries = np.frompyfunc(ratio, 2, 1)(self.rows.astype(object), scales)
        return from_fractions([entries.ravel().tolist()], entries.size).reshape(entries.shape)

    def factors(self, image: Indices) -> Matrix | None:
        """The linear map that takes each vector i to vector `image[i]`, or None if there is none.

        The map comes as a column (d, f1, f2, ...): it takes row k of the basis to fk / d times its new row.
        """
        rows, basis, is_free = self.rows, self.basis, self.is_free
        if (is_free != is_free[image]).any():
            return None
        if is_free[basis].any():
            found = self._propagated(image)
        else:
            found = list(map(ratio, self.scales[basis, 0].tolist(), self.scales[image[basis], 0].tolist()))
        if found is None:
            return None
        factors = from_fractions([[1, *found]], len(basis) + 1).T
        moved, wanted = product(self.coordinates, scaled(rows[image[basis]], factors[1:])), rows[image]
        unit = scaled(self.coordinates[basis[:1], :1], factors[:1])
        if (scaled(moved, self.scales[image]) != scaled(wanted, scaled(self.scales, unit))).any():
            return None
        if is_free.any() and (primitive(moved[is_free]) != primitive(wanted[is_free])).any():
            return None
        return factors

    def _propagated(self, image: Indices) -> list[Any] | None:
        """The only factors that may do. A row's factor settles those of the basis rows in it."""
        basis, old, targets = self.basis, self.coordinates, self.rows[image[self.basis]]
        if len(independent_rows(targets)) < len(basis):
            return None
        new = product(self.rows[image], inverse(targets))
        if ((old > 0) != (new > 0)).any() or ((old < 0) != (new < 0)).any():
            return None
        support, scales = np.asarray(old != 0), self.scales[:, 0].tolist()
        found: list[Any] = [None] * len(basis)
        is_open = np.ones(len(basis), np.bool_)

        def growth(row: int, k: int) -> Any:
            return ratio(new.item(row, k) * old.item(basis[k], k), old.item(row, k) * new.item(basis[k], k))

        while is_open.any():
            is_useful = support[:, is_open].any(axis=1)
            if len(pinned := np.flatnonzero(is_useful & ~self.is_free)):
                row = pinned[0]
                factor = ratio(scales[row], scales[image[row]])
            elif len(linked := np.flatnonzero(is_useful & support[:, ~is_open].any(axis=1))):
                row = linked[0]
                k = int(np.argmax(support[row] & ~is_open))
                factor = ratio(found[k], growth(row, k))
            else:
                row, factor = basis[is_open.argmax()], 1
            for k in np.flatnonzero(support[row] & is_open).tolist():
                found[k], is_open[k] = factor * growth(row, k), False
        return found

    def form(self, order: Indices) -> Matrix:
        """The vectors in this order, as combinations of the first independent ones. Row (d, x) is x / d."""
        rows, scales = self.rows[order], self.scales[order]
        basis = independent_rows(rows)
        coordinates = product(rows, inverse(rows[basis]))
        weights, unit = scaled(coordinates, scales[basis].T), coordinates[basis[:1], :1]
        return primitive(narrow(np.hstack([scaled(scales, unit), weights])))
