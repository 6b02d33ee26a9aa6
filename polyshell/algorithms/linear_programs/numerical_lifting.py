"""One exact number c.x for a large dense system A x = b, without the exact x (numerical lifting).

Each round takes the next digits of x from a float inverse, and updates the residual exactly. When
c.x is known closely enough, it is the only fraction nearby whose denominator a determinant of A
can be, and a continued fraction finds it. docs/internals/error-bounds.md has the proof.

The input that needs it is a dense program of floats: with 100 variables, the whole program takes
less than half the time that it takes with FLINT's solution, and a quarter of that with `p_adic`.
"""

from fractions import Fraction

import numpy as np

from polyshell.algorithms.linear_programs.error_bounds import enclosed_inverses
from polyshell.exact.filters import Floats
from polyshell.exact.matrix import Matrix
from polyshell.runtime.progress import check

_LONGEST_ENTRY = 240
_LEADING_BITS = 240
# The bound on the last residual may exceed one digit by this much.
_SLACK_BITS = 24


def _limbs(values: Matrix, bits: int, count: int) -> Floats:
    """The digits in base 2**bits along a new first axis. The last one has the sign and the rest."""
    digits: list[Matrix] = []
    while len(digits) < count - 1:
        # One pass over long integers yields two digits.
        taken = min(2, count - 1 - len(digits))
        word, values = (values & (1 << taken * bits) - 1).astype(np.int64), values >> taken * bits
        digits += [word >> k * bits & (1 << bits) - 1 for k in range(taken)]
    return np.array([*digits, values.astype(np.int64)], np.float64)


def _lift(limbs: Floats, residual: Floats, inverse: Floats, bits: int, rounds: int) -> Floats | None:
    """The digits of x, the first before the point. None if some float operation may have been inexact."""
    base, size = 2.0**bits, len(inverse)
    matrix, powers = limbs.reshape(-1, size), base ** np.arange(1 - len(limbs), 1)
    digits, tops = np.empty((rounds, size)), np.empty((rounds, size))
    flat, lower, upper, top = residual.reshape(-1), residual[:-1], residual[1:], residual[-1]
    for done, digit in enumerate(digits):
        np.rint(inverse.dot(powers.dot(residual)), out=digit)
        flat -= matrix.dot(digit)
        carries = np.rint(lower / base)
        lower -= carries * base
        upper += carries
        tops[done] = top
        merged = top * base + residual[-2]
        upper[:] = lower
        residual[0], residual[-1] = 0, merged
        if not done % 64:
            check()
    return digits if np.abs(digits).max() <= 4 * base and np.abs(tops).max() * base <= 2.0**51 else None


def _last_convergent(above: int, below: int, limit: int) -> Fraction:
    """The last convergent of above / below whose denominator does not exceed the limit (Lehmer's way)."""
    whole, rest = divmod(above, below)
    large, small, p, q, last_p, last_q = below, rest, whole, 1, 1, 0
    while small:
        cut = large.bit_length() - _LEADING_BITS
        if cut > 0 and q.bit_length() + _LEADING_BITS < limit.bit_length():
            x, y, a, b, c, d = large >> cut, small >> cut, 1, 0, 0, 1
            while y >> _LEADING_BITS // 2 + 12:
                step, rest = divmod(x, y)
                x, y, a, b, c, d = y, rest, c, d, a - step * c, b - step * d
            x, y = a * large + b * small, c * large + d * small
            # The quotients of the leading bits are the true ones exactly if the remainders stay in order.
            if b and 0 < y < x:
                a, b, c, d = map(abs, (a, b, c, d))
                large, small, last_p, p = x, y, a * last_p + b * p, c * last_p + d * p
                last_q, q = a * last_q + b * q, c * last_q + d * q
                continue
        step, rest = divmod(large, small)
        if step * q + last_q > limit:
            break
        large, small, last_p, p, last_q, q = small, rest, p, step * p + last_p, q, step * q + last_q
    return Fraction(p, q)


@np.errstate(all="ignore")
def lifted_value(rows: Matrix, objective: Matrix) -> Fraction | None:
    """The value of the integer vector (c0, c...) where the integer rows (b, a...) all vanish.

    None if the system is too ill-conditioned for floats, or its entries too long.
    """
    size, (constant, *gains) = len(rows), objective.tolist()
    try:
        floats = rows.astype(np.float64)
        lengths = np.frexp(np.abs(floats).max(axis=1))[1].astype(np.int64)
        scaled = np.ldexp(floats[:, 1:], -lengths[:, None])
        inverse, errors = enclosed_inverses(scaled, 0.0)
    except (OverflowError, np.linalg.LinAlgError):
        return None
    if lengths.max() > _LONGEST_ENTRY or not errors.max() < 1e-3:
        return None
    bits = (49 - size.bit_length()) // 2
    count = max(2, -(-int(lengths.max()) // bits))
    limbs = _limbs(rows.astype(object) << (count * bits - lengths)[:, None].astype(object), bits, count)
    hadamard = int(lengths.sum() + np.log2(np.linalg.norm(scaled, axis=1)).sum()) + 2
    rounds = 2 + (2 * hadamard + sum(map(abs, gains)).bit_length() + _SLACK_BITS + 4) // bits
    residual, base = -limbs[:, :, 0], 2.0**bits
    digits = _lift(np.ascontiguousarray(limbs[:, :, 1:]), residual, inverse / base, bits, rounds)
    rest = (np.abs(inverse) + errors) @ (base ** np.arange(-count, 0) @ np.abs(residual))
    if digits is None or not rest.max() < base * 2**_SLACK_BITS:
        return None
    pieces = max(map(abs, gains)).bit_length() // bits + 1
    total = 0
    for sums in (_limbs(np.array(gains, object), bits, pieces) @ digits.T).astype(np.int64)[::-1].tolist():
        piece = 0
        for digit in sums:
            piece = (piece << bits) + digit
        total = (total << bits) + piece
    return constant + _last_convergent(total, 1 << bits * (rounds - 1), 1 << hadamard)
