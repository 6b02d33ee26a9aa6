"""The adjacency decomposition method (Christof and Reinelt; Bremner, Dutour Sikirić and Schürmann).

It keeps one facet of each orbit, and lists that facet's neighbours until no new orbit comes. The facets
with the fewest generators go first, so that `completeness` can spare the worst ones. A facet that is too
large for a plain conversion is decomposed in turn, under all its own symmetries, and goes into a bank.
"""

import hashlib
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field

import numpy as np

from polyshell.algorithms.symmetry import completeness
from polyshell.algorithms.symmetry.configuration import Configuration
from polyshell.algorithms.symmetry.flips import Cone, OrbitNormals, converted, small_facets, treat
from polyshell.algorithms.symmetry.gram import canonical_order, linear_symmetries
from polyshell.algorithms.symmetry.groups import Group
from polyshell.algorithms.symmetry.set_images import canonical_keys, orbit_members, orbit_sizes, stabiliser
from polyshell.exact.matrix import Matrix, is_rational, narrow, stack
from polyshell.runtime.parallel import explore
from polyshell.runtime.progress import activity, report

MOST_RIDGES = 4000
"""A plain conversion of a face is given up once it holds so many rays."""
_LEAST_ORDER = 16
"""A face with fewer symmetries is converted plainly, however large it is."""
_MOST_AT_ONCE, _MOST_SAMPLES = 256, 3
_RELAXATION_ROWS = 1.5
"""The open facets are converted in place of a large one if they are at most so many times its generators."""


@dataclass
class OrbitList:
    """The orbits of one cone's facets that are known so far: the slacks of a member, and the size."""

    slacks: list[Matrix] = field(default_factory=list)
    sizes: list[int] = field(default_factory=list)
    treated: set[int] = field(default_factory=set)
    is_complete: bool = False


class Bank:
    """The lists of orbits of all cones that were met, finished or not. A resumed run needs no more."""

    def __init__(self) -> None:
        self.orbit_lists: dict[Hashable, OrbitList] = {}

    @staticmethod
    def key(matrices: tuple[Matrix, ...]) -> Hashable:
        if not all(map(is_rational, matrices)):
            return tuple(tuple(map(tuple, matrix.tolist())) for matrix in matrices)
        text = ";".join(f"{m.shape}{','.join(map(hex, m.ravel().tolist()))}" for m in matrices)
        return hashlib.sha256(text.encode()).hexdigest()

    def orbit_list(self, *matrices: Matrix) -> OrbitList:
        """The list of orbits of the cone that these matrices identify."""
        return self.orbit_lists.setdefault(self.key(matrices), OrbitList())

    def note(self) -> None:
        """Called whenever the lists have grown and are consistent."""


