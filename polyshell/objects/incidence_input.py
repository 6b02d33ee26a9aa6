"""A user's incidences on their way in: checked, and numbered with the vertices before the rays.

Vertices keep their order, and so do rays and facets. Where the rays have the highest indices and
a facet at infinity comes last, all indices stay as they were given.
"""

from array import array
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np

from polyshell.algorithms.faces import plausibility
from polyshell.algorithms.faces.combinatorics import Combinatorics, common
from polyshell.errors import InputError, excerpt
from polyshell.exact.family import Family, Indices
from polyshell.objects.arguments import natural
from polyshell.objects.rows import Sets

_QUICK = 12
"""With so few facets or vertices, the Moebius number is part of the check."""


def _listed(value: Any, place: str, wanted: str) -> Any:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if not isinstance(value, Iterable) or isinstance(value, str | bytes | Mapping):
        raise InputError(f"{place} must be a sequence of {wanted}, not {excerpt(value)}")
    return list(value)


def _indices(rows: list[Any], place: Any) -> Indices:
    """All entries of the rows. `place(i)` is the name of row i."""
    entries = list(chain.from_iterable(rows))
    with suppress(TypeError, OverflowError):
        packed = np.frombuffer(array("Q", entries), np.int64)
        # True and False would pass as 1 and 0.
        if (
            bool not in {type(entries[i]) for i in np.flatnonzero(packed < 2).tolist()}
            and (packed >= 0).all()
        ):
            return packed
    for number, row in enumerate(rows):
        for entry in row:
            if natural(entry, f"each index in {place(number)}") >> 62:
                raise InputError(
                    f"{place(number)} has the index {excerpt(entry)}, but not all below it are used"
                )
    return np.array(entries, np.int64)


def _pairs(incidences: Any) -> tuple[Indices, Indices]:
    """The length of each row, and all their entries."""
    if isinstance(incidences, Sets):
        return incidences._family.sizes, incidences._family.members
    rows = [
        row if type(row) in (list, tuple, set, frozenset) else _listed(row, f"incidences[{i}]", "indices")
        for i, row in enumerate(_listed(incidences, "incidences", "sets of indices"))
    ]
    return np.fromiter(map(len, rows), np.int64), _indices(rows, "incidences[{}]".format)


def _refuse(fault: str | None) -> None:
    if fault:
        raise InputError(f"the incidences belong to no polyhedron: {fault}")


def _family(sizes: Indices, members: Indices, far: Indices) -> Family:
    """The sets as given, over all the indices in use."""
    count = int(max(members.max(initial=-1), far.max(initial=-1))) + 1
    used = np.zeros(min(count, len(members) + len(far) + 1), np.bool_)
    for indices in (members, far):
        used[indices[indices < len(used)]] = True
    if not used.all():
        _refuse(f"indices count from 0, but index {used.argmin()} lies on no facet")
    if not sizes.all():
        _refuse(f"incidences[{sizes.argmin()}] is empty")
    owners = np.repeat(np.arange(len(sizes)), sizes)
    family = Family.from_pairs(owners, members, len(sizes), count)
    for place in np.flatnonzero((np.diff(family.members) == 0) & (np.diff(owners) == 0))[:1]:
        raise InputError(f"incidences[{owners[place]}] has the index {family.members[place]} twice")
    return family


def _given(facets: Family, n_vertices: int, dim: int | None) -> dict[str, Any]:
    given = {"incidences": Sets(facets), "n_vertices": n_vertices, "n_lines": 0, "is_empty": not n_vertices}
    if dim is None:
        return given | {"without_coordinates": True, "rays_unknown": True}
    return given | {"without_coordinates": True, "n_rays": facets.universe - n_vertices, "dim": dim}


def given_by_incidences(incidences: Any, far_face: Any) -> dict[str, Any]:
    """The properties that define a combinatorial polyhedron."""
    if incidences is None:
        raise InputError("far_face is given without incidences")
    sizes, members = _pairs(incidences)
    far = np.unique(
        _indices([_listed(() if far_face is None else far_face, "far_face", "indices")], "far_face".format)
    )
    if len(sizes) <= 1 and not len(members) and not len(far):
        # The only proper face of a point is empty, and the empty set has none.
        count = incidences._family.universe == 1 if isinstance(incidences, Sets) else len(sizes)
        return _given(Family.from_sets([], int(count)), int(count), count - 1)
    family = _family(sizes, members, far)
    return _from_vertices(family) if far_face is None else _from_closure(family, far)


def _from_vertices(facets: Family) -> dict[str, Any]:
    rank = plausibility.dimension(facets)
    if _is_plainly_bounded(facets, rank):
        return _given(facets, facets.universe, rank)
    _refuse(plausibility.polyhedron_fault(facets, "index {}".format))
    if min(len(facets), facets.universe) <= _QUICK:
        return _given(facets, facets.universe, dimension_if_bounded(facets))
    return _given(facets, facets.universe, None)


def _fault_as_polytope(facets: Family, rank: int) -> str | None:
    return plausibility.polytope_fault(facets, rank, "incidences[{}]".format, "index {}".format)


def _is_plainly_bounded(facets: Family, rank: int) -> bool:
    return plausibility.has_simplices(facets, rank) and _fault_as_polytope(facets, rank) is None


def dimension_if_bounded(facets: Family) -> int | None:
    """The dimension of the polytope with these vertices on its facets; None if it is unbounded."""
    number = plausibility.moebius(facets)
    if number == 0:
        return None
    rank = plausibility.dimension(facets)
    _refuse(_fault_as_polytope(facets, rank))
    if number != -((-1) ** rank):
        _refuse(f"its boundary has the Euler characteristic {number + 1}, which no {rank}-polytope's has")
    return rank


def _from_closure(family: Family, far: Indices) -> dict[str, Any]:
    count = family.universe
    n_vertices = count - len(far)
    if not n_vertices:
        _refuse("every index is in far_face, so there is no vertex")
    labels = np.append(np.delete(np.arange(count), far), far)
    rows = np.arange(len(family))
    if len(far):
        family = Family.from_pairs(family.owners, np.argsort(labels)[family.members], len(family), count)
        finite = family.members[family.offsets[:-1]] < n_vertices
        for row in rows[~finite & (family.sizes < len(far))][:1]:
            _refuse(f"incidences[{row}] has no vertex, and yet is not the whole far_face")
        rows = rows[finite]
        family = family.take(rows)
    shape = Combinatorics(family, n_vertices, 0)
    closure = shape.closure
    if len(far) and closure is family:
        spanned = common(family, common(family.transposed, shape.far_face))
        if len(spanned) > len(far):
            _refuse(f"far_face is no face, since every facet through it has index {labels[spanned[0]]} too")
    rank = plausibility.dimension(closure)
    _refuse(
        plausibility.polytope_fault(
            closure,
            rank,
            lambda row: f"incidences[{rows[row]}]" if row < len(rows) else "far_face",
            lambda index: f"index {labels[index]}",
        )
    )
    if min(len(closure), count) <= _QUICK and plausibility.moebius(closure) != -((-1) ** rank):
        _refuse(f"the faces break Euler's relation in dimension {rank}")
    return _given(family, n_vertices, rank)
