"""Small computations that together meet most kernels, with the signatures that users are likely to meet.

Every property is computed on a few samples, by the planner and by each named algorithm, so a new rule is
covered as it is.
"""

import time
from contextlib import suppress
from functools import partial
from unittest import mock

import numpy as np

from polyshell import Polyhedron, PolyshellError, polytopes
from polyshell.algorithms.hull.double_description import pair
from polyshell.formats import cdd
from polyshell.runtime.progress import activity
from tests.algorithms.linear_programs.inputs import flux_model

_TASK_SECONDS = 1
_ON_FLOATS = 2, 7
"""The places of those samples."""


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
    return make().compute(name, algorithm)


_QUESTIONS = [
    lambda polyhedron: polyhedron.maximize([-1] * polyhedron.ambient_dim),
    lambda polyhedron: [0] * polyhedron.ambient_dim in polyhedron,
    lambda polyhedron: polyhedron.projection([0, 1]).vertices,
    lambda polyhedron: polyhedron.faces(1),
    lambda polyhedron: [polyhedron.approx.volume, polyhedron.approx.surface_area, polyhedron.approx.centroid],
    lambda polyhedron: polyhedron.approx.vertices,
    lambda polyhedron: polyhedron.face_lattice.hasse_diagram,
    lambda polyhedron: polyhedron.bounded_subcomplex.hasse_diagram,
    lambda polyhedron: list(polyhedron.iter_vertices()),
    lambda polyhedron: list(polyhedron.iter_facets()),
    lambda polyhedron: [list(cdd.chunks(polyhedron, side)) for side in "HV"],
]


def _convert(points, algorithm, **options):
    facets = Polyhedron(vertices=points).compute("facets", algorithm, **options)
    return [*facets, *Polyhedron(inequalities=list(facets)).compute("vertices", algorithm, **options)]


def _conversions():
    """Conversions with long numbers, in general position and not, and by the variations of a method."""
    long = 3**50
    generic = [[t**k for k in (1, 2, 3)] for t in range(10**5, 10**5 + 6)]
    degenerate = [[long * x for x in point] for point in polytopes.hypersimplex(5, 2).prism().vertices]
    yield partial(_convert, degenerate, "double_description")
    for algorithm in sorted(Polyhedron._book.algorithms):
        yield partial(_convert, generic, algorithm)
    yield partial(_convert, list(polytopes.cube(3).vertices), "double_description", pairs="fathers")


def _as_if_large(points, **limits):
    """The double description method, in the ways that it takes for large cuts."""
    with mock.patch.multiple(pair, _LARGE_CUT=100, jobs=lambda: 2, **limits):
        return Polyhedron(vertices=points).compute("facets", "double_description")


def _larger_jobs():
    """What no small polyhedron reaches."""
    random = np.random.default_rng(1)
    curve = [[t**k for k in range(1, 7)] for t in range(10**3, 10**3 + 18)]
    yield partial(_compute, partial(Polyhedron, vertices=curve), "facets", "double_description")
    yield partial(_as_if_large, random.integers(-3, 4, (34, 9)), _MANY_SIMPLE=1)
    yield partial(_as_if_large, random.integers(-3, 4, (24, 7)))
    yield partial(_as_if_large, random.integers(-(10**9), 10**9, (60, 4)))
    sphere = random.normal(size=(400, 3))
    sphere = np.round(sphere / np.linalg.norm(sphere, axis=1)[:, None], 9)
    yield lambda: (Polyhedron(vertices=sphere[:200]) + Polyhedron(vertices=sphere[200:])).vertices
    yield lambda: [(P := Polyhedron(vertices=sphere)).approx.volume, P.approx.centroid]
    (rows, equations), objective = flux_model(3, 50, 90)
    yield lambda: Polyhedron(inequalities=rows, equations=equations).maximize(objective[0, 1:]).point
    for size in (3, 2**27):
        points = random.integers(-size, size, (13, 7))
        yield partial(_compute, partial(Polyhedron, vertices=points), "volume", "triangulation")
    yield lambda: list(cdd.chunks(Polyhedron(vertices=random.normal(size=(200, 4))), "H"))
    yield lambda: list(cdd.chunks(Polyhedron(A=random.normal(size=(200, 4)), b=np.ones(200)), "V"))
    for algorithm in ("signed_decomposition", "isomorphic_descent"):
        yield partial(
            _compute,
            lambda: Polyhedron(vertices=polytopes.hypersimplex(7, 3).vertices),
            "normalized_volume",
            algorithm,
        )
    cut_box = partial(Polyhedron, A=random.normal(size=(5, 12)), b=np.ones(5), bounds=(-1, 1))
    yield lambda: cut_box().sample(200, seed=0)
    yield lambda: cut_box().estimate_volume(0.5, seed=0).value
    yield lambda: Polyhedron(vertices=random.normal(size=(3000, 3))).n_vertices
    cone = partial(Polyhedron, inequalities=np.eye(6, dtype=int)[1:], equations=[[0, 3, 5, 7, -4, -11]])
    for rule in Polyhedron._book.givers("hilbert_basis"):
        yield partial(_compute, cone, "hilbert_basis", rule.algorithm)


def tasks():
    """Pairs of a name and a function."""
    book = Polyhedron._book
    once = {rule: name for name in book.public_names for rule in book.givers(name) if rule.algorithm}
    named = [(name, None) for name in book.public_names] + [(n, rule.algorithm) for rule, n in once.items()]
    for place, make in enumerate(_samples()):
        for name, algorithm in named:
            if algorithm == "barvinok" and place in _ON_FLOATS:
                continue
            yield f"{name} of sample {place} by {algorithm}", partial(_compute, make, name, algorithm)
        for number, question in enumerate(_QUESTIONS):
            yield f"question {number} on sample {place}", lambda make=make, ask=question: ask(make())
    for number, task in enumerate([*_conversions(), *_larger_jobs()]):
        yield f"job {number}", task


class _Enough(BaseException):
    """Ends a task. No rule may catch it and try another way."""


def _attempt(task, seconds):
    """A property may be undefined for a sample, or far too hard."""
    deadline = time.process_time() + seconds

    def watch(_):
        # The first clock leaves out other programs, and the second the compiler.
        if time.process_time() > deadline and running.seconds > seconds:
            raise _Enough

    with suppress(PolyshellError, _Enough), activity("a sample", watch) as running:
        return task()


def run(only=None):
    """The answers of the tasks that end soon, or of the tasks that are named, however long they take."""
    chosen = [(name, task) for name, task in tasks() if only is None or name in only]
    answers = {name: _attempt(task, _TASK_SECONDS if only is None else np.inf) for name, task in chosen}
    return {name: answer for name, answer in answers.items() if answer is not None}
