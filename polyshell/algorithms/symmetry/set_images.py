"""A canonical image of a set under a permutation group, with the stabiliser and the orbit of the set.

The search goes down the chain of stabilisers, as Linton's does. At each level it moves a member of the
set to the base point, and follows only the moves whose result has the least hash of how it meets the
orbits of the next level. A second way to the best image is a symmetry of the set, and ends its branch.
So the work depends on the ties, and not on the order of the group.

>>> square = Group(np.array([[1, 2, 3, 0], [0, 3, 2, 1]]), 8)
>>> sets = np.array([[1, 1, 0, 0], [0, 1, 1, 0], [1, 0, 1, 0]], bool)
>>> len(set(canonical_keys(square.chain, sets))), orbit_sizes(square, sets)
(2, [4, 4, 2])
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from polyshell.algorithms.symmetry.groups import Group, StabiliserChain, composed, inverted, row_keys, unseen
from polyshell.exact.bits import ZERO, Bits, bit, words_for
from polyshell.exact.family import Indices
from polyshell.runtime.compiled import inline, lean
from polyshell.runtime.driver import DONE, MORE, drive
from polyshell.runtime.progress import check

Flags = NDArray[np.bool_]

_BLOCK_ENTRIES = 1 << 20

_SET, _LEVEL, _SIZE, _HASHED, _PATHS = range(5)
"""Places in `_ImageSearch.place`: the set in work, the level reached or -1, the members that are moved, the
levels that have a best hash, and the paths to the best image."""


class _ImageSearch(NamedTuple):
    """A search for the `images` of some sets. Their stabilisers' orders are the products of the `ties`.

    At each level, `members` is the set as moved so far, and the first `waiting` of the `moves` are still
    to try. `paths` has the moves that led to the best image of the set in work, and `path` the present ones.
    """

    sets: Flags
    images: Bits
    ties: Indices
    members: NDArray[np.uint32]
    moves: Indices
    waiting: Indices
    hashes: Indices
    path: Indices
    paths: Indices
    leaf: Bits
    place: Indices


@inline
def _list_moves(chain: StabiliserChain, search: _ImageSearch, level: int, size: int) -> int:
    """Find the moves with the least hash, and keep them unless an earlier branch did better."""
    members, moves, weights = search.members[level], search.moves[level], chain.weights[level]
    count = 0
    for k in range(size):
        moves[count] = chain.places[level, members[k]]
        count += int(moves[count] >= 0)
    if not count:
        count = chain.starts[level + 1] - chain.starts[level]
        for k in range(count):
            moves[k] = chain.starts[level] + k
    least, kept = 1 << 62, 0
    for i in range(count):
        element, code = chain.inverses[moves[i]], 0
        for k in range(size):
            code += int(weights[np.uint32(element[members[k]])])
        if code < least:
            least, kept = code, 0
        if code == least:
            moves[kept] = moves[i]
            kept += 1
    if level >= search.place[_HASHED] or least < search.hashes[level]:
        search.hashes[level], search.place[_HASHED], search.place[_PATHS] = least, level + 1, 0
    search.waiting[level] = kept if least == search.hashes[level] else 0
    return count * size


@inline
def _reach_leaf(search: _ImageSearch, depth: int, size: int) -> int:
    """Compare the image with the best one, and return the level at which to go on."""
    leaf, place = search.leaf, search.place
    best, ties = search.images[place[_SET]], search.ties[place[_SET]]
    for w in range(len(leaf)):
        leaf[w] = ZERO
    for k in range(size):
        member = int(search.members[depth, k])
        leaf[member >> 6] |= bit(member)
    w, level = 0, depth - 1
    while w < len(leaf) and leaf[w] == best[w]:
        w += 1
    if not place[_PATHS] or (w < len(leaf) and leaf[w] < best[w]):
        place[_PATHS] = 0
        for w in range(len(leaf)):
            best[w] = leaf[w]
        for k in range(depth):
            ties[k] = 1
    elif w < len(leaf):
        return level
    else:
        level = 0
        while search.path[level] == search.paths[0, level]:
            level += 1
        ties[level] += 1
    for k in range(depth):
        search.paths[place[_PATHS], k] = search.path[k]
    place[_PATHS] += 1
    return level


@lean
def _find_images(chain: StabiliserChain, search: _ImageSearch, allowance: int) -> int:
    place, members, depth = search.place, search.members, len(chain.places)
    while place[_SET] < len(search.sets):
        if allowance <= 0:
            return MORE
        level, size = place[_LEVEL], place[_SIZE]
        if level < 0:
            flags, size = search.sets[place[_SET]], 0
            for point in range(len(flags)):
                members[0, size] = point
                size += int(flags[point])
            place[_SIZE], place[_HASHED], place[_PATHS] = size, 0, 0
        elif search.waiting[level]:
            search.waiting[level] -= 1
            search.path[level] = search.moves[level, search.waiting[level]]
            element = chain.inverses[search.path[level]]
            for k in range(size):
                members[level + 1, k] = element[members[level, k]]
        else:
            place[_LEVEL] = level - 1
            place[_SET] += int(level == 0)
            continue
        allowance -= size + 10
        if level + 1 < depth:
            allowance -= _list_moves(chain, search, level + 1, size)
            place[_LEVEL] = level + 1
        else:
            place[_LEVEL] = _reach_leaf(search, depth, size)
            place[_SET] += int(depth == 0)
    return DONE


def _searched(chain: StabiliserChain, sets: Flags) -> _ImageSearch:
    (count, degree), depth = sets.shape, len(chain.places)
    # A set has the symmetries of its complement, which may be shorter.
    is_large = 2 * sets.sum(axis=1, dtype=np.int32) > degree
    search = _ImageSearch(
        np.ascontiguousarray(sets ^ is_large[:, None]),
        np.zeros((count, words_for(degree)), np.uint64),
        np.ones((count, depth), np.int64),
        np.zeros((depth + 1, degree + 1), np.uint32),
        np.zeros((depth, degree + 1), np.int64),
        np.zeros(depth, np.int64),
        np.zeros(depth, np.int64),
        np.zeros(depth, np.int64),
        np.zeros((len(chain.inverses) + 1, depth), np.int64),
        np.zeros(words_for(degree), np.uint64),
        np.array([0, -1, 0, 0, 0]),
    )
    drive(_find_images, chain, search, work=count * degree * (depth + degree // 4))
    search.images[is_large] = ~search.images[is_large]
    return search


def canonical_keys(chain: StabiliserChain, sets: Flags) -> list[bytes]:
    """For each set, a key. Two sets have the same key if and only if they are in the same orbit."""
    return row_keys(_searched(chain, sets).images)


def orbit_sizes(group: Group, sets: Flags) -> list[int]:
    return [group.order // math.prod(ties) for ties in _searched(group.chain, sets).ties.tolist()]


def stabiliser(group: Group, flags: Flags) -> Group:
    """The subgroup that takes one set onto itself."""
    search = _searched(group.chain, flags[None])
    paths = search.paths[: search.place[_PATHS]]
    elements = group.products(paths)
    return Group(inverted(elements[:1])[0][elements[1:]], math.prod(search.ties[0].tolist()))


def orbit_members(
    group: Group, vector: NDArray[Any], determining: Indices, whole: bool = True
) -> Iterator[NDArray[Any]]:
    """Yield the orbit of a vector under the group, each member once, in blocks.

    A member must be determined by the places of its zeros, and also by its entries at the `determining`
    places. Unless `whole` is true, only those entries are given. The orbit under one level of the chain is
    made from that under the next, until it has its known size.
    """
    (starts, places, inverses, weights), blocks = group.chain, [vector[None]]
    step, order, random = 1 + _BLOCK_ENTRIES // group.degree, 1, np.random.default_rng(0)
    yield blocks[0] if whole else blocks[0][:, determining]
    for level in reversed(range(len(places))):
        known, elements = (
            np.concatenate(blocks),
            random.permutation(inverses[starts[level] + 1 : starts[level + 1]]),
        )
        blocks, order = [known], order * (len(elements) + 1)
        ties = _searched(
            StabiliserChain(starts[level:], places[level:], inverses, weights[level:]), known[:1] == 0
        ).ties
        missing = order // math.prod(ties[0].tolist()) - len(known)
        seen = None if missing in (0, len(known) * len(elements)) else set(row_keys(known[:, determining]))
        shares = np.array_split(elements, min(len(elements), math.ceil(len(elements) * len(known) / step)))
        for some, start in ((some, start) for some in shares for start in range(0, len(known), step)):
            if not missing:
                break
            check()
            part, kept = known[start : start + step], some if whole or level else some[:, determining]
            if seen is None:
                block = part[:, kept].reshape(-1, kept.shape[1])
            else:
                fresh = unseen(part[:, some[:, determining]].reshape(-1, len(determining)), seen)
                block = composed(part[fresh // len(some)], kept[fresh % len(some)])
            missing -= len(block)
            blocks += [block] if level else []
            if len(block):
                yield block[:, determining] if level and not whole else block
