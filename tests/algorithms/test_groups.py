"""Permutation groups, the orbits of sets, and the search for automorphisms, against brute force."""

import math
from itertools import combinations, permutations

import networkx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sympy.combinatorics import Permutation, PermutationGroup

from polyshell.algorithms.faces.isomorphism import canonical_family, family_group
from polyshell.algorithms.symmetry.groups import Group
from polyshell.algorithms.symmetry.set_images import canonical_keys, orbit_members, orbit_sizes, stabiliser
from polyshell.exact.family import Family


def group_of(generators):
    order = PermutationGroup(list(map(Permutation, generators))).order()
    return Group(np.array(generators), int(order))


def elements_of(generators, degree):
    group = PermutationGroup([Permutation(list(g)) for g in [range(degree), *generators]])
    return np.array([g.array_form for g in group.generate()])


GROUPS = {
    "trivial": [[0, 1, 2, 3]],
    "cyclic": [[1, 2, 3, 4, 5, 6, 0]],
    "two orbits": [[1, 2, 0, 4, 3, 5, 6], [0, 1, 2, 3, 4, 6, 5], [1, 0, 2, 5, 6, 3, 4]],
    "fano": [[1, 2, 3, 4, 5, 6, 0], [0, 1, 4, 3, 2, 6, 5]],
    "wreath": [[1, 0, 2, 3, 4, 5, 6, 7], [2, 3, 4, 5, 6, 7, 0, 1], [2, 3, 0, 1, 4, 5, 6, 7]],
}


@pytest.mark.parametrize("name", GROUPS)
def test_all_subsets(name, both_modes):
    group = group_of(GROUPS[name])
    elements = elements_of(GROUPS[name], group.degree)
    sets = (np.arange(2**group.degree)[:, None] >> np.arange(group.degree) & 1).astype(bool)
    orbits = [frozenset(map(bytes, flags[elements])) for flags in sets]
    keys = canonical_keys(group.chain, sets)
    assert len(set(keys)) == len(set(orbits)) == len(set(zip(keys, orbits, strict=True)))
    assert orbit_sizes(group, sets) == list(map(len, orbits))
    for flags, orbit in list(zip(sets, orbits, strict=True))[::11]:
        members = np.concatenate(list(orbit_members(group, flags, np.arange(group.degree))))
        assert sorted(map(bytes, members)) == sorted(orbit)
        fixing = stabiliser(group, flags)
        assert (flags[fixing.generators] == flags).all()
        assert len(elements_of(fixing.generators.tolist(), group.degree)) == fixing.order
        assert len(group.cosets(fixing)) == len(orbit)


def test_a_huge_group_is_not_listed(both_modes):
    group = Group(np.array([[1, 0, *range(2, 15)], [*range(1, 15), 0]]), math.factorial(15))
    sets = np.array([np.arange(15) % 3 == shift for shift in (0, 2)])
    assert len(set(canonical_keys(group.chain, sets))) == 1
    assert orbit_sizes(group, sets) == [math.comb(15, 5)] * 2


@given(st.sets(st.frozensets(st.integers(0, 4))), st.permutations(range(5)))
def test_families_against_brute_force(sets, renaming):
    def renamed(image):
        return {frozenset(image[i] for i in members) for members in sets}

    family = Family.from_sets(sets, 5)
    assert family_group(family, np.zeros(5, int)).order == sum(
        renamed(g) == sets for g in permutations(range(5))
    )
    form = canonical_family(family)
    assert form == canonical_family(Family.from_sets(renamed(renaming), 5))
    assert any(renamed(g) == set(map(frozenset, form)) for g in permutations(range(5)))


def test_graphs_that_refinement_cannot_tell_apart():
    """The rook's graph and Shrikhande's are strongly regular with the same parameters."""
    cells = [(i, j) for i in range(4) for j in range(4)]

    def torus(steps):
        pairs = combinations(cells, 2)
        return networkx.Graph((a, b) for a, b in pairs if ((a[0] - b[0]) % 4, (a[1] - b[1]) % 4) in steps)

    rook = torus({(0, 1), (0, 2), (0, 3), (1, 0), (2, 0), (3, 0)})
    shrikhande = torus({(0, 1), (0, 3), (1, 0), (3, 0), (1, 1), (3, 3)})
    forms = []
    for seed, parts in enumerate([(rook, shrikhande), (shrikhande, rook), (shrikhande, shrikhande)]):
        names = np.random.default_rng(seed).permutation(32)
        family = Family.from_sets(names[list(networkx.disjoint_union(*parts).edges)].tolist(), 32)
        assert family_group(family, np.zeros(32, int)).order == (1152 * 192 if seed < 2 else 2 * 192**2)
        forms.append(canonical_family(family))
    assert forms[0] == forms[1] != forms[2]
