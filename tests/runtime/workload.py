"""Small computations that together meet most kernels, with the signatures that users are likely to meet.

Every property is computed on a few samples, by the planner and by each named algorithm, so a new rule is
covered as it is.
"""

import time
from contextlib import suppress
from functools import partial

import numpy as np

from polyshell import Polyhedron, PolyshellError, polytopes
from polyshell.formats import cdd
from polyshell.runtime.progress import activity

_TASK_SECONDS = 0.5


def _samples():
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


def _compute(make, name, algorithm):
    make().compute(name, algorithm)


_QUESTIONS = [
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


def _convert(points, algorithm, **options):
    facets = Polyhedron(vertices=points).compute("facets", algorithm, **options)
    Polyhedron(inequalities=list(facets)).compute("vertices", algorithm, **options)


def _conversions():
    """Conversions with long numbers, in general position and not, and by the variations of a method."""
    long = 3**50
    generic = [[t**k for k in (1, 2, 3)] for t in range(10**5, 10**5 + 6)]
    degenerate = [[long * x for x in point] for point in polytopes.hypersimplex(5, 2).prism().vertices]
    yield partial(_convert, degenerate, "double_description")
    for algorithm in sorted(Polyhedron._book.algorithms):
        yield partial(_convert, generic, algorithm)
    yield partial(_convert, list(polytopes.cube(3).vertices), "double_description", pairs="fathers")


def tasks():
    book = Polyhedron._book
    named = {rule: name for name in book.public_names for rule in book.givers(name) if rule.algorithm}
    for make in _samples():
        for name in book.public_names:
            yield partial(_compute, make, name, None)
        for rule, name in named.items():
            yield partial(_compute, make, name, rule.algorithm)
        for question in _QUESTIONS:
            yield lambda make=make, question=question: question(make())
    yield from _conversions()


class _Enough(BaseException):
    """Ends a task. No rule may catch it and try another way."""


def _attempt(task):
    """A property may be undefined for a sample, or far too hard: counting lattice points on floats, say."""
    deadline = time.process_time() + _TASK_SECONDS

    def watch(_):
        if time.process_time() > deadline:
            raise _Enough

    with suppress(PolyshellError, _Enough), activity("a sample", watch):
        task()


def run():
    for task in tasks():
        _attempt(task)
