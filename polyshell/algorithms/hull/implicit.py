"""Rays that are known by the rows that vanish on them, and get coordinates only on request."""

import numpy as np

from polyshell.algorithms.hull.estimates import MAX_WIDTH, locate_all, proved_signs
from polyshell.exact.family import Family, Indices, first_gap
from polyshell.exact.filters import UNDERFLOW, approximate, balanced
from polyshell.exact.linear import null_space
from polyshell.exact.matrix import Matrix, is_rational, narrow, primitive, product, stack
from polyshell.exact.minors import normals, steps_to_eliminate
from polyshell.exact.word_rows import Exact, as_matrix, in_words, joined, signs_on
from polyshell.exact.words import Words, prefers_words
from polyshell.runtime.attributes import cached_property
from polyshell.runtime.driver import sweep
from polyshell.runtime.memory import reserve
from polyshell.runtime.progress import check


class ImplicitRays:
    """Extreme rays of the pointed cone `rows @ x >= 0`. `tight[i]` has all rows that vanish on ray i."""

    def __init__(self, rows: Matrix, tight: Family, words: Words | None = None) -> None:
        self.rows = rows
        self.tight = tight
        if words is not None:
            self._words = words

    def __len__(self) -> int:
        return len(self.tight)

    @cached_property
    def _words(self) -> Words:
        return in_words(self.rows)

    @cached_property
    def _is_over_a_field(self) -> bool:
        return "_words" not in vars(self) and not is_rational(self.rows)

    def _over_a_field(self, sets: Family) -> Matrix:
        """Where the kernel takes rows that are dependent in the field, it gives 0, and Python takes over."""
        from polyshell.exact.fields.packed import packed

        rays, width = np.zeros((len(sets), self.rows.shape[1]), object), self.rows.shape[1]
        reserve(rays.size * 500, "the exact coordinates")
        if len(sets) > 1 and (form := packed(self.rows)):
            words = in_words(form.integers)
            cost = sets.sizes * steps_to_eliminate(words)
            parts = sweep(normals, len(sets), words, sets.lists, False, cost=cost, parallel=True, quiet=True)
            rays = np.concatenate([form.unpacked(as_matrix(part)) for part in parts])
        # The first row that is not tight must be positive.
        used = np.array([first_gap(sets[i]) for i in range(len(sets))], np.int64)
        distinct, places = np.unique(used, return_inverse=True)
        with np.errstate(under="ignore"):
            terms = approximate(rays) * approximate(self.rows[distinct])[places]
            sums, errors = terms.sum(axis=1), np.abs(terms).sum(axis=1) * ((width + 3) * 2.0**-52) + UNDERFLOW
        rays[sums < -errors] *= -1
        for i in np.flatnonzero(np.abs(sums) <= errors).tolist():
            rays[i] = self._in_python(sets[i])[0]
        return narrow(rays)

    def exact(self, chosen: Indices | None = None, is_reduced: bool = True) -> Exact:
        """The rays, or the chosen ones. They may have common divisors unless they are to be `is_reduced`."""
        sets = self.tight if chosen is None else self.tight.take(chosen)
        if self._is_over_a_field:
            rays = self._over_a_field(sets)
            return primitive(rays) if is_reduced else rays
        words = self._words
        _, width, length = words.shape
        reserve(len(sets) * 24 * width * width * length, "the exact coordinates")
        if not (len(sets) and prefers_words()):
            return stack(self.rows[:0], *(self._in_python(sets[i]) for i in range(len(sets))))
        cost = sets.sizes * steps_to_eliminate(words)
        return joined(
            list(
                sweep(normals, len(sets), words, sets.lists, is_reduced, cost=cost, parallel=True, quiet=True)
            )
        )

    def _in_python(self, members: Indices) -> Matrix:
        check()
        ray = null_space(self.rows[members])
        return ray if product(ray, self.rows[first_gap(members), :, None])[0, 0] > 0 else -ray

    def signs(self, row: Matrix) -> Indices:
        """The sign of a row on each ray. Only rays that floats leave undecided are computed."""
        count, width = len(self), len(row)
        signs = np.zeros(count, np.int64)
        # Floats prove no zero, but the tight sets know those of the cone's own rows.
        own = np.flatnonzero((self.rows == primitive(row[None])).all(axis=1))
        if len(own):
            signs[self.tight.owners[self.tight.members == own[0]]] = -1
            return signs + 1
        if width <= MAX_WIDTH:
            floats = balanced(stack(self.rows, row[None]))[0]
            state = floats, np.arange(len(self.rows)), self.tight.lists
            done = 0
            for found in sweep(locate_all, count, *state, cost=self.tight.sizes * width**2, quiet=True):
                proved_signs.run(found.size, floats[-1], found, signs[done:], 0, len(found))
                done += len(found)
        undecided = np.flatnonzero(signs == 0)
        signs[undecided] = signs_on(self.exact(undecided), row)
        return signs
