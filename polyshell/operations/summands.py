"""The normal form of sums and maps: one zonotope, plus a flat list of linear images of other polyhedra.

A sum or a map only makes one new node that points to the earlier ones, so a step of a loop costs the same
however long the loop has run. The normal form is worked out when a question needs it, without recursion.
The matrices are multiplied from the outside in, so a projection shortens all products behind it. A node that
has its normal form lets go of the earlier nodes.
"""

import math
from operator import add
from typing import Any, NamedTuple, Self

import numpy as np

from polyshell.algorithms.minkowski.vectors import added_up, mapped, without_parallels
from polyshell.engine.lazy import store_of
from polyshell.engine.storable import storable
from polyshell.exact.matrix import Matrix, narrow, primitive, stack, unit_row, zeros
from polyshell.objects.polyhedron import Polyhedron
from polyshell.operations import images
from polyshell.operations.formulas import given_rows
from polyshell.rules.extensions import extension_shape
from polyshell.runtime.progress import check

Term = tuple[Matrix | None, Polyhedron]
"""A polyhedron under a linear map. None is the identity."""

MANY_SEGMENTS = 10
"""Parallel segments only cost time, and among fewer than this it is not worth looking for them."""
_LONG = 1 << 200
_RECENT = 3
_SIMILAR_DIMENSIONS = 4
"""The normal form of an earlier node is worth keeping if its space is at most so many times as large."""


class NormalForm(NamedTuple):
    """The center, plus the segments from -v to v for each row v, plus the terms. Rows are homogeneous."""

    center: Matrix
    segments: Matrix
    terms: tuple[Term, ...] = ()


class Counts(NamedTuple):
    """What the planner needs to know of a sum. Each count is the sum of those of the summands."""

    leaves: int = 1
    segments: int = 0
    terms: int = 0
    generators: float = 0
    log_generators: float = 0
    given_rows: float = 0
    extension_rows: float = 0
    extension_variables: float = 0


@storable("sum", in_files=False)
class Sum:
    """A node: the sum of the images of its `parts`, or else a normal form.

    `recent` has the polyhedra of the last few terms, and `nesting` the greatest depth of any. `origin`
    tells sums that have grown from one beginning. `summands` keeps the polyhedra that formulas ask.
    """

    form: NormalForm | None = None
    parts: tuple[tuple[Matrix | None, "Sum"], ...] = ()
    recent: tuple[Polyhedron, ...] = ()
    summands: list[Polyhedron] | None = None
    nesting = 0
    was_visited = False

    def __init__(self, dim: int, counts: Counts, origin: object) -> None:
        self.dim, self.counts, self.origin = dim, counts, origin

    @classmethod
    def of(cls, center: Matrix, segments: Matrix, terms: tuple[Term, ...] = ()) -> Self:
        d, count = center.shape[1] - 1, len(segments)
        counts = [Counts(1, count, 0, 2 * count, count, 2 * count, 2 * count, count)]
        for _, P in terms:
            generators, (rows, variables) = P._sizes.generators, extension_shape(P._known)
            counts.append(Counts(0, 0, 1, generators, math.log2(generators), given_rows(P), rows, variables))
        made = cls(d, Counts(*map(sum, zip(*counts, strict=True))) if terms else counts[0], object())
        made.form = NormalForm(center, segments, terms)
        if terms:
            made.recent = tuple(P for _, P in terms[-_RECENT:])
            made.nesting = max(P._known.get("nesting", 0) for _, P in terms)
            made.origin = store_of(terms[0][1])
        return made

    @classmethod
    def of_term(cls, P: Polyhedron) -> Self:
        width = P.ambient_dim + 1
        return cls.of(unit_row(width), zeros(0, width), ((None, P),))

    _from_parts = of

    def _parts(self) -> dict[str, Any]:
        return self.normal_form._asdict()

    def _definition(self) -> tuple[Any, ...]:
        return tuple(self.normal_form)

    def __len__(self) -> int:
        return self.counts.segments + self.counts.terms

    def __add__(self, other: "Sum") -> "Sum":
        origin = (self if self.counts.leaves >= other.counts.leaves else other).origin
        made = Sum(self.dim, Counts(*map(add, self.counts, other.counts)), origin)
        made.parts = (None, self), (None, other)
        made.recent, made.nesting = (self.recent + other.recent)[-_RECENT:], max(self.nesting, other.nesting)
        return made

    def mapped(self, matrix: Matrix) -> "Sum":
        """The image under an affine map."""
        made, shift = Sum(len(matrix) - 1, self.counts, self.origin), any(matrix[1:, 0].tolist())
        made.recent, made.nesting, made.parts = self.recent, self.nesting, ((matrix, self),)
        if shift:
            linear, center = matrix.copy(), narrow(matrix[:, :1].T)
            linear[1:, 0] = 0
            made.parts = (narrow(linear), self), (None, Sum.of(center, center[:0]))
        return made

    @property
    def extension_shape(self) -> tuple[float, float]:
        return self.counts.extension_rows + self.dim, self.counts.extension_variables + self.dim

    @property
    def operands(self) -> list[Polyhedron]:
        return [P for _, P in self.normal_form.terms] if self.counts.terms else []

    @property
    def normal_form(self) -> NormalForm:
        return self.form or self._multiply_out(keeps_earlier=True)

    def _multiply_out(self, keeps_earlier: bool) -> NormalForm:
        """With `keeps_earlier`, nodes that later questions are likely to meet get their normal forms too.

        Those are the operand of a last map, as in `X.projection(...)`, and nodes that were visited before.
        """
        forms: list[NormalForm] = []
        waiting: list[tuple[Matrix | None, Sum]] = [(None, self)]
        operand = parts[0][1] if len(parts := self.parts) == 1 else None
        while waiting:
            matrix, node = waiting.pop()
            # Another thread may finish the node meanwhile. It sets the form before it drops the parts.
            parts, form = node.parts, node.form
            is_shared = keeps_earlier and node is not self and (node is operand or node.was_visited)
            if form is None and is_shared and node.dim <= _SIMILAR_DIMENSIONS * self.dim:
                form = node._multiply_out(keeps_earlier=False)
            if form is not None:
                forms.append(form if matrix is None else _mapped(form, matrix))
            else:
                check()
                node.was_visited = True
                waiting += [(_composed(matrix, inner), part) for inner, part in reversed(parts)]
        form = forms[0] if len(forms) == 1 else _added(forms)
        if len(form.segments) >= MANY_SEGMENTS and _is_short(form.segments):
            form = form._replace(segments=without_parallels(form.segments))
        self.form, self.parts = form, ()
        return form

    def term_images(self) -> list[Polyhedron]:
        """The terms as polyhedra. Multiples of one image are added up, as in P + 2 P = 3 P."""
        alike: dict[Any, list[Term]] = {}
        for index, (matrix, P) in enumerate(self.normal_form.terms):
            alike.setdefault((id(P), _direction(matrix, self.dim) or index), []).append((matrix, P))
        return [as_polyhedron(terms, self.dim) for terms in alike.values()]


