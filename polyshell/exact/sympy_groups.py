"""SymPy's permutation groups, made so that they survive pickling and copying."""

import copyreg
import sys
from collections.abc import Iterable, Sequence
from typing import Any

from polyshell.runtime.progress import library


def permutation_group(generators: Iterable[Sequence[int]], order: int | None = None) -> Any:
    """Give the `order` if it is known, since SymPy may take long to find it."""
    combinatorics = library("sympy.combinatorics")
    mend_pickling()
    group = combinatorics.PermutationGroup([combinatorics.Permutation(list(images)) for images in generators])
    if order is not None:
        group._order = library("sympy").Integer(order)
    return group


def mend_pickling() -> None:
    """SymPy's own pickle of a group skips the constructor, and so loses the generators."""
    if kind := getattr(sys.modules.get("sympy.combinatorics"), "PermutationGroup", None):
        copyreg.pickle(kind, _reduced)


def _reduced(group: Any) -> tuple[Any, ...]:
    return type(group), (list(group.generators),), {"_order": group._order}
