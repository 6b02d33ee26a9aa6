"""PANDA's reduced input: one row for each orbit of a group of affine maps."""

from polyshell.errors import InputError
from polyshell.exact.linear import echelon, reduced_modulo
from polyshell.exact.matrix import Matrix, from_entries, height, product, stack
from polyshell.runtime.memory import reserve

MAX_ROWS = 5_000_000
MAX_STEPS = 1000
MAX_GROWTH = 1000
"""By how many bits the maps may lengthen an entry."""


def orbits(rows: Matrix, maps: list[Matrix], equations: Matrix) -> Matrix:
    """All the images of the rows under products of the maps, which multiply them from the right.

    A map need only be a symmetry within the affine hull, so rows are compared modulo the equations.
    """
    if not maps:
        raise InputError("its rows stand for whole orbits, but the file has no Maps; add Names and Maps")
    basis, width = echelon(equations), rows.shape[1]
    found: dict[tuple[int, ...], None] = {}
    newest = reduced_modulo(rows, basis)
    largest = (height(newest) + 1) << MAX_GROWTH
    for _ in range(MAX_STEPS):
        fresh = dict.fromkeys(row for row in map(tuple, newest.tolist()) if row not in found)
        if not fresh:
            return from_entries(list(found), width)
        found |= fresh
        if len(found) > MAX_ROWS or height(newest) > largest:
            break
        reserve(50 * len(fresh) * len(maps) * width, "the orbits of the rows", "check the maps")
        frontier = from_entries(list(fresh), width)
        newest = reduced_modulo(stack(*(product(frontier, matrix) for matrix in maps)), basis)
    limits = f"{MAX_ROWS:,} rows or {MAX_STEPS:,} steps"
    raise InputError(f"the orbits pass the limit of {limits}; each map must be a symmetry of the polyhedron")
