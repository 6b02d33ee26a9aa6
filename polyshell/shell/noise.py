"""Notices polyhedra made from floats that have features as small as rounding errors, and names the remedy.

It looks only at rows that are known or few, and mostly in floating point: a hint needs no proof.
"""

import ast
from collections.abc import Iterable, Mapping
from typing import Any, TypeGuard
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from polyshell.engine.lazy import store_of
from polyshell.exact.matrix import Matrix, is_rational
from polyshell.exact.rounding import rounded_points, with_unit_normals
from polyshell.objects.polyhedron import Polyhedron

SEEN = "@seen"
"""The name under which rewritten code finds `Watcher.see`."""

_NOISE = 1e-12
_MOST_ENTRIES = 50_000
_SAMPLE = 64
_FEW = 100


class Watching(ast.NodeTransformer):
    """Passes the unnamed object in `f(...).name` or `(P & Q).name` to `SEEN`."""

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        self.generic_visit(node)
        if isinstance(node.value, ast.Call | ast.BinOp):
            name = ast.copy_location(ast.Name(SEEN, ast.Load()), node)
            node.value = ast.copy_location(ast.Call(name, [node.value], []), node)
        return node


class Watcher:
    """Looks at polyhedra after each statement, until it has had something to say."""

    def __init__(self) -> None:
        self._has_spoken = False
        self._unnamed: list[Polyhedron] = []
        self._examined: WeakKeyDictionary[Any, int] = WeakKeyDictionary()

    def see(self, value: Any) -> Any:
        """Keep the last few polyhedra that the statement gives no name."""
        if type(value) is Polyhedron and not self._has_spoken:
            self._unnamed = [*self._unnamed[-3:], value]
        return value

    def remark(self, values: Iterable[Any]) -> str | None:
        """The hint, if it is due for one of these values or of the polyhedra seen."""
        unnamed, self._unnamed = self._unnamed, []
        for value in () if self._has_spoken else (*unnamed, *values):
            if type(value) is not Polyhedron:
                continue
            # Hashing a polyhedron would compute.
            store = store_of(value)
            if self._examined.get(store) != len(value._known):
                self._examined[store] = len(value._known)
                if _is_empty_by_rounding(value):
                    self._has_spoken = True
                    return (
                        "this polyhedron is empty only by rounding errors, and floats are read exactly; "
                        "Polyhedron(..., tolerance=1e-9) gives the one that was meant"
                    )
                if feature := _tiny_feature(value._known):
                    self._has_spoken = True
                    return f"{feature}, and floats are read exactly; .snap(1e-9) removes such noise"
        return None


def _is_empty_by_rounding(P: Polyhedron) -> bool:
    known = P._known
    if not known.get("is_empty") or not any(map(_has_float_digits, known.get("h_description", ()))):
        return False
    from polyshell.operations.tolerance import is_empty_by_rounding

    return is_empty_by_rounding(P)


def _tiny_feature(known: Mapping[str, Any]) -> str | None:
    descriptions = [known[name] for name in ("h_description", "v_description") if name in known]
    if not any(_has_float_digits(part) for description in descriptions for part in description):
        return None
    facets, vertices = (_matrix_if_small(_rows(known, name)) for name in ("facets", "vertices"))
    generators = known["v_description"].rows if "v_description" in known else vertices
    with np.errstate(all="ignore"):
        try:
            if _is_small(generators) and known.get("dim", 0) > 0 and _rank(generators) < known["dim"]:
                return "this polyhedron is only as thick as a rounding error"
            if _is_small(facets) and _has_twins(_balanced(with_unit_normals(facets))):
                return "some facets differ only by rounding errors"
            if _is_small(vertices) and _has_twins(rounded_points(vertices)):
                return "some vertices differ only by rounding errors"
        except (OverflowError, np.linalg.LinAlgError):
            pass
    return None


def _rows(known: Mapping[str, Any], name: str) -> Any:
    """The facets or vertices, if they are known. A few that were only counted are found on a copy."""
    side = "v_description" if name == "facets" else "h_description"
    if name in known or side not in known or known.get(f"n_{name}", _FEW) >= _FEW:
        return known.get(name)
    if known[side].rows.size > 10 * _FEW:
        return None
    return Polyhedron._from(**{key: known.get(key) for key in (side, "ambient_dim", "variables")})._get(name)


def _matrix_if_small(rows: Any) -> Matrix | None:
    """Long rows stay in their words unless they are few enough to look at."""
    return rows._matrix if rows is not None and len(rows) * rows._exact.shape[1] <= _MOST_ENTRIES else None


def _is_small(matrix: Matrix | None) -> TypeGuard[Matrix]:
    return matrix is not None and len(matrix) > 1 and matrix.size <= _MOST_ENTRIES


def _has_float_digits(matrix: Matrix) -> bool:
    """Whether a sample of rows could be decimals of up to 17 digits, some of them long, cleared of tens."""
    sample = matrix[:: 1 + len(matrix) // _SAMPLE, :_SAMPLE]
    if not is_rational(sample):
        return False
    longest = 0
    for entry in filter(None, map(abs, sample.ravel().tolist())):
        if entry.bit_length() > 2200:
            return False
        entry //= entry & -entry
        while entry % 5 == 0:
            entry //= 5
        longest = max(longest, entry)
    return 10**13 < longest < 10**17


def _rank(generators: Matrix) -> float:
    """The dimension that a polytope has to floating-point eyes."""
    if not (generators[:, 0] != 0).all():
        return np.inf
    points = rounded_points(generators)
    return int(np.linalg.matrix_rank(points - points[0], _NOISE * np.abs(points).max()))


def _balanced(facets: NDArray[np.float64]) -> NDArray[np.float64]:
    """The rows with their constants on the scale of their unit normals."""
    facets[:, 0] /= np.abs(facets[:, 0]).max() or 1
    return facets


def _has_twins(rows: NDArray[np.float64]) -> bool:
    """Whether two rows nearly agree. Such rows are neighbours along an irregular direction."""
    rows = rows[np.argsort(rows @ np.sin(np.arange(1, rows.shape[1] + 1) ** 2))]
    return bool((np.abs(np.diff(rows, axis=0)).max(axis=1) < _NOISE * np.abs(rows).max()).any())