class _Decomposition:
    def __init__(self, rows: Matrix, group: Group, orbit_list: OrbitList, bank: Bank, most: float) -> None:
        self.cone, self.group, self.orbit_list, self.bank, self.most = (
            Cone.of(rows),
            group,
            orbit_list,
            bank,
            most,
        )
        self.incidences = [int(np.count_nonzero(slacks == 0)) for slacks in orbit_list.slacks]
        sets = self._slacks(range(len(orbit_list.slacks))) == 0
        self.keys = set(canonical_keys(group.chain, sets))
        self.large: set[int] = set()

    def _slacks(self, numbers: range | list[int]) -> Matrix:
        return stack(self.cone.rows.T[:0], *(self.orbit_list.slacks[number][None] for number in numbers))

    def run(self) -> None:
        orbit_list, tried, samples = self.orbit_list, 0, iter(range(1, _MOST_SAMPLES))
        if not orbit_list.slacks:
            self._sample(0)
        self._report()
        while pending := sorted(
            set(range(len(orbit_list.sizes))) - orbit_list.treated, key=self.incidences.__getitem__
        ):
            count, first = sum(orbit_list.sizes[number] for number in pending), pending[0]
            if orbit_list.treated and completeness.by_balinski(
                self.cone, self.group, self._slacks(pending), count
            ):
                break
            if first not in self.large:
                self._treat_small(pending)
                continue
            if not orbit_list.treated and (seed := next(samples, 0)):
                self._sample(seed)
                continue
            # With fewer rows than the cone has, relaxations of relaxations come to an end.
            is_few = count <= min(_RELAXATION_ROWS * self.incidences[first], len(self.cone.rows) - 1)
            if orbit_list.treated and is_few and count != tried:
                tried, known = count, (self._slacks(pending), self._slacks(sorted(orbit_list.treated)))
                if completeness.by_relaxation(self.cone, self.group, *known, self._relaxed):
                    break
            self._treat_large(first)
        orbit_list.is_complete = True
        self.bank.note()

    def _sample(self, seed: int) -> None:
        normals = small_facets(self.cone.rows, np.random.default_rng(seed))
        keys = canonical_keys(self.group.chain, self.cone.slacks(normals) == 0)
        self._enter(dict(zip(keys, normals, strict=True)))

    def _enter(self, found: OrbitNormals, treated: int | None = None) -> None:
        orbit_list = self.orbit_list
        if fresh := [key for key in found if key not in self.keys]:
            slacks = self.cone.slacks(narrow(np.array([found[key] for key in fresh])))
            sizes = orbit_sizes(self.group, slacks == 0)
            self.keys.update(fresh)
            self.incidences += np.count_nonzero(slacks == 0, axis=1).tolist()
            orbit_list.slacks, orbit_list.sizes = [*orbit_list.slacks, *slacks], orbit_list.sizes + sizes
        if treated is not None:
            orbit_list.treated.add(treated)
        self.bank.note()
        self._report()

    def _report(self) -> None:
        report(len(self.orbit_list.treated), len(self.orbit_list.sizes), sum(self.orbit_list.sizes))

    def _treat_small(self, pending: list[int]) -> None:
        """Try plain conversions, side by side, on the facets that are about as small as the smallest."""
        least = self.incidences[pending[0]]
        bound = least + 2 + (least - self.cone.rows.shape[1]) // 4
        chosen = [n for n in pending[:_MOST_AT_ONCE] if self.incidences[n] <= bound and n not in self.large]
        tasks = [(number, self.orbit_list.slacks[number]) for number in chosen]
        for number, found in explore(treat, (self.cone, self.group.chain, self.most), tasks):
            if found is None:
                self.large.add(number)
            else:
                self._enter(found, number)

    def _treat_large(self, number: int) -> None:
        facet = self.cone.facet(self.orbit_list.slacks[number])
        found: OrbitNormals = {}

        def action() -> Group:
            return stabiliser(self.group, facet.flags).renumbered(np.flatnonzero(facet.flags))

        for ridges in self._decomposed(facet.rows, action):
            facet.add_neighbours(ridges, self.group.chain, found)
        self._enter(found, number)

    def _relaxed(self, rows: Matrix, action: Callable[[], Group]) -> Iterator[Matrix]:
        normals = converted(rows, self.most)
        return self._decomposed(rows, action) if normals is None else iter([normals])

    def _decomposed(self, rows: Matrix, action: Callable[[], Group]) -> Iterator[Matrix]:
        """Blocks of normals of another cone's facets, with at least one from each orbit of the `action`."""
        vectors = Configuration(rows)
        tree = linear_symmetries(vectors)
        if tree.group.order < _LEAST_ORDER:
            normals = converted(rows)
            assert normals is not None
            yield normals
            return
        order = canonical_order(vectors, tree)
        cone, group = Cone.of(rows[order]), tree.group.renumbered(order)
        orbit_list = self.bank.orbit_list(vectors.form(order))
        _complete(cone.rows, group, orbit_list, self.bank, self.most)
        # An orbit of the cone's own group may fall into several of the subgroup.
        subgroup = action()
        index, cosets = group.order // subgroup.order, None
        if index == 1:
            yield cone.normals(np.array(orbit_list.slacks))
            return
        blocks: list[Matrix] = []
        for slacks, size in zip(orbit_list.slacks, orbit_list.sizes, strict=True):
            if size <= index:
                blocks += orbit_members(group, slacks, cone.basis)
            else:
                cosets = group.cosets(subgroup.renumbered(order)) if cosets is None else cosets
                blocks.append(slacks[cosets])
            if sum(map(len, blocks)) > MOST_RIDGES:
                yield cone.normals(stack(*blocks))
                blocks = []
        if blocks:
            yield cone.normals(stack(*blocks))


def _complete(rows: Matrix, group: Group, orbit_list: OrbitList, bank: Bank, most: float) -> None:
    if not orbit_list.is_complete:
        with activity(f"orbits in {len(rows)} x {rows.shape[1]}"):
            _Decomposition(rows, group, orbit_list, bank, most).run()


def decompose(rows: Matrix, group: Group, bank: Bank | None = None, most: float = MOST_RIDGES) -> OrbitList:
    """The orbits of the facets of a pointed cone, whose generators span the space.

    Linear maps must permute the `rows` as the group does. Faces with over `most` facets are decomposed.
    """
    if rows.shape[1] == 1:
        return OrbitList([Cone.of(rows).slacks(rows[:1])[0]], [1], {0}, True)
    bank = bank or Bank()
    orbit_list = bank.orbit_list(rows, group.generators)
    _complete(rows, group, orbit_list, bank, most)
    return orbit_list
