"""Whole jobs of engineers, written plainly: polyshell beside a short script on SciPy (HiGHS, Qhull).

The method is that of floats.py. Each answer is one number that rounding does not change.
`python jobs.py [PART OF A NAME ...]` gives the processor time of both sides in one process, after a warm-up.
"""

import itertools
import math
import sys
import time
from pathlib import Path

import numpy as np
from floats import H, V, measure, system
from floats import table as table_of

from polyshell import Polyhedron, polytopes, voronoi_diagram


def box(dim, size=1.0):
    return Polyhedron(bounds=[(-size, size)] * dim)


def sphere(rng, count, dim):
    points = rng.normal(size=(count, dim))
    return points / np.linalg.norm(points, axis=1)[:, None]


def hull(points):
    from scipy.spatial import ConvexHull

    return ConvexHull(points, qhull_options="Qt Q12")


def corners(A, b, inside=None):
    from scipy.spatial import HalfspaceIntersection

    inside = np.zeros(A.shape[1]) if inside is None else inside
    return HalfspaceIntersection(np.c_[A, -b], inside, qhull_options="Q12").intersections


def springs(rng):
    """Two masses on springs, one of them driven, sampled in time."""
    from scipy.linalg import expm

    k = rng.uniform(1.8, 2.2)
    flow = np.array(
        [[0, 0, 1, 0, 0], [0, 0, 0, 1, 0], [-k, 1, -0.1, 0, 1], [1, -k, 0, -0.1, 0], [0, 0, 0, 0, 0]]
    )
    step = expm(0.3 * flow)
    return step[:4, :4], step[:4, 4:]


def controllable(A, B):
    safe = limits = box(4, 4.0)
    for _ in range(8):
        safe = (safe + B @ box(1, 0.5)).affine_preimage(A) & limits
        safe.as_arrays()
    return safe.maximize([1, 2, 3, 4]).value


def controllable_by_qhull(A, B):
    G, g = limits = np.r_[np.eye(4), -np.eye(4)], np.full(8, 4.0)
    for _ in range(8):
        points = corners(G, g)
        planes = hull(np.r_[points + B.T / 2, points - B.T / 2]).equations
        planes = planes[np.unique(planes.round(7), axis=0, return_index=True)[1]]
        G, g = np.r_[planes[:, :-1] @ A, limits[0]], np.r_[-planes[:, -1], limits[1]]
    return (corners(G, g) @ [1, 2, 3, 4]).max()


def reachable(A, B):
    states = box(4, 0.1)
    for _ in range(100):
        states = A @ states + B @ box(1, 0.05)
        area = states.projection([0, 1]).approx.volume
    return area


def reachable_by_qhull(A, B):
    edges = 0.1 * np.eye(4)
    for _ in range(100):
        edges = np.c_[A @ edges, 0.05 * B]
        flat = np.c_[edges[:2], -edges[:2]].T
        area = hull(np.cumsum(2 * flat[np.argsort(np.arctan2(flat[:, 1], flat[:, 0]))], axis=0)).volume
    return area


def arm(jacobians):
    speeds = box(7)
    return sum((J @ speeds).as_arrays().b.min() for J in jacobians)


def arm_by_qhull(jacobians):
    speeds = np.array(list(itertools.product((-1, 1), repeat=7)))
    return sum(-hull(speeds @ J.T).equations[:, -1].max() for J in jacobians)


def clipped_cells(sites):
    diagram, square = voronoi_diagram(sites), box(2)
    return max((diagram.cell(i) & square).approx.volume for i in range(len(sites)))


def clipped_cells_by_qhull(sites):
    from scipy.spatial import Voronoi

    mirrored = [sites * flip + sign * (1 - np.array(flip)) for flip in ((-1, 1), (1, -1)) for sign in (1, -1)]
    diagram = Voronoi(np.vstack([sites, *mirrored]))
    return max(hull(diagram.vertices[diagram.regions[k]]).volume for k in diagram.point_region[: len(sites)])


