"""The double description method (Fukuda and Prodon): cut a cone by one halfspace at a time."""

import numpy as np

from polyshell.algorithms.hull.cone import Enumeration
from polyshell.exact.family import Family
from polyshell.exact.linear import independent_rows, inverse
from polyshell.exact.matrix import Matrix, primitive, product, stack


def double_description(rows: Matrix) -> Enumeration:
    width = rows.shape[1]
    used = independent_rows(rows).tolist()
    rays = primitive(inverse(rows[used]).T)
    tight = [(1 << width) - 1 - (1 << i) for i in range(width)]
    for index in range(len(rows)):
        values = product(rays, rows[index : index + 1].T)[:, 0]
        inside, outside = np.flatnonzero(values > 0), np.flatnonzero(values < 0)
        if not len(outside):
            continue
        pairs = []
        for n in outside:
            near = [
                (p, c) for p, t in enumerate(tight) if p != n and (c := t & tight[n]).bit_count() >= width - 2
            ]
            pairs += [(p, n) for p, c in near if values[p] > 0 and sum(c & o == c for _, o in near) == 1]
        ps, ns = np.array(pairs, np.int64).reshape(-1, 2).T
        big = values.astype(object)[:, None]
        fresh = primitive(big[ps] * rays[ns] - big[ns] * rays[ps])
        mark, on = 1 << len(used), np.flatnonzero(values == 0)
        rays = stack(rays[inside], rays[on], fresh)
        tight = (
            [tight[i] for i in inside]
            + [tight[i] | mark for i in on]
            + [tight[p] & tight[n] | mark for p, n in pairs]
        )
        used.append(index)
    sets = ([i for i in range(len(used)) if t >> i & 1] for t in tight)
    return Enumeration(rays, np.array(used), Family.from_sets(sets, len(used)))
