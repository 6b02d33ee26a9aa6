"""Affine lattices as *frames*: integer rows (D, D * offset) and (0, D * vector), for some D > 0."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from polyshell.algorithms.integer_points.lattices import hermite_form, integer_kernel
from polyshell.exact.linear import by_flint
from polyshell.exact.matrix import Matrix, from_fractions, narrow, nonzero_rows, product
from polyshell.runtime.progress import check


def frame_of(offset: Sequence[Any], vectors: Sequence[Sequence[Any]]) -> Matrix:
    """The frame in Hermite normal form of the lattice that some rational vectors generate."""
    rows = [[1, *offset], *([0, *vector] for vector in vectors)]
    entries = [x for row in rows for x in row]
    return _reduced(from_fractions([entries], len(entries)).reshape(len(rows), -1))


def _reduced(rows: Matrix) -> Matrix:
    form = by_flint(hermite_form, rows)
    return narrow(form[nonzero_rows(form)])


def restricted(frame: Matrix, congruences: Sequence[Sequence[int]]) -> Matrix | None:
    """The frame of the points with b + a.x = 0 modulo m, for each (b, a..., m). None if there are none.

    A modulus of 0 makes an equation.
    """
    if not len(congruences):
        return frame
    rows = np.array(congruences, object)
    slack = np.diag(rows[:, -1] * int(frame[0, 0]))[:, rows[:, -1] != 0]
    kernel = integer_kernel(narrow(np.hstack([product(narrow(rows[:, :-1]), frame.T), slack])))
    if not len(kernel) or kernel[0, 0] != 1:
        return None
    return _reduced(product(narrow(kernel[:, : len(frame)]), frame))


def complement(directions: Matrix) -> Matrix:
    """A frame of integer points that has just one of each class modulo the span of some directions."""
    forms = integer_kernel(directions)
    form = _reduced(np.hstack([forms.T, np.eye(forms.shape[1], dtype=np.int64)]))
    return narrow(form[: len(forms), len(forms) :])


def is_saturated(frame: Matrix) -> bool:
    """Whether the lattice consists of all integer points of its affine hull."""
    form = _reduced(narrow(frame.T))
    return frame[0, 0] == 1 and math.prod(np.diag(form).tolist()) == 1


def irreducible(generators: Matrix, forms: Matrix) -> Matrix:
    """Those of some distinct vectors that are no sums of others. Their cone is `forms >= 0`, and pointed."""
    values = [tuple(row) for row in product(generators, forms.T).tolist()]
    kept: list[int] = []
    for index in sorted(range(len(values)), key=lambda index: sum(values[index])):
        seen, waiting = {values[index]}, [values[index]]
        while waiting and any(waiting[-1]):
            check()
            rest = waiting.pop()
            smaller = (tuple(a - b for a, b in zip(rest, values[k], strict=True)) for k in kept)
            new = {row for row in smaller if min(row) >= 0} - seen
            seen |= new
            waiting += sorted(new, key=sum, reverse=True)
        if not waiting:
            kept.append(index)
    return generators[sorted(kept)]
