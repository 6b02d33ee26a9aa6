"""Branch and bound over a region on which some integer linear forms are bounded.

A node is split by a form whose value is fractional at the node's optimum. At first the forms are
coordinates, chosen by pseudo-costs. Where a thin body makes the search zigzag, they give way to a
reduced basis of the lattice of forms, the thinnest first, as in Lenstra's algorithm. Every bound is
that of an exactly solved linear program; floats only choose among branches. That is the quickest way
for a small tree. A larger one gets the help of `branch_and_cut`, whose nodes are cheaper and fewer.
"""

import heapq
import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from polyshell.algorithms.integer_points.incumbent import Incumbent, at_least, value_at
from polyshell.algorithms.integer_points.lattices import thin_forms
from polyshell.algorithms.linear_programs.program import Program
from polyshell.algorithms.pivoting.pivots import NONE
from polyshell.exact.matrix import Matrix, from_entries, narrow, product, stack
from polyshell.runtime.progress import check, report

_MOST_REDUCED = 80
_MOST_ROUNDS = 5
_PATIENCE = 3
# Branch and cut joins after so many nodes, if there are enough variables to repay its set-up.
_CUTS_FROM_NODES, _CUTS_FROM_FORMS = 16, 6
_MOST_TIES = 300


class Forms(NamedTuple):
    """Rows (0, f...) that are a basis of the integer forms, after so many `reductions`."""

    rows: Matrix
    reductions: int = 0


class Region(NamedTuple):
    """The part of its `parent` on which `row` holds. The row bounds the form `number` of `forms`."""

    parent: "Region | None"
    row: list[int]
    forms: Forms
    number: int


def _path(region: Region | None) -> Iterator[Region]:
    while region is not None:
        yield region
        region = region.parent


def _region(rows: list[list[int]], forms: Forms) -> Region | None:
    region = None
    for row in rows:
        region = Region(region, row, forms, NONE)
    return region


def _extremes(program: Program, forms: Matrix) -> Matrix:
    """Points at which each form is greatest and least."""
    ends: Any = [program.maximize(sign * form[None]).point for form in forms for sign in (1, -1)]
    return stack(*ends)


def _widths(forms: Matrix, points: Matrix) -> list[Fraction]:
    """Those of the points, to 64 binary places."""
    values = (product(points, forms.T).astype(object) << 64) // points[:, :1]
    return [Fraction(width, 1 << 64) for width in values.max(axis=0) - values.min(axis=0)]


def reduced_forms(program: Program, forms: Matrix) -> tuple[Matrix, bool]:
    """A basis of the same forms that vary little on a feasible program, and whether they vary less.

    The forms are reduced on some vertices. The extremes of the new forms then add to those vertices,
    until they hold no surprise.
    """
    given, points = forms, _extremes(program, forms)
    before = _widths(forms, points)
    for _ in range(_MOST_ROUNDS):
        check()
        images = narrow(np.hstack([points[:, :1], product(points, given.T)]))
        forms = product(thin_forms(images, program.system.rows), given)
        expected, points = _widths(forms, points), stack(points, _extremes(program, forms))
        widths = _widths(forms, points)
        if all(width <= 4 * guess for width, guess in zip(widths, expected, strict=True)):
            break
    order = sorted(range(len(widths)), key=widths.__getitem__)
    return forms[order], 2 * math.prod(1 + w for w in widths) < math.prod(1 + w for w in before)


class _Node(NamedTuple):
    """Nodes leave a heap by their parent's `bound`, the newest first. `step` is how far the branch moves."""

    rank: tuple[Any, int]
    bound: Any
    region: Region | None
    forms: Forms
    step: float = 0.0