def split(A, b):
    regions = [box(3)]
    for a, c in zip(A, b, strict=True):
        regions = [Q for P in regions for s in (1, -1) if (Q := P & H([s * a], [s * c])).is_full_dimensional]
    return len(regions)


def split_by_highs(A, b):
    from scipy.optimize import linprog

    def has_room(G, g):
        return -linprog([0, 0, 0, -1], np.c_[G, np.linalg.norm(G, axis=1)], g, bounds=(None, None)).fun > 1e-9

    regions = [(np.r_[np.eye(3), -np.eye(3)], np.ones(6))]
    for a, c in zip(A, b, strict=True):
        regions = [
            Q for G, g in regions for s in (1, -1) if has_room(*(Q := (np.r_[G, [s * a]], np.r_[g, s * c])))
        ]
    return len(regions)


def batteries(rng):
    steps = np.r_[np.eye(24), np.tri(24)]
    return np.r_[steps, -steps], rng.uniform(1, 3, (50, 96)), rng.normal(size=(3, 24)) * [[3], [10], [60]]


def fleet(A, limits, plans):
    total = sum(H(A, b) for b in limits)
    return sum(plan in total for plan in plans)


def fleet_by_highs(A, limits, plans):
    from scipy.optimize import linprog
    from scipy.sparse import block_diag

    each, total = block_diag([A] * len(limits)), np.tile(np.eye(24), len(limits))
    return sum(
        linprog(np.zeros(1200), each, limits.ravel(), total, x, (None, None)).status == 0 for x in plans
    )


