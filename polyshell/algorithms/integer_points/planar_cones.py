"""The size of the Hilbert basis of a two-dimensional cone, without listing it.

In a suitable basis of its lattice the cone has the rays (0, 1) and (n, -k). Between them, its Hilbert basis
has one vector for each term of the Hirzebruch-Jung continued fraction n/k = a1 - 1/(a2 - 1/...).
"""

from polyshell.algorithms.integer_points.lattices import coordinates, integer_kernel
from polyshell.exact.matrix import Matrix


def hilbert_basis_size(rays: Matrix) -> int:
    """For the cone of two independent primitive vectors, in any dimension.

    >>> import numpy as np
    >>> hilbert_basis_size(np.array([[1, 0], [1, 10**12]]))
    1000000000001
    """
    (a, b), (c, d) = coordinates(rays, integer_kernel(integer_kernel(rays))).tolist()
    n = abs(a * d - b * c)
    # The form (s, t) is 1 on the first ray, and the second ray plus k times the first is divisible by n.
    s = pow(a, -1, abs(b)) if b else a
    t = (1 - s * a) // b if b else 0
    k, size = -(s * c + t * d) % n, 2
    while k:
        if n < 2 * k:
            # A run of twos keeps n - k, so it is passed in one step.
            step = n - k
            run = k // step
            n, k, size = n - run * step, k - run * step, size + run
        else:
            n, k, size = k, -n % k, size + 1
    return size
