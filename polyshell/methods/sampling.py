"""`sample` and `estimate_volume`, of polyhedra and of polyhedral sets.

A seed must give the same points whatever was asked before. The planner's choice depends on what is known, so
the route is chosen here, from a copy of the polyhedron that knows only its definition.
"""

import math
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np
from numpy.random import Generator

from polyshell.algorithms.sampling import chains, cooling, simplices
from polyshell.algorithms.sampling.bodies import Placed, of_constraints, of_vertices
from polyshell.algorithms.sampling.chains import Walker
from polyshell.algorithms.sampling.simplices import Triangulated
from polyshell.engine.preferences import preferring
from polyshell.errors import InputError, UndefinedError, excerpt
from polyshell.exact.description import Description
from polyshell.objects.arguments import natural, truth_value
from polyshell.objects.estimates import Sample, VolumeEstimate
from polyshell.objects.polyhedron import Polyhedron
from polyshell.rules.extensions import AS_DEFINED, combine_generators
from polyshell.runtime.memory import reserve
from polyshell.runtime.progress import activity, check

_FEW_SIMPLICES, _FEW_FACETS, _LISTING_SECONDS = 5000, 2000, 1.0
_LISTED_DIMENSIONS = 4
_ERROR_OF_WEIGHTS = 0.01


def generator(seed: Any) -> Generator:
    """The source of random numbers for a user's seed. A generator is moved on, and not kept."""
    if isinstance(seed, Generator):
        return np.random.default_rng(seed.integers(1 << 62, size=4))
    return np.random.default_rng(None if seed is None else natural(seed, "seed"))


def _share(value: Any, name: str) -> float:
    number: Any = value if isinstance(value, Real) and not isinstance(value, bool) else 0
    if not 1e-12 <= number <= 1:
        raise InputError(f"{name} must be a number from 1e-12 to 1, not {excerpt(value)}")
    return float(number)


def _as_defined(value: Any, copies: dict[int, tuple[Any, Any]]) -> Any:
    """A copy in which each polyhedron has forgotten all that was derived."""
    if id(value) not in copies:
        copy = value
        if isinstance(value, Polyhedron):
            copy = Polyhedron._from(
                **{name: _as_defined(value._known[name], copies) for name in value._given}
            )
            if "expected_counts" in value._known:
                copy._learn(expected_counts=value._known["expected_counts"])
        elif type(value) is tuple:
            copy = tuple(_as_defined(part, copies) for part in value)
        elif hasattr(value, "normal_form"):
            copy = type(value).of(*(_as_defined(part, copies) for part in value.normal_form))
        copies[id(value)] = value, copy
    return copies[id(value)][1]


def _triangulated(P: Polyhedron) -> Triangulated:
    corners = P.triangulation._family.members.reshape(len(P.triangulation), -1)
    return simplices.triangulated(P.vertices._matrix, corners, P.equations._matrix)


def _placed(P: Polyhedron, blank: Polyhedron) -> Placed | None:
    """The polytope as a body to walk in, or None if it is a point."""
    width = P.ambient_dim + 1
    if {"h_description", "sparse_description"} & P._given:
        return of_constraints(blank._get("h_description"), width)
    with preferring((AS_DEFINED,)):
        is_listed = blank._sizes.facets <= _FEW_FACETS and blank._price("facets") < _LISTING_SECONDS
        if not is_listed and "nesting" in P._given:
            return of_constraints(blank._get("extension"), width)
    if is_listed or P.dim <= _LISTED_DIMENSIONS:
        return of_constraints(Description(P.facets._matrix, P.equations._matrix), width)
    vertices = P.vertices._matrix
    return of_vertices(vertices, P.equations._matrix) or of_constraints(
        combine_generators(Description(vertices, vertices[:0])), width
    )


def _sampler(P: Polyhedron) -> Triangulated | Walker:
    blank = _as_defined(P, {})
    size = blank._sizes
    if size.dim < 12 and max(size.generators, size.facets) * 2**size.dim <= _FEW_SIMPLICES:
        return _triangulated(P)
    polytope = _placed(P, blank)
    return _triangulated(P) if polytope is None else chains.warmed_up(polytope)