class BranchAndBound:
    """The greatest value of the incumbent's objective over the points at which all forms are integers."""

    def __init__(self, program: Program, incumbent: Incumbent) -> None:
        self._program, self._incumbent, self._objective = program, incumbent, incumbent.objective
        self._rounded = incumbent.rounded
        self._nodes = self._reducing = self._float_nodes = 0
        self._tickets = count()

    @property
    def _value(self) -> Any:
        return self._incumbent.value

    def run(self, forms: Matrix, regions: list[Region | None], is_thin: bool = False) -> list[Region | None]:
        """Search these regions, and return some that hold all their best points. The incumbent then has one.

        If the coordinates take long, a second search by reduced forms takes turns with theirs, and
        so does branch and cut. Where the program `is_thin`, the forms are reduced at once.
        """
        root = self._program.maximize(self._objective)
        if root.point is None:
            return []
        self._top = value_at(self._objective, root.point)
        self._incumbent.note_bound(self._top)
        if self._rounded(self._top) <= self._value:
            return regions
        self._losses, self._trials = np.zeros((2, 2, len(forms)))
        first = Forms(forms)
        if is_thin and self._choice(first, root.point) is not None:
            first = Forms(reduced_forms(self._program, forms)[0], 1)
        searches = [self._tree(first, regions)]
        for turn in count():
            if (
                turn == 50 + 10 * len(forms) + 2 * len(regions)
                and 1 < len(forms) <= _MOST_REDUCED
                and not is_thin
            ):
                thin, is_thinner = reduced_forms(self._above(self._program, self._value), forms)
                if is_thinner or self._program.system.is_equation.any():
                    searches.append(self._tree(Forms(thin, 1), regions))
            if turn == _CUTS_FROM_NODES + 2 * len(regions) and len(forms) >= _CUTS_FROM_FORMS and not is_thin:
                searches.append(self._tree_with_cuts(first, regions))
            report(self._nodes + self._float_nodes)
            if (ties := next(searches[turn % len(searches)], None)) is not None:
                return ties
        raise AssertionError("the turns have no end")

    def _tree_with_cuts(
        self, forms: Forms, regions: list[Region | None]
    ) -> Iterator[list[Region | None] | None]:
        """Like `_tree`, with many nodes in a turn. It ends without a result if floats do not suit."""
        from polyshell.algorithms.integer_points.branch_and_cut import BranchAndCut, UnsuitedError

        places, integers = np.nonzero(forms.rows)
        if len(places) > len(forms.rows):
            return
        # Reduced forms may well win if all variables are integers, and there are equations or long ranges.
        system = self._program.system
        is_lattice = len(integers) == system.width - 1 and (
            system.is_equation.any() or len(forms.rows) <= _MOST_REDUCED // 4
        )
        search = BranchAndCut(self._program, integers, self._incumbent)
        with suppress(UnsuitedError):
            for ties in search.nodes():
                self._float_nodes += 1
                if ties is not None:
                    yield (
                        regions
                        if len(ties) > _MOST_TIES
                        else [_region(search.rows_of(tie), forms) for tie in ties]
                    )
                elif not self._float_nodes % (8 if is_lattice else 64):
                    yield None

    def _above(self, program: Program, value: Any) -> Program:
        return program if value == -math.inf else program.restricted(at_least(self._objective, value))

    def _within(self, region: Region | None) -> Program:
        # The last bound on each side of a form is the tightest.
        rows = {tuple(part.row[1:]): part.row for part in reversed(list(_path(region)))}
        return self._program.restricted(from_entries(list(rows.values()), self._program.width))

    def _tree(self, forms: Forms, regions: list[Region | None]) -> Iterator[list[Region | None] | None]:
        """Dive from the node with the best bound. Yields None for each node, and at last the ties."""
        heap = [_Node((-self._top, i), self._top, region, forms) for i, region in enumerate(regions)]
        ties: list[_Node] = []
        while heap:
            self._incumbent.note_bound(heap[0].bound)
            node: _Node | None = heapq.heappop(heap)
            while node is not None:
                children: list[_Node] = []
                if self._rounded(node.bound) > self._value:
                    yield None
                    node, children = self._expand(node)
                if children:
                    heapq.heappush(heap, children[1])
                elif node is not None and self._rounded(node.bound) == self._value:
                    ties.append(node)
                node = children[0] if children else None
        yield [node.region for node in ties if self._rounded(node.bound) >= self._value]

    def _expand(self, node: _Node) -> tuple[_Node | None, list[_Node]]:
        """The node with its own bound, if it is feasible, and its two children if it needs any."""
        self._nodes += 1
        program = self._within(node.region)
        if (point := program.maximize(self._objective).point) is None:
            return None, []
        bound = value_at(self._objective, point)
        if node.step and node.region is not None and not node.forms.reductions:
            place = int(node.step > 0), node.region.number
            self._losses[place] += float(min(node.bound - bound, 1e100)) / abs(node.step)
            self._trials[place] += 1
        node = node._replace(bound=bound)
        if self._rounded(bound) <= self._value:
            return node, []
        if (index := self._choice(node.forms, point)) is None:
            self._incumbent.offer(point)
            return node, []
        if self._zigzags(node, index):
            # Near the optimum, the shape of the cap hardly depends on its depth.
            cap = self._above(program, max(self._value, bound - 4 * (self._top - bound)))
            node = node._replace(
                forms=Forms(reduced_forms(cap, node.forms.rows)[0], node.forms.reductions + 1)
            )
            self._reducing += 4 * len(node.forms.rows)
            index = self._choice(node.forms, point) or 0
        return node, self._children(node, index, point)

    def _zigzags(self, node: _Node, index: int) -> bool:
        """Whether to reduce the forms here. That happens finitely often on a path, so the search ends."""
        size, reductions = len(node.forms.rows), node.forms.reductions
        if not 1 < size <= _MOST_REDUCED or reductions > 8 * size or self._reducing > self._nodes + 8 * size:
            return False
        repeats = sum(part.forms is node.forms and part.number == index for part in _path(node.region))
        return repeats >= _PATIENCE + reductions

    def _choice(self, forms: Forms, point: Matrix) -> int | None:
        """The form to branch on, or None if all are integers at the point."""
        rests = product(forms.rows, point.T)[:, 0].astype(object) % int(point[0, 0])
        if not len(fractional := np.flatnonzero(rests)):
            return None
        if forms.reductions:
            return int(fractional[0])
        parts = (rests[fractional] / int(point[0, 0])).astype(np.float64)
        usual = (self._losses.sum() / max(1, self._trials.sum())) or 1.0
        rates = np.where(self._trials > 0, self._losses / np.maximum(self._trials, 1), usual) / usual
        down, up = np.maximum(rates[:, fractional], 1e-3) * [parts, 1 - parts]
        return int(fractional[np.argmax(down * up)])

    def _children(self, node: _Node, index: int, point: Matrix) -> list[_Node]:
        """The nearer one comes first."""
        form = node.forms.rows[index].tolist()[1:]
        whole, rest = divmod(value_at(node.forms.rows[index : index + 1], point), 1)
        sides = [([whole, *(-a for a in form)], -rest), ([-whole - 1, *form], 1 - rest)]
        return [
            _Node(
                (-node.bound, -next(self._tickets) - 1),
                node.bound,
                Region(node.region, row, node.forms, index),
                node.forms,
                math.copysign(max(1e-6, abs(float(step))), step),
            )
            for row, step in sides[:: 1 if 2 * rest < 1 else -1]
        ]
