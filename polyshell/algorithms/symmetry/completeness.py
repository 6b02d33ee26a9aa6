"""Proofs that all facets are known, although the neighbours of some have not been listed.

Call those facets *open*, and the other known ones *treated*. Every neighbour of a treated facet is known.
So no facet is missing if each one is joined to a treated facet by a path of facets that are not open.
Both tests assume that some facet is treated.
"""

from collections.abc import Callable, Iterable

import numpy as np

from polyshell.algorithms.symmetry.flips import Cone
from polyshell.algorithms.symmetry.groups import Group, row_keys
from polyshell.algorithms.symmetry.set_images import orbit_members
from polyshell.exact.linear import rank
from polyshell.exact.matrix import Matrix, narrow, primitive, product, stack
from polyshell.runtime.progress import check

_MOST_LISTED = 8
"""The open facets are listed to find their rank if there are at most so many for each dimension."""
_ROUNDS, _VALUES_A_ROUND = 64, 1 << 18


def _members(cone: Cone, group: Group, slacks: Matrix) -> Matrix:
    return stack(*(block for vector in slacks for block in orbit_members(group, vector, cone.basis)))


def by_balinski(cone: Cone, group: Group, open_slacks: Matrix, count: int) -> bool:
    """Whether Balinski's argument shows that the graph of the facets is connected without the open ones.

    It does if these `count` facets leave two dimensions unspanned, or all pass through one generator.
    """
    most = cone.rows.shape[1] - 2
    if count <= most or len(np.setdiff1d(group.labels, group.labels[(open_slacks != 0).any(axis=0)])):
        return True
    return count <= _MOST_LISTED * most and rank(_members(cone, group, open_slacks)[:, cone.basis]) <= most


def by_relaxation(
    cone: Cone,
    group: Group,
    open_slacks: Matrix,
    treated_slacks: Matrix,
    convert: Callable[[Matrix, Callable[[], Group]], Iterable[Matrix]],
) -> bool:
    """Whether each ray of the cone that the open facets bound is a generator, or violates a treated facet.

    A missing facet would cut off such a ray. But the facets that one point violates are connected, and
    none of them is open. `convert(rows, group)` gives a facet of each orbit, as blocks of normals.
    """
    members = _members(cone, group, open_slacks)
    rows = narrow(members[:, cone.basis])
    if rank(rows) < rows.shape[1]:
        return False

    def action() -> Group:
        numbers = {key: number for number, key in enumerate(row_keys(members[:, cone.basis]))}
        images = [[numbers[key] for key in row_keys(members[:, g[cone.basis]])] for g in group.generators]
        return Group(np.array(images, np.int64).reshape(-1, len(rows)), group.order)

    generators = set(map(tuple, primitive(cone.rows).tolist()))
    random = np.random.default_rng(0)
    for rays in convert(rows, action):
        # A ray comes as a combination of the basis, and so a facet's value on it is one of its slacks.
        points = primitive(product(rays, cone.rows[cone.basis])).tolist()
        rays = rays[np.array([tuple(point) not in generators for point in points], np.bool_)]
        for _ in range(_ROUNDS):
            if not len(rays):
                break
            check()
            elements = group.sample(
                1 + min(_VALUES_A_ROUND // len(rays), 4096) // len(treated_slacks), random
            )
            facets = treated_slacks[:, elements[:, cone.basis]].reshape(-1, rows.shape[1])
            rays = rays[(product(rays, facets.T) >= 0).all(axis=1)]
        if len(rays):
            return False
    return True
