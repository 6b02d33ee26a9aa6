"""Polyhedra as PORTA's files: `.poi` has the points and rays, and `.ieq` the facets and equations."""

from collections.abc import Iterator

from polyshell.exact.matrix import Matrix, height, stack
from polyshell.exact.numbers import format_number
from polyshell.formats.sums import require_writable, terms, unpacked
from polyshell.objects.cloud import is_by_generators
from polyshell.objects.polyhedron import Polyhedron
from polyshell.text.printing import blocks, format_matrix
from polyshell.text.source import warn_on_saving

_INTEGER_LIMIT = 1 << 31


def chunks(polyhedron: Polyhedron, suffix: str) -> Iterator[bytes]:
    """The file, in pieces. All is computed before the first piece."""
    if suffix == ".poi":
        lines = polyhedron.lines._matrix
        points, rays = polyhedron.vertices._matrix, stack(polyhedron.rays._matrix, lines, -lines)
        require_writable("PORTA", points, rays)
        _warn_of_limits(not len(points), points, rays)
        return _generators(points, rays)
    facets, equations = polyhedron.facets._matrix, polyhedron.equations._matrix
    require_writable("PORTA", facets, equations)
    excludes_origin = bool((facets[:, 0] < 0).any() or equations[:, 0].any())
    _warn_of_limits(excludes_origin and polyhedron.is_empty, facets, equations)
    # PORTA converts a system only if it knows a solution, and tries the origin by itself.
    valid = ""
    if excludes_origin and not polyhedron.is_empty:
        has_points = is_by_generators(polyhedron._given)
        point = polyhedron.vertices[0] if has_points else polyhedron.interior_point
        valid = f"VALID\n{' '.join(map(format_number, point))}\n\n"
    return _constraints(facets, equations, valid)


def _warn_of_limits(is_empty: bool, *matrices: Matrix) -> None:
    if is_empty:
        warn_on_saving("PORTA has no form for the empty set, and takes the origin to be a point of this file")
    elif any(height(matrix) >= _INTEGER_LIMIT for matrix in matrices):
        warn_on_saving("PORTA reads only integers of 32 bits, so it may misread the numbers in this file")


def _generators(points: Matrix, rays: Matrix) -> Iterator[bytes]:
    yield b"DIM = %d\n\nCONV_SECTION\n" % (points.shape[1] - 1)
    yield from (format_matrix(block[:, 1:], block[:, :1]) for block in blocks(points))
    if len(rays):
        yield b"\nCONE_SECTION\n"
        yield from (format_matrix(block[:, 1:]) for block in blocks(rays))
    yield b"\nEND\n"


def _constraints(facets: Matrix, equations: Matrix, valid: str) -> Iterator[bytes]:
    names = [f"x{column}" for column in range(1, facets.shape[1])]
    yield f"DIM = {len(names)}\n\n{valid}INEQUALITIES_SECTION\n".encode()
    for relation, matrix in (("==", equations), ("<=", facets)):
        for block in blocks(matrix):
            yield "".join(
                f"{''.join(terms(row, names, '')) or '0x1'} {relation} {format_number(-row.get(0, 0))}\n"
                for row in unpacked(-block)
            ).encode()
    yield b"\nEND\n"
