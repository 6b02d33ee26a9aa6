"""The labels of the rows that a user gave: the index of a frame, or the row names of a file."""

from collections.abc import Callable, Hashable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from polyshell.engine.lazy import derived

__all__ = ["Labels", "as_given", "has_labels", "labelled", "labels_of"]

Labels = tuple[Hashable, ...]
"""A label for each row, or None for a row that has none."""


def _plain(label: Any) -> Hashable:
    """A label in a type that files can hold."""
    if isinstance(label, tuple):
        return tuple(map(_plain, label))
    return int(label) if isinstance(label, int | np.integer) else str(label)


def _index(value: Any) -> list[Hashable] | None:
    """The index of a frame or a Series, unless it only counts the rows."""
    if not hasattr(value, "iloc"):
        return None
    index = value.index
    is_count = index.dtype.kind in "iu" and np.array_equal(index, np.arange(len(index)))
    return None if is_count else list(map(_plain, index))


def labels_of(
    given: Mapping[str, Any], parts: Mapping[str, Any], right_sides: Mapping[str, str], linear: set[str]
) -> dict[str, Any]:
    """The property `row_labels` for the constructor's arguments, whose packed rows are `parts`, if any."""
    if not any(hasattr(value, "iloc") for value in given.values()):
        return {}
    sides: tuple[list[Hashable], list[Hashable]] = [], []
    for name, matrix in parts.items():
        labels = None if name == "bounds" else _index(given.get(name))
        if labels is None and name in right_sides:
            labels = _index(given[right_sides[name]])
        sides[name in linear].extend(labels or [None] * len(matrix))
    return as_given(*map(tuple, sides))


def as_given(rows: Labels, linear: Labels) -> dict[str, Any]:
    """The property `row_labels`, or nothing if no row has a label."""
    return {"row_labels": (rows, linear)} if any(label is not None for label in rows + linear) else {}


def has_labels(known: Mapping[str, Any]) -> bool:
    return "row_labels" in known or ("statement" in known and known["statement"].has_labels)


if TYPE_CHECKING:
    from builtins import property as labelled
else:

    class labelled(derived):
        """Declares rows that print with the labels of the given rows that state them."""

        def __get__(self, polyhedron: Any, owner: type | None = None) -> Any:
            if polyhedron is None:
                return self
            rows = polyhedron._get(self.name)
            return rows._with_notes(_notes(polyhedron, self.name)) if has_labels(polyhedron._known) else rows


def _notes(polyhedron: Any, name: str) -> Callable[[], list[str]]:
    def notes() -> list[str]:
        from polyshell.methods.sources import notes_on

        return notes_on(polyhedron, name)

    return notes
