"""Small computations that together ask for every kernel, with each signature that it is likely to meet.

Every property is computed on a few samples, by the planner and by each named algorithm, so a new rule is
covered as it is. A kernel that only large input reaches needs a task here, or an example in its module.
"""

import doctest
import io
import pkgutil
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from importlib import import_module
from itertools import count
from types import ModuleType
from typing import Any

import numpy as np

import polyshell
from polyshell import Decline, Polyhedron, PolyshellError, polytopes
from polyshell.algorithms.hull.double_description import adjacency, cuts, simple_edges
from polyshell.algorithms.measures.determinants import absolute_determinants
from polyshell.exact.word_rows import order_of_points
from polyshell.exact.words import to_words
from polyshell.formats import cdd
from polyshell.runtime import compiled
from polyshell.runtime.compiled import Kernel
from polyshell.runtime.machine.signatures import Record
from polyshell.runtime.progress import activity
from polyshell.text.printing import format_matrix

Task = Callable[[], Any]
_FOLDERS = ("algorithms", "exact", "text")
_PROBE_REPORTS = 10
_TASK_SECONDS = 2


def kernel_modules() -> dict[ModuleType, list[Kernel]]:
    """The modules that define kernels, and those kernels."""
    found = {}
    for folder in _FOLDERS:
        package = import_module(f"polyshell.{folder}")
        for entry in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            module = import_module(entry.name)
            kernels = [value for value in vars(module).values() if isinstance(value, Kernel)]
            if own := [kernel for kernel in kernels if kernel.function.__module__ == entry.name]:
                found[module] = own
    return found


def _samples() -> Iterator[Callable[[], Polyhedron]]:
    """Each function makes a fresh polyhedron, given by points or by inequalities alone."""
    random = np.random.default_rng(0)
    cloud, normals = random.normal(size=(9, 3)), random.normal(size=(9, 3))
    prism = [[x, y, z, w] for x, y, z in polytopes.cube(2).pyramid().vertices for w in (0, 2)]
    yield partial(Polyhedron, vertices=prism)
    yield partial(Polyhedron, vertices=np.rint(3 * cloud).astype(int))
    yield partial(Polyhedron, vertices=cloud)
    yield partial(Polyhedron, vertices=[[0, 0, 0], ["7/2", 0, 0], [1, "5/3", 0], [1, 1, 4]])
    yield partial(Polyhedron, vertices=[[0, 0, 0]], rays=[[1, 0, 0], [1, 7, 0], [2, 1, 9], [3, 8, 5]])
    yield partial(Polyhedron, inequalities=list(polytopes.cube(3).facets))
    yield partial(Polyhedron, inequalities=list(polytopes.cross_polytope(3).facets))
    yield partial(Polyhedron, A=np.vstack([normals, np.eye(3), -np.eye(3)]), b=random.uniform(1, 2, 15))
    yield partial(
        Polyhedron, inequalities=[[0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1], [-2, 1, 1, 0], [-2, 0, 1, 1]]
    )


def _compute(make: Callable[[], Polyhedron], name: str, algorithm: str | None) -> None:
    make().compute(name, algorithm)


def _probe(make: Callable[[], Polyhedron], probe: Callable[..., float], needs: tuple[str, ...]) -> None:
    """Run a rule's probe, which otherwise only a long job does, for a few of its reports."""
    polyhedron, reports = make(), count()

    def watch(_: Any) -> None:
        if next(reports) > _PROBE_REPORTS:
            raise Decline("enough")

    inputs = [polyhedron._get(name) for name in needs]
    with suppress(Decline), activity("probing", watch):
        probe(*inputs, 1.0)


_QUESTIONS: list[Callable[[Polyhedron], Any]] = [
    lambda polyhedron: polyhedron.maximize([-1] * polyhedron.ambient_dim),
    lambda polyhedron: [0] * polyhedron.ambient_dim in polyhedron,
    lambda polyhedron: polyhedron.projection([0, 1]).vertices,
    lambda polyhedron: polyhedron.faces(1),
    lambda polyhedron: polyhedron.face_lattice.hasse_diagram,
    lambda polyhedron: polyhedron.bounded_subcomplex.hasse_diagram,
    lambda polyhedron: list(polyhedron.iter_vertices()),
    lambda polyhedron: list(polyhedron.iter_facets()),
    lambda polyhedron: [list(cdd.chunks(polyhedron, side)) for side in "HV"],
]


