"""The three pivoting searches as streams: the other representation, each row once, with none of it kept.

A stream has one or two *stages*. A stage is a search in tasks, together with the way from what the
search finds to canonical rows. Only the primal-dual method has to keep the rows that it has found.
"""

import math
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from polyshell.algorithms.hull.cone import PointedCone
from polyshell.algorithms.hull.interior import solid_cone
from polyshell.algorithms.pivoting import facet_search, primal_dual, search_tree
from polyshell.algorithms.pivoting.reverse_search import SearchProgress, ray_tree, vertex_tree
from polyshell.exact.description import Description
from polyshell.exact.linear import reduced_modulo
from polyshell.exact.matrix import Matrix, stack, unit_row
from polyshell.exact.word_rows import Exact, as_matrix, nonzero_rows_of, primitive_rows
from polyshell.runtime.parallel import Step, explore
from polyshell.runtime.progress import check

TASK_TYPES: dict[str, Any] = {
    "reverse_search": search_tree.TreeTask,
    "primal_dual": primal_dual.WalkTask,
    "facet_search": facet_search.FacetTask,
}
"""The methods that can stream."""

_ROUNDS = [1 << 22, 1 << 24, 1 << 26, 1 << 28]
"""The steps that each method has had at the end of the rounds of a trial."""
_SAMPLE_ROWS, _FEW_BASES_A_ROW = 8, 3


class StreamStage(NamedTuple):
    """`step(shared, task)` searches, starting with the `roots`. `finish` makes its rows canonical."""

    step: Step
    shared: Any
    roots: list[Any]
    finish: Callable[[Exact], Exact]


class Stream(NamedTuple):
    """The name of a method, and a function for each stage that prepares it, or finds that it is empty."""

    method: str
    stages: list[Callable[[], StreamStage | None]]


def _rays_modulo(linear: Matrix, found: Exact) -> Exact:
    """The canonical rays among what a `ray_tree` finds."""
    return reduced_modulo(as_matrix(found)[:, 1:], linear) if len(linear) else primitive_rows(found[:, 1:])


def _lifted(cones: tuple[PointedCone, PointedCone], found: Exact) -> Exact:
    if all(cone.frame is None for cone in cones):
        return primitive_rows(found)
    return cones[0].lift(cones[1].lift(as_matrix(found)))


def _facets_among(finish: Callable[[Exact], Exact], found: Exact) -> Exact:
    """The cone over an unbounded polyhedron may also have the facet 1 >= 0."""
    rows = finish(found)
    return rows[nonzero_rows_of(rows[:, 1:])]


def _tree_stage(tree: search_tree.SearchTree | None, finish: Callable[[Exact], Exact]) -> StreamStage | None:
    return tree and StreamStage(search_tree.step, tree, search_tree.roots(tree), finish)


def _ray_stage(cone: Description) -> StreamStage | None:
    tree = ray_tree(cone)
    return tree and _tree_stage(tree, partial(_rays_modulo, PointedCone(cone).lines))


def _cone_stage(method: str, described: Description) -> StreamStage | None:
    outer = PointedCone(described)
    if not outer.rows.shape[1]:
        return None
    cone, inside = solid_cone(outer.rows)
    if not cone.rows.shape[1]:
        return None
    finish = partial(_lifted, (outer, cone))
    if method == "primal_dual":
        return StreamStage(
            primal_dual.step, cone.rows, [primal_dual.WalkTask(tuple(inside[0].tolist()))], finish
        )
    points = facet_search.ConeGenerators(cone.rows)
    return StreamStage(facet_search.step, points, facet_search.roots(points), finish)


def _generator_stream(method: str, constraints: Description) -> Stream:
    """The vertices and rays. The first stage has all the vertices, which need not be primitive."""
    rows, linear = constraints
    infinity = unit_row(rows.shape[1])
    if method != "reverse_search":
        return Stream(
            method, [cache(lambda: _cone_stage(method, Description(stack(rows, infinity), linear)))]
        )
    vertices = cache(lambda: _tree_stage(vertex_tree(constraints), np.asarray))
    return Stream(method, [vertices, lambda: _ray_stage(Description(rows, stack(linear, infinity)))])