def _is_short(segments: Matrix) -> bool:
    """Whether looking for parallel ones is quick. It takes a gcd of each row."""
    return all(type(x) is int and x < _LONG for x in segments[:, 0].tolist())


def _composed(outer: Matrix | None, inner: Matrix | None) -> Matrix | None:
    return inner if outer is None else outer if inner is None else images.composed(outer, inner)


def _mapped(form: NormalForm, matrix: Matrix) -> NormalForm:
    center = mapped(form.center, matrix) if any(form.center.tolist()[0][1:]) else unit_row(len(matrix))
    terms = tuple([(_composed(matrix, inner), P) for inner, P in form.terms])
    return NormalForm(center, mapped(form.segments, matrix), terms)


def _added(forms: list[NormalForm]) -> NormalForm:
    shifts = [form.center for form in forms if any(form.center.tolist()[0][1:])]
    center = added_up(stack(*shifts)) if shifts else forms[0].center
    terms = tuple([term for form in forms for term in form.terms])
    return NormalForm(center, stack(*[form.segments for form in forms]), terms)


def _direction(matrix: Matrix | None, dim: int) -> bytes | None:
    """A key that the positive multiples of a linear map share, if its numbers are short."""
    linear = np.eye(dim, dtype=np.int64) if matrix is None else matrix[1:, 1:]
    return None if linear.dtype == object else primitive(linear.reshape(1, -1)).tobytes()


def as_polyhedron(terms: list[Term], dim: int) -> Polyhedron:
    """The sum of some terms that are positive multiples of one another."""
    matrix, P = terms[0]
    if len(terms) > 1:
        maps = [np.eye(dim + 1, dtype=np.int64) if matrix is None else matrix for matrix, _ in terms]
        matrix = primitive(added_up(stack(*(each.reshape(1, -1) for each in maps)))).reshape(maps[0].shape)
    if matrix is None:
        return P
    return (images.embedding if images.is_injective(matrix) else images.image)(P, matrix, None)