def _prepared(P: Polyhedron) -> Triangulated | Walker:
    """What a polytope needs once, for all seeds. It is no property, since it is not canonical."""
    if "_sampler" not in vars(P):
        try:
            vars(P)["_sampler"] = activity("preparing to sample").run(lambda: _sampler(P))
        except OverflowError:
            raise UndefinedError(
                "the polytope is too large or too small for floats; scale it first"
            ) from None
    return vars(P)["_sampler"]


def _convex_parts(S: Any) -> Sequence[Polyhedron]:
    """Polytopes of the greatest dimension that make up a set, apart from a part without volume."""
    if isinstance(S, Polyhedron):
        return [S]
    return [piece.closure for piece in S._get("partition") if piece.closure.dim == S.dim]


def _log_volume(sampler: Triangulated | Walker, error: float, random: Generator) -> float:
    if isinstance(sampler, Triangulated):
        return sampler.log_volume
    return activity("estimating the volume").run(lambda: cooling.log_volume(sampler, error, random))


def _sample_of(sampler: Triangulated | Walker, n: int, random: Generator, effective: float) -> Sample:
    if isinstance(sampler, Triangulated):
        return Sample(simplices.sample(sampler, n, random), float(n), 1.0)
    points, share, r_hat = chains.sample(sampler, n, random, effective)
    return Sample(points, share * n, r_hat)


def _mixed(parts: Sequence[Polyhedron], n: int, random: Generator, effective: float) -> Sample:
    samplers = list(map(_prepared, parts))
    if len(parts) == 1:
        return _sample_of(samplers[0], n, random, effective)
    for P, sampler in zip(parts, samplers, strict=True):
        if "_log_weight" not in vars(P):
            vars(P)["_log_weight"] = _log_volume(sampler, _ERROR_OF_WEIGHTS, generator(0))
    logs = np.array([vars(P)["_log_weight"] for P in parts])
    weights = np.exp(logs - logs.max())
    chosen = random.choice(len(parts), n, p=weights / weights.sum())
    points, found = np.empty((n, parts[0].ambient_dim)), []
    for index, count in zip(*np.unique(chosen, return_counts=True), strict=True):
        check()
        found.append(_sample_of(samplers[index], int(count), random, effective))
        points[chosen == index] = found[-1].points
    judged = [part for part in found if not math.isnan(part.r_hat)]
    if not judged:
        return Sample(points, math.nan, math.nan)
    share = sum(part.effective_size for part in judged) / sum(map(len, judged))
    return Sample(points, share * n, max(part.r_hat for part in judged))


def sample(S: Any, n: Any, seed: Any, effective: Any, diagnostics: Any) -> Any:
    n, random, effective = natural(n, "n"), generator(seed), _share(effective, "effective")
    diagnostics = truth_value(diagnostics, "diagnostics")
    if S.is_empty:
        raise UndefinedError("sample is not defined for the empty set")
    if not S.is_bounded:
        raise UndefinedError("an unbounded set has no uniform distribution; intersect it with a box first")
    reserve(48 * min(n, 10**100) * (S.ambient_dim + 1), "the sample", "ask for fewer points at a time")
    found = Sample(np.empty((0, S.ambient_dim)), 0.0, 1.0)
    if n:
        found = activity("sampling").run(lambda: _mixed(_convex_parts(S), n, random, effective))
    return found if diagnostics else found.points


def estimate_volume(S: Any, error: Any, seed: Any, relative: Any) -> VolumeEstimate:
    error, random, relative = _share(error, "error"), generator(seed), truth_value(relative, "relative")
    if S.is_empty or not (relative or S.is_full_dimensional):
        return VolumeEstimate(-math.inf, -math.inf, -math.inf)
    parts = _convex_parts(S)
    if not all(P.is_bounded for P in parts):
        return VolumeEstimate(math.inf, math.inf, math.inf)
    samplers = list(map(_prepared, parts))
    # The errors of the parts are independent, so their sum is relatively at least as precise as each.
    total = float(np.logaddexp.reduce([_log_volume(sampler, error, random) for sampler in samplers]))
    margin = math.log1p(error) if any(isinstance(sampler, Walker) for sampler in samplers) else 0.0
    margin += 1e-12 * (1 + abs(total))
    return VolumeEstimate(total, total - margin, total + margin)