def _convert(points: Any, algorithm: str, **options: Any) -> None:
    facets = Polyhedron(vertices=points).compute("facets", algorithm, **options)
    Polyhedron(inequalities=list(facets)).compute("vertices", algorithm, **options)


def _conversions() -> Iterator[Task]:
    """Conversions with long numbers, in general position and not, and by the variations of a method."""
    long = 3**50
    generic = [[t**k for k in (1, 2, 3)] for t in range(10**5, 10**5 + 6)]
    degenerate = [[long * x for x in point] for point in polytopes.hypersimplex(5, 2).prism().vertices]
    yield partial(_convert, degenerate, "double_description")
    for algorithm in sorted(Polyhedron._book.algorithms):
        yield partial(_convert, generic, algorithm)
    yield partial(_convert, list(polytopes.cube(3).vertices), "double_description", pairs="fathers")


def _parts_of_large_jobs() -> Iterator[Task]:
    """Direct calls of what no small polyhedron would reach."""
    random = np.random.default_rng(0)
    choices = np.tile(np.arange(8), (50, 1))
    yield partial(absolute_determinants, random.integers(-3, 3, (8, 8)), choices)
    yield partial(absolute_determinants, random.integers(-(2**27), 2**27, (8, 8)), choices)
    words = to_words(np.array([[3**50, 1], [2, 5**40]], object))
    yield partial(format_matrix, words)
    yield partial(order_of_points, words)
    yield partial(
        adjacency.split.run, 0, random.integers(2**63, size=(1, 9), dtype=np.uint64), 1, np.arange(9)
    )
    rays = np.zeros((2, 2), np.int64)
    yield partial(cuts.move_rays.run, 0, rays, rays, np.arange(2), 0, 2)
    octant = adjacency.Skeleton(
        np.array([[3, 5, 6]], np.uint64), np.full(3, 2), np.arange(3), np.array([3, 3, 0, 0]), 1
    )
    yield partial(simple_edges.edges_between, octant, np.array([0]), np.array([1, 2]))


def _run_examples(module: ModuleType) -> None:
    public = {name: getattr(polyshell, name) for name in polyshell.__all__}
    for example in doctest.DocTestFinder().find(module, globs=public | vars(module)):
        doctest.DocTestRunner(verbose=False).run(example, out=io.StringIO().write)


def tasks() -> Iterator[Task]:
    book = Polyhedron._book
    named = {rule: name for name in book.public_names for rule in book.givers(name) if rule.algorithm}
    for make in _samples():
        for name in book.public_names:
            yield partial(_compute, make, name, None)
        for rule, name in named.items():
            yield partial(_compute, make, name, rule.algorithm)
            if rule.probe is not None:
                yield partial(_probe, make, rule.probe, rule.needs)
        for question in _QUESTIONS:
            yield lambda make=make, question=question: question(make())  # type: ignore[misc]
    yield from _conversions()
    yield from _parts_of_large_jobs()
    for module in kernel_modules():
        yield partial(_run_examples, module)


class _Enough(BaseException):
    """Ends a task. No rule may catch it and try another way."""


def _attempt(task: Task) -> None:
    """A property may be undefined for a sample, or far too hard: counting lattice points on floats, say."""
    deadline = time.process_time() + _TASK_SECONDS

    def watch(_: Any) -> None:
        if time.process_time() > deadline:
            raise _Enough

    with suppress(PolyshellError, _Enough), activity("a sample", watch):
        task()


def survey(mode: str) -> list[tuple[Kernel, Record]]:
    """Run the tasks in this mode of the compile switch. List the kernels and signatures that they ask for."""
    asked: dict[tuple[Kernel, Record], None] = {}
    before, compiled.mode = compiled.mode, mode
    compiled.observer = lambda kernel, signature: asked.setdefault((kernel, signature))
    try:
        for task in tasks():
            _attempt(task)
    finally:
        compiled.mode, compiled.observer = before, None
    return [(kernel, signature) for kernel, signature in asked if kernel.address()]
