"""Counts and lists from orbits, and the probe that brings them in when a plain conversion takes long.

Until the orbits are known these rules are in no plan, so only the probe gives them a turn.
Nothing else about symmetry is imported before a first look at the rows has found a sign of it.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from polyshell.engine.declarations import TRIVIAL
from polyshell.errors import Decline
from polyshell.exact.description import Description
from polyshell.exact.linear import echelon, reduced_modulo
from polyshell.exact.matrix import Matrix, narrow, stack
from polyshell.exact.rounding import rounded_rows
from polyshell.objects.polyhedron import rule
from polyshell.objects.rows import Rows
from polyshell.objects.sizes import Sizes
from polyshell.objects.unit_costs import KERNEL_CALL, MACHINE_STEP, PYTHON_OBJECT
from polyshell.rules.representations import Variables, canonical_facets, canonical_generators
from polyshell.runtime.memory import reserve
from polyshell.runtime.progress import Activity, activity, library, report

if TYPE_CHECKING:
    from polyshell.objects.orbits import Orbits

_SHORT_SECONDS = 0.1
_LARGE_ORDER = 500
_LEAST_MEAN_ORBIT = 4
_MOST_ROWS = 4096
_SEARCH_FACTOR = 15
"""By this factor the search may outlast the time for a probe, once there is a sign of symmetry."""


def _has_repeated_loops(rows: Matrix, is_points: bool) -> bool:
    """Whether the loops of the coloured graph, in floats, have as few values as a large group leaves."""
    floats = rounded_rows(rows, 1e100)
    if is_points:
        floats = floats / np.where(floats[:, :1] == 0, 1, floats[:, :1])
    frame, lengths, _ = np.linalg.svd(floats, full_matrices=False)
    loops = np.sort((frame[:, lengths > 1e-9 * lengths[0]] ** 2).sum(axis=1))
    return _LEAST_MEAN_ORBIT * int(np.count_nonzero(np.diff(loops) > 1e-9)) < len(rows)


def _estimate_by_group(description: Description, seconds: float, is_points: bool) -> float:
    """A short time if the rows as they are given have a large group, and else infinity."""
    rows, linear = description
    if len(rows) > _MOST_ROWS or rows.size * PYTHON_OBJECT > seconds:
        return math.inf
    if len(linear):
        rows = reduced_modulo(rows, echelon(linear))
    if not rows.size or not _has_repeated_loops(rows, is_points):
        return math.inf

    def watch(search: Activity) -> None:
        if search.seconds > _SEARCH_FACTOR * seconds:
            raise Decline("out of time")

    with activity("looking for symmetry", watch, detached=True):
        order = library("polyshell.algorithms.symmetry.sides").order_as_given(rows, is_points)
    return _SHORT_SECONDS if order >= _LARGE_ORDER else math.inf


def _probe_generators(v_description: Description, seconds: float) -> float:
    return _estimate_by_group(v_description, seconds, is_points=True)


def _probe_constraints(h_description: Description, seconds: float) -> float:
    return _estimate_by_group(h_description, seconds, is_points=False)


_from_facet_orbits = partial(rule, waits_for="facet_orbits", probe=_probe_generators)
_from_vertex_orbits = partial(rule, waits_for="vertex_orbits", probe=_probe_constraints)


def _listing(orbits: str) -> Callable[[Sizes], float]:
    return lambda size: (
        2 * KERNEL_CALL
        + size.dim * MACHINE_STEP * (sum(size.known[orbits]._sizes) if orbits in size.known else 0)
    )


@_from_facet_orbits("n_facets", penalty=TRIVIAL)
def add_up_facet_orbits(facet_orbits: "Orbits") -> int:
    return sum(facet_orbits._sizes)


@_from_vertex_orbits("n_vertices n_rays", penalty=TRIVIAL)
def add_up_vertex_orbits(vertex_orbits: "Orbits", ray_orbits: "Orbits") -> tuple[int, int]:
    return sum(vertex_orbits._sizes), sum(ray_orbits._sizes)


def _members(what: str, *parts: "Orbits") -> Matrix:
    total, blocks = sum(sum(orbits._sizes) for orbits in parts), [parts[0]._rows._matrix[:0]]
    reserve(24 * min(total, 10**100) * blocks[0].shape[1], f"the {what}", "an orbit streams its members")
    done = 0
    for block in (block for orbits in parts for block in orbits._blocks()):
        blocks.append(block)
        report(done := done + len(block), total)
    return narrow(stack(*blocks))


@_from_facet_orbits("facets", cost=_listing("facet_orbits"))
def expand_facet_orbits(facet_orbits: "Orbits", variables: Variables) -> Rows:
    """List the members of each orbit."""
    return canonical_facets(_members("facets", facet_orbits), variables)[0]


@_from_vertex_orbits("vertices rays", cost=_listing("vertex_orbits"))
def expand_vertex_orbits(vertex_orbits: "Orbits", ray_orbits: "Orbits") -> tuple[Rows, Rows]:
    """List the members of each orbit."""
    rows = _members("vertices", vertex_orbits, ray_orbits)
    return canonical_generators(rows, rows[:0])[:2]