def network(rng):
    """Balances of 600 substances in 900 reactions, with coefficients of up to four digits."""
    S = np.zeros((600, 900))
    for j in range(900):
        near = (2 * j // 3 + rng.choice(25, 3, replace=False)) % 600
        S[near, j] = rng.choice([-2, -1, -1, 1, 1, 2, 0.0437, -1.205], 3)
    return S, np.c_[rng.choice([-1000.0, -10.0], 900), np.full(900, 1000.0)]


def fluxes(S, bounds):
    P = Polyhedron(A_eq=S, b_eq=np.zeros(len(S)), bounds=bounds)
    return sum(np.array(P.approx.maximize(c).point, float) @ c for c in np.eye(S.shape[1])[::45])


def fluxes_by_highs(S, bounds):
    from scipy.optimize import linprog

    return sum(
        -linprog(-c, A_eq=S, b_eq=np.zeros(len(S)), bounds=bounds).fun for c in np.eye(S.shape[1])[::45]
    )


def lot_sizes(rng):
    """24 periods: make (0..23) and set up (24..47), so that each period's demand is met."""
    demand, zero, made = rng.integers(20, 80, 24), np.zeros((24, 24)), np.tri(24)
    A, b = np.block([[-made, zero], [np.eye(24), -200 * np.eye(24)]]), np.r_[-made @ demand, zero[0]]
    return np.r_[np.arange(24, 0, -1) / 2, rng.integers(60, 140, 24)], A, b, [(0, 200)] * 24 + [(0, 1)] * 24


def plan(c, A, b, bounds):
    return Polyhedron(A=A, b=b, bounds=bounds).minimize(c, integer=range(24, 48)).value


def plan_by_highs(c, A, b, bounds):
    from scipy.optimize import linprog

    return linprog(c, A, b, bounds=bounds, integrality=[0] * 24 + [1] * 24, options={"mip_rel_gap": 0}).fun


def facet_areas(points):
    return sum(float(face.as_polyhedron().approx.relative_volume) for face in V(points).faces(2))


def facet_areas_by_qhull(points):
    return sum(np.linalg.norm(np.cross(b - a, c - a)) / 2 for a, b, c in points[hull(points).simplices])


def centroid_by_qhull(points):
    from scipy.spatial import ConvexHull

    cones = points[ConvexHull(points, qhull_options="QJ").simplices]
    return np.average(cones.sum(axis=1), 0, np.abs(np.linalg.det(cones))) / (points.shape[1] + 1)


def spiral(rng, dim, radius=0.95):
    """A stable map that turns, and is far from orthogonal."""
    A = np.linalg.qr(rng.normal(size=(dim, dim)))[0] + rng.normal(size=(dim, dim)) / 5
    return radius * A / np.abs(np.linalg.eigvals(A)).max()


def invariant(A, noise=0.0):
    """The states that stay in the box for ever, whatever the noise does."""
    safe, disturbance = box(len(A)), box(len(A), noise)
    while (smaller := safe & (safe - disturbance if noise else safe).affine_preimage(A)) != safe:
        safe = smaller
    return safe.n_facets


def invariant_by_qhull(A, noise=0.0):
    from scipy.spatial import HalfspaceIntersection

    G, g = np.r_[np.eye(len(A)), -np.eye(len(A))], np.ones(2 * len(A))
    while True:
        found = HalfspaceIntersection(np.c_[G, -g], np.zeros(len(A)))
        needed = np.unique(np.concatenate(found.dual_facets))
        G, g = G[needed], g[needed]
        rows, limits = G @ A, g - noise * np.abs(G).sum(axis=1)
        cuts = (found.intersections @ rows.T).max(axis=0) > limits + 1e-9
        if not cuts.any():
            return len(G)
        G, g = np.r_[G, rows[cuts]], np.r_[g, limits[cuts]]


def all_sums(points, others):
    sums = (points[:, None] + others).reshape(-1, points.shape[1])
    return sums[hull(sums).vertices]


def polygons_by_qhull(clouds):
    total = clouds[0]
    for cloud in clouds[1:]:
        total = all_sums(total, cloud)
    return hull(total).volume


def disturbed(A, noise, steps):
    states = disturbance = V(noise)
    for _ in range(steps):
        states = A @ states + disturbance
        farthest = states.approx.vertices.max()
    return farthest


def disturbed_by_qhull(A, noise, steps):
    states = noise
    for _ in range(steps):
        states = all_sums(states @ A.T, noise)
    return states.max()


def tube(A, B, directions):
    states, inputs = box(6, 0.1), B @ box(2, 0.05)
    for _ in range(50):
        states = A @ states + inputs
    return states.approx.support_values(directions).sum()


def tube_by_highs(A, B, directions):
    from scipy.optimize import linprog

    edges = 0.1 * np.eye(6)
    for _ in range(50):
        edges = np.c_[A @ edges, 0.05 * B]
    return sum(-linprog(-c @ edges, bounds=(-1, 1)).fun for c in directions)


def zonotope_by_qhull(generators):
    signs = np.array(list(itertools.product((0, 1), repeat=len(generators))))
    return hull(signs @ generators).volume


# name: (data from a generator, our answer, SciPy's answer)
WORK = {
    "controllable-set": (springs, controllable, controllable_by_qhull),
    "reachable-sets": (springs, reachable, reachable_by_qhull),
    "arm-speeds": (lambda rng: (rng.normal(size=(200, 3, 7)),), arm, arm_by_qhull),
    "arm-forces": (
        lambda rng: (rng.normal(size=(1000, 7, 3)),),
        lambda Js: sum(np.asarray(H(np.r_[J, -J], np.ones(14)).approx.vertices, float).max() for J in Js),
        lambda Js: sum(corners(np.r_[J, -J], np.ones(14)).max() for J in Js),
    ),
    "clipped-cells": (lambda rng: (rng.uniform(-1, 1, (300, 2)),), clipped_cells, clipped_cells_by_qhull),
    "split-regions": (lambda rng: (rng.normal(size=(14, 3)), rng.normal(size=14) / 2), split, split_by_highs),
    "facet-areas": (lambda rng: (sphere(rng, 300, 3),), facet_areas, facet_areas_by_qhull),
    "sum-of-two": (
        lambda rng: (sphere(rng, 700, 3), sphere(rng, 700, 3)),
        lambda x, y: (V(x) + V(y)).n_vertices,
        lambda x, y: len(hull((x[:, None] + y).reshape(-1, 3)).vertices),
    ),
    "million-points": (
        lambda rng: (rng.normal(size=(10**6, 3)),),
        lambda x: V(x).n_vertices,
        lambda x: len(hull(x).vertices),
    ),
    "volume-2000x3": (
        lambda rng: (sphere(rng, 2000, 3), np.ones(2000)),
        lambda A, b: H(A, b).approx.volume,
        lambda A, b: hull(corners(A, b)).volume,
    ),
    "centroid-30x5": (
        lambda rng: system(rng, 30, 5),
        lambda A, b: (H(A, b) & box(5)).approx.centroid[0],
        lambda A, b: centroid_by_qhull(corners(np.r_[A, np.eye(5), -np.eye(5)], np.r_[b, np.ones(10)]))[0],
    ),
    "fleet": (batteries, fleet, fleet_by_highs),
    "fluxes": (network, fluxes, fluxes_by_highs),
    "lot-sizes": (lot_sizes, plan, plan_by_highs),
    "invariant-set-2": (lambda rng: (spiral(rng, 2, 0.99),), invariant, invariant_by_qhull),
    "invariant-set-5": (lambda rng: (spiral(rng, 5),), invariant, invariant_by_qhull),
    "robust-invariant-set": (lambda rng: (spiral(rng, 3), 0.005), invariant, invariant_by_qhull),
    "sum-of-polygons": (
        lambda rng: (rng.normal(size=(200, 12, 2)),),
        lambda clouds: sum(map(V, clouds)).approx.volume,
        polygons_by_qhull,
    ),
    "disturbed-2": (lambda rng: (spiral(rng, 2), sphere(rng, 5, 2), 40), disturbed, disturbed_by_qhull),
    "disturbed-3": (lambda rng: (spiral(rng, 3), sphere(rng, 6, 3), 10), disturbed, disturbed_by_qhull),
    "sum-in-dimension-5": (
        lambda rng: (sphere(rng, 25, 5), sphere(rng, 25, 5)),
        lambda x, y: (V(x) + V(y)).n_vertices,
        lambda x, y: len(all_sums(x, y)),
    ),
    "tube-6": (
        lambda rng: (spiral(rng, 6), rng.normal(size=(6, 2)), rng.normal(size=(20, 6))),
        tube,
        tube_by_highs,
    ),
    "zonotope-volume": (
        lambda rng: (rng.normal(size=(12, 4)),),
        lambda generators: polytopes.zonotope(generators).approx.volume,
        zonotope_by_qhull,
    ),
}


def table(only: str, output: Path, limit: float) -> None:
    table_of(only, output, limit, WORK, __file__)


def compare(parts: list[str]) -> None:
    for name in (name for name in WORK if any(part in name for part in parts or [""])):
        seconds, answers = [0.0, 0.0], [0.0, 0.0]
        for seed, side in itertools.product((1001, 1), (0, 1)):
            data, started = WORK[name][0](np.random.default_rng(seed)), time.process_time()
            answers[side] = float(WORK[name][1 + side](*data))
            seconds[side] = time.process_time() - started
        verdict = "" if math.isclose(*answers, rel_tol=1e-6) else f"  the answers differ: {answers}"
        print(
            f"{name:22}{seconds[0]:9.4f}{seconds[1]:9.4f}{seconds[0] / seconds[1]:8.1f}{verdict}", flush=True
        )


if __name__ == "__main__":
    if sys.argv[2:] in (["1"], ["2"]):
        measure(sys.argv[1], int(sys.argv[2]), WORK)
    else:
        compare(sys.argv[1:])
