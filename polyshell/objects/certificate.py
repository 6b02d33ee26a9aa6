"""The weights that prove the outcome of a linear program whose constraints have labels."""

from typing import Any, Self

import numpy as np

from polyshell.engine.storable import storable
from polyshell.objects.rounded_text import number_text, rounding
from polyshell.objects.row_text import constraint_lines, with_notes
from polyshell.objects.rows import Rows


@storable("certificate", in_files=False)
class Certificate(tuple[Any, ...]):
    """A tuple of weights. It prints those that are not zero, each with its constraint and its label."""

    _rows: Rows
    _notes: tuple[str, ...]
    _n_inequalities: int

    @classmethod
    def _from_parts(cls, weights: Any, rows: Rows, notes: Any, n_inequalities: int) -> Self:
        made = cls(weights)
        made._rows, made._notes, made._n_inequalities = rows, tuple(notes), n_inequalities
        return made

    def _parts(self) -> dict[str, Any]:
        parts = tuple(self), self._rows, self._notes, self._n_inequalities
        return dict(zip(("weights", "rows", "notes", "n_inequalities"), parts, strict=True))

    def __repr__(self) -> str:
        used = np.flatnonzero([weight != 0 for weight in self])
        if not len(used):
            return super().__repr__()
        rows, names = [], self._rows._names()
        for is_equation in (False, True):
            chosen = self._rows[used[(used >= self._n_inequalities) == is_equation]]
            with rounding(None):  # A row that was scaled to be shorter would not fit its weight.
                rows += constraint_lines(list(chosen), names, is_equation, 40)
        weights = [number_text(self[index]) for index in used]
        width = max(map(len, weights))
        lines = [f"{weight:>{width}} * ({row})" for weight, row in zip(weights, rows, strict=True)]
        return "\n".join(with_notes(lines, [self._notes[index] for index in used]))
