"""Shorter numbers for a search, by measuring minors in the lattice that the constraints generate.

The entries of a table are minors of the rows. If the rows generate only a sublattice of the integer
points, then its index divides the minors of every basis, and so it can be divided out for good.
"""

import math

import numpy as np

from polyshell.exact.matrix import Matrix, height, is_rational, narrow
from polyshell.runtime.progress import library

# Smaller tables and factors are not worth a normal form, and larger tables would take too long.
_FEWEST_ENTRIES, _FEWEST_BITS = 150, 16
_MOST_COLUMNS, _MOST_BITS = 100, 1 << 20


def shrunk(table: Matrix, count: int) -> Matrix | None:
    """The table divided by that index, or None if there is little to gain.

    Row `count`, the homogenising coordinate, is cobasic, and stays as one more constraint. After it come
    all the coordinates, times the least number that takes them into the lattice.
    """
    if table.size < _FEWEST_ENTRIES or len(table) > _MOST_COLUMNS or not is_rational(table):
        return None
    generators = table[:, : count + 1]
    common = math.gcd(*generators.ravel().tolist())
    if (
        common.bit_length() < _FEWEST_BITS
        or table.size * (height(generators) // common).bit_length() > _MOST_BITS
    ):
        return None
    flint = library("flint")
    basis = flint.fmpz_mat(flint.fmpz_mat((generators // common).T.tolist()).hnf().tolist()[: len(table)])
    determinant = int(table[0, count])
    # The cobasic rows are `determinant` times the unit vectors. Their minor in the lattice is the new one.
    smaller = (determinant // common) ** len(table) // int(basis.det())
    coordinates = flint.fmpz_mat(table[:, count:-1].T.tolist()) * basis.inv() / common
    scale = int(coordinates.numer_denom()[1])
    table = table.astype(object)
    return narrow(np.hstack([generators, table[:, count:-1] * scale, table[:, -1:]]) * smaller // determinant)
