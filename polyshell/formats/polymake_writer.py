"""Polyhedra as polymake's JSON.

polymake trusts what it loads, so the rows must follow its conventions. They describe the cone over the
polyhedron: the rays are listed among the vertices, and 1 >= 0 is listed if it is a facet of that cone.
"""

import json
import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from polyshell.errors import UndefinedError
from polyshell.exact.linear import echelon
from polyshell.exact.matrix import Matrix, is_rational, stack, unit_row
from polyshell.exact.numbers import Irrational, format_number, ratio
from polyshell.objects.polyhedron import Polyhedron, has_coordinates
from polyshell.text.printing import blocks, format_matrix

_NAMESPACE = {"polymake": ["https://polymake.org", "4.6"]}


def chunks(polyhedron: Polyhedron, suffix: str) -> Iterator[bytes]:
    """The file, in pieces. All is computed before the first piece."""
    if not has_coordinates(polyhedron._known):
        return _document("Rational", _combinatorics(polyhedron), {})
    width = polyhedron.ambient_dim + 1
    facts: dict[str, Any] = {"CONE_AMBIENT_DIM": width, "FEASIBLE": not polyhedron.is_empty}
    matrices = {"INEQUALITIES": -unit_row(width)} if polyhedron.is_empty else _matrices(polyhedron)
    if all(map(is_rational, matrices.values())):
        return _document("Rational", facts, {name: _rational_rows(m, name) for name, m in matrices.items()})
    surds = _Surds()
    facts |= {
        name: [*surds.rows(m, _divisors(m, name)), {"cols": width}][: len(m) or 1]
        for name, m in matrices.items()
    }
    return _document("QuadraticExtension<Rational>", facts, {})


def _matrices(polyhedron: Polyhedron) -> dict[str, Matrix]:
    rays, lines, facets = polyhedron.rays._matrix, polyhedron.lines._matrix, polyhedron.facets._matrix
    if len(echelon(stack(rays, lines))) == polyhedron.dim:
        facets = stack(facets, unit_row(facets.shape[1]))
    return {
        "VERTICES": stack(polyhedron.vertices._matrix, rays),
        "LINEALITY_SPACE": lines,
        "FACETS": facets,
        "AFFINE_HULL": polyhedron.equations._matrix,
    }


def _combinatorics(polyhedron: Polyhedron) -> dict[str, Any]:
    count = polyhedron.n_vertices + polyhedron.n_rays
    sets = polyhedron._get("combinatorics").closure.tolist() if count > 1 else [[]] * count
    facts: dict[str, Any] = {"VERTICES_IN_FACETS": [*sets, {"cols": count}]}
    return facts | ({"FAR_FACE": list(range(polyhedron.n_vertices, count))} if polyhedron.n_rays else {})


def _divisors(matrix: Matrix, name: str) -> Matrix:
    """A column that makes the first non-zero entry of each vertex and ray 1 or -1."""
    if name != "VERTICES":
        return np.ones((len(matrix), 1), np.int64)
    return np.abs(np.take_along_axis(matrix, (matrix != 0).argmax(axis=1)[:, None], axis=1))


def _rational_rows(matrix: Matrix, name: str) -> Iterator[bytes]:
    if not len(matrix):
        yield json.dumps({"cols": matrix.shape[1]}).encode()
    for index, block in enumerate(blocks(matrix)):
        text = format_matrix(block, _divisors(block, name))[:-1]
        yield b'%s\n  ["%s"]' % (b"," * bool(index), text.replace(b" ", b'", "').replace(b"\n", b'"],\n  ["'))


class _Surds:
    """Numbers as triples for a + b sqrt(r), all with the same r."""

    def __init__(self) -> None:
        self.radicand = 0

    def rows(self, matrix: Matrix, divisors: Matrix) -> Iterator[list[list[str]]]:
        for row, (divisor,) in zip(matrix.tolist(), divisors.tolist(), strict=True):
            yield [list(map(format_number, self._triple(ratio(entry, divisor)))) for entry in row]

    def _triple(self, number: Any) -> tuple[Any, Any, int]:
        if not isinstance(number, Irrational):
            return number, 0, 0
        from polyshell.exact.fields.element import quadratic

        middle = number.mean()  # type: ignore[attr-defined]
        surd = number - middle
        square = surd * surd
        if not isinstance(square, Irrational):
            self.radicand = self.radicand or -quadratic(0, 1, square).field.key[0][0]
            factor = Fraction(square, self.radicand)
            root = Fraction(math.isqrt(factor.numerator), math.isqrt(factor.denominator))
            if root * root == factor:
                return middle, root if surd > 0 else -root, self.radicand
        raise UndefinedError(
            "polymake's numbers allow one square root, and these need more; save it as .json"
        )


def _document(field: str, facts: dict[str, Any], matrices: dict[str, Iterable[bytes]]) -> Iterator[bytes]:
    head = {"_ns": _NAMESPACE, "_type": f"polytope::Polytope<{field}>", **facts}
    yield ("{\n" + ",\n".join(f' "{name}": {json.dumps(value)}' for name, value in head.items())).encode()
    for name, rows in matrices.items():
        yield f',\n "{name}": ['.encode()
        yield from rows
        yield b"]"
    yield b"\n}\n"