def _facet_stream(method: str, generators: Description) -> Stream:
    """The facets, in one stage."""

    def prepare() -> StreamStage | None:
        stage = _ray_stage(generators) if method == "reverse_search" else _cone_stage(method, generators)
        return stage and stage._replace(finish=partial(_facets_among, stage.finish))

    return Stream(method, [cache(prepare)])


def stream_by(method: str, given: Description, side: str) -> Stream:
    """The stream of the rows of `side`, which is "V" or "H", from those of the other side."""
    return (_facet_stream if side == "H" else _generator_stream)(method, given)


class TaskOutput(NamedTuple):
    """What one `task` gave: so many rows, as `output`, and the tasks that are left of it."""

    task: Any
    size: int
    output: Any
    rest: list[Any]


def _rendered_step(job: tuple[StreamStage, Callable[[Exact], Any]], task: Any) -> tuple[Any, list[Any]]:
    stage, render = job
    found, rest = stage.step(stage.shared, task)
    rows = stage.finish(found.rows)
    return (TaskOutput(task, len(rows), render(rows), rest), found.steps, found.visits), rest


def pieces(
    stage: StreamStage, render: Callable[[Exact], Any], tasks: list[Any] | None = None, before: int = 0
) -> Iterator[TaskOutput]:
    """Run a stage, or the `tasks` that are left of it with so many rows `before` them.

    `render` makes the output from the rows. It runs with the search, on every core or on the cluster, so
    it is a function of a module, or a `partial` of one.
    """
    tasks = stage.roots if tasks is None else tasks
    progress = SearchProgress(
        stage.shared if stage.step is search_tree.step and tasks == stage.roots else None, before
    )
    for piece, steps, visits in explore(_rendered_step, (stage._replace(roots=[]), render), tasks):
        progress.add(piece.size, steps, visits)
        yield piece


def outputs(stream: Stream, render: Callable[[Exact], Any]) -> Iterator[Any]:
    """What `render` makes of the rows of the first stage, batch by batch."""
    stage = stream.stages[0]()
    return iter(()) if stage is None else (piece.output for piece in pieces(stage, render))


def _count_points(rows: Exact) -> int:
    return int(nonzero_rows_of(rows[:, :1]).sum())


def count(method: str, given: Description, side: str) -> int:
    """The number of vertices, or on side "H" of facets."""
    return sum(outputs(stream_by(method, given, side), len if side == "H" else _count_points))


class _Trial:
    """The start of the first stage of a stream, with its rows only counted."""

    def __init__(self, stream: Stream) -> None:
        self.stream = stream
        self.rows = self.steps = self.visits = 0
        self._backlog: list[Any] | None = None

    def ends_within(self, steps: float, rows: float = math.inf) -> bool:
        """Go on up to so many steps or rows, and tell whether the stage is done."""
        stage = self.stream.stages[0]()
        if stage is None:
            return True
        backlog = self._backlog = stage.roots[::-1] if self._backlog is None else self._backlog
        while backlog and self.steps < steps and self.rows < rows:
            found, rest = stage.step(stage.shared, backlog.pop())
            backlog += reversed(rest)
            self.rows, self.visits = self.rows + len(found.rows), self.visits + found.visits
            self.steps += found.steps
            check()
        return not backlog


def best_by_trial(given: Description, side: str) -> Stream:
    """The stream of the method that ends first, or that finds most, in a short trial.

    The trial counts steps and not seconds, so its choice, and with it the order of the rows, is always the
    same. Only a degenerate input with many rows and a small result can do better than reverse search.
    """
    by_bases, by_raindrops, by_facets = (_Trial(stream_by(method, given, side)) for method in TASK_TYPES)
    if not primal_dual.has_many_rows(given.rows):
        return by_bases.stream
    while by_bases.visits <= _FEW_BASES_A_ROW * max(by_bases.rows, _SAMPLE_ROWS):
        if by_bases.rows >= _SAMPLE_ROWS or by_bases.ends_within(by_bases.steps + 1):
            return by_bases.stream
    large = 2 * len(given.rows)
    for steps in _ROUNDS:
        for trial in (by_bases, by_raindrops):
            if trial.ends_within(steps, large):
                return trial.stream
            if trial.rows >= large:
                return by_bases.stream
    if by_facets.ends_within(_ROUNDS[-2], large):
        return by_facets.stream
    return max(by_raindrops, by_bases, by_facets, key=lambda trial: trial.rows).stream
