"""Random sets with small integer rows, each beside a plain test of membership."""

import operator
from fractions import Fraction
from itertools import product

from polyshell import PolyhedralSet, Polyhedron

RELATIONS = {"<=": operator.le, "<": operator.lt, "=": operator.eq, "!=": operator.ne}
NAMES = ("x", "y", "z")


def grid(dim, step=2):
    """The points of [-3, 3]^dim with this denominator. Many lie on the boundaries of the samples."""
    return list(product([Fraction(k, step) for k in range(-3 * step, 3 * step + 1)], repeat=dim))


def box(dim, size=2):
    return Polyhedron(bounds=[(-size, size)] * dim, variables=NAMES[:dim])


def system(random, dim):
    rows = [
        ([random.randint(-1, 1) for _ in range(dim)], relation, random.randint(-1, 2))
        for relation in random.choices(list(RELATIONS), [8, 8, 1, 1], k=random.randint(1, 4))
    ]
    texts = [
        " + ".join(f"{a}*{x}" for a, x in zip(row, NAMES, strict=False)) + f" {r} {b}" for row, r, b in rows
    ]

    def holds(point):
        return all(RELATIONS[r](sum(map(operator.mul, row, point)), b) for row, r, b in rows)

    return PolyhedralSet(*texts), holds


def sample(random, dim, depth=2):
    """A set, and a function that tells whether a point lies in it."""
    if not depth:
        return system(random, dim)
    (A, a), (B, b) = sample(random, dim, depth - 1), sample(random, dim, random.randrange(depth))
    return random.choice(
        [
            (A | B, lambda x: a(x) or b(x)),
            (A | B, lambda x: a(x) or b(x)),
            (A & ~B, lambda x: a(x) and not b(x)),
            (A & B, lambda x: a(x) and b(x)),
            (A.difference(B), lambda x: a(x) and not b(x)),
            (A ^ B, lambda x: a(x) != b(x)),
            (~A, lambda x: not a(x)),
        ]
    )
