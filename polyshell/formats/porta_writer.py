"""Polyhedra as PORTA's files: `.poi` has the points and rays, and `.ieq` the facets and equations."""

from collections.abc import Iterator

from polyshell.exact.matrix import Matrix, stack
from polyshell.exact.numbers import format_number
from polyshell.formats.sums import require_writable, terms, unpacked
from polyshell.objects.polyhedron import Polyhedron
from polyshell.text.printing import blocks, format_matrix


def chunks(polyhedron: Polyhedron, suffix: str) -> Iterator[bytes]:
    """The file, in pieces. All is computed before the first piece."""
    if suffix == ".poi":
        lines = polyhedron.lines._matrix
        points, rays = polyhedron.vertices._matrix, stack(polyhedron.rays._matrix, lines, -lines)
        require_writable("PORTA", points, rays)
        return _generators(points, rays)
    facets, equations = polyhedron.facets._matrix, polyhedron.equations._matrix
    require_writable("PORTA", facets, equations)
    # PORTA converts a system only if it knows a solution, and tries the origin by itself.
    valid = ""
    if ((facets[:, 0] < 0).any() or equations[:, 0].any()) and not polyhedron.is_empty:
        has_points = "v_description" in polyhedron._given
        point = polyhedron.vertices[0] if has_points else polyhedron.interior_point
        valid = f"VALID\n{' '.join(map(format_number, point))}\n\n"
    return _constraints(facets, equations, valid)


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
