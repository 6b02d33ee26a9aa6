"""The weights that prove the outcome of a linear program whose constraints have labels."""

from collections.abc import Callable
from typing import Any, Self

import numpy as np

from polyshell.engine.storable import storable
from polyshell.objects.rounded_text import number_text, scaled_down
from polyshell.objects.row_text import constraint_lines, with_notes
from polyshell.objects.rows import Rows

_SHOWN_TERMS = 40


@storable("certificate", in_files=False)
class Certificate(tuple[Any, ...]):
    """A tuple of weights. It prints those that are not zero, each with its constraint and its label."""

    _program: Callable[[], tuple[Rows, Any, int]]
    """Gives the rows, a note on each, and how many of the rows are inequalities."""

    @classmethod
    def _lazy(cls, weights: Any, program: Callable[[], tuple[Rows, Any, int]]) -> Self:
        made = cls(weights)
        made._program = program
        return made

    @classmethod
    def _from_parts(cls, weights: Any, rows: Rows, notes: Any, n_inequalities: int) -> Self:
        return cls._lazy(weights, lambda: (rows, notes, n_inequalities))

    def _parts(self) -> dict[str, Any]:
        rows, notes, count = self._program()
        return {"weights": tuple(self), "rows": rows, "notes": tuple(notes), "n_inequalities": count}

    def __repr__(self) -> str:
        used = np.flatnonzero([weight != 0 for weight in self])
        if not len(used):
            return super().__repr__()
        constraints, notes, count = self._program()
        rows, weights = [], []
        for is_equation in (False, True):
            chosen = used[(used >= count) == is_equation]
            part = list(constraints[chosen])
            rows += constraint_lines(part, constraints._names(), is_equation, _SHOWN_TERMS)
            for index, row in zip(chosen, part, strict=True):
                # A row that is printed over its largest coefficient needs so much more weight.
                weights.append(
                    number_text(self[index] * (max(map(abs, row[1:])) if scaled_down(row, 1) else 1))
                )
        width = max(map(len, weights))
        lines = [f"{weight:>{width}} * ({row})" for weight, row in zip(weights, rows, strict=True)]
        return "\n".join(with_notes(lines, [notes[index] for index in used]))
