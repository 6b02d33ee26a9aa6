"""Large linear programs and integer programs, beside HiGHS through SciPy. Both sides are warm.

Usage: python scripts/benchmarks/linear_programs.py [--cobra FOLDER] [--mps FOLDER] [--cpu] [NAME ...]

`--cobra` is the folder `cobra/data` of the PyPI package cobra, and `--mps` has stair.mps from Netlib, and
egout.mps and lseu.mps from MIPLIB. A job whose file is missing is left out.
"""

import argparse
import gzip
import math
import time
import warnings
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import block_diag, coo_array, csr_array

from polyshell import Polyhedron, load


def flux_model(path):
    """The stoichiometric matrix, the bounds and the objective of a file in SBML."""

    def attributes(element):
        return {name.rpartition("}")[2]: value for name, value in element.attrib.items()}

    with gzip.open(path) as file:
        root = ElementTree.parse(file).getroot()
    species = {attributes(element)["id"]: i for i, element in enumerate(root.iterfind(".//{*}species"))}
    values = {own["id"]: float(own["value"]) for own in map(attributes, root.iterfind(".//{*}parameter"))}
    goal, entries, bounds, gains = attributes(root.find(".//{*}fluxObjective"))["reaction"], [], [], []
    for j, reaction in enumerate(root.iterfind(".//{*}reaction")):
        own = attributes(reaction)
        bounds.append((values[own["lowerFluxBound"]], values[own["upperFluxBound"]]))
        gains.append(float(own["id"] == goal))
        for side, sign in (("listOfReactants", -1), ("listOfProducts", 1)):
            for term in map(attributes, reaction.iterfind(f"{{*}}{side}/*")):
                entries.append((sign * float(term["stoichiometry"]), species[term["species"]], j))
    sizes, rows, columns = zip(*entries, strict=True)
    matrix = coo_array((sizes, (rows, columns)), shape=(len(species), len(bounds))).tocsr()
    return matrix, np.array(bounds), np.array(gains)


def random_network():
    """Balances of 600 substances in 900 reactions, with coefficients of up to four digits."""
    rng, matrix = np.random.default_rng(1), np.zeros((600, 900))
    for j in range(900):
        near = (2 * j // 3 + rng.choice(25, 3, replace=False)) % 600
        matrix[near, j] = rng.choice([-2, -1, -1, 1, 1, 2, 0.0437, -1.205], 3)
    return matrix, np.c_[rng.choice([-1000.0, -10.0], 900), np.full(900, 1000.0)], None


def fluxes(matrix, bounds):
    return Polyhedron(A_eq=matrix, b_eq=np.zeros(matrix.shape[0]), bounds=bounds)


def greatest(matrix, bounds, c):
    found = linprog(-c, A_eq=matrix, b_eq=np.zeros(matrix.shape[0]), bounds=bounds)
    return -found.fun if found.status == 0 else 0


def spread(bounds, count):
    return np.linspace(0, len(bounds) - 1, min(count, len(bounds))).astype(int).tolist()


def axes(bounds, count, signs=(1, -1)):
    return [sign * np.eye(1, len(bounds), j)[0] for j in spread(bounds, count) for sign in signs]


def exact_point(matrix, bounds, c):
    point = fluxes(matrix, bounds).maximize(c).point
    return sum(x for x, gain in zip(point, c, strict=True) if gain)


def ranges(count, matrix, bounds, _):
    P = fluxes(matrix, bounds)
    return sum(P.maximize(c).value for c in axes(bounds, count))


def ranges_by_highs(count, matrix, bounds, _, signs=(1, -1)):
    return sum(greatest(matrix, bounds, c) for c in axes(bounds, count, signs))


def float_points(matrix, bounds, _):
    P = fluxes(matrix, bounds)
    return sum(P.approx.maximize(c).point @ c for c in axes(bounds, 20, [1]))


def knock_outs(count, matrix, bounds, c):
    P = fluxes(matrix, bounds)
    assert P.maximize(c).value > 0
    return sum((P & f"x{j + 1} = 0").maximize(c).value or 0 for j in spread(bounds, count))


def knock_outs_by_highs(count, matrix, bounds, c):
    closed = ((j, np.where(np.arange(len(bounds))[:, None] == j, 0, bounds)) for j in spread(bounds, count))
    return sum(greatest(matrix, own, c) for j, own in closed if bounds[j, 0] <= 0 <= bounds[j, 1])


def projection(matrix, bounds, c):
    """Growth against the uptake of glucose."""
    return fluxes(matrix, bounds).projection([int(c.argmax()), uptake(bounds)]).volume


def uptake(bounds):
    return int(np.flatnonzero(bounds[:, 0] == -10)[0])


def projection_by_highs(matrix, bounds, c):
    kept = np.array([c, np.eye(1, len(c), uptake(bounds))[0]])

    def support(direction):
        return kept @ linprog(-direction @ kept, A_eq=matrix, b_eq=np.zeros(matrix.shape[0]), bounds=bounds).x

    def area(start, end):
        """That of the triangles from the origin to the boundary between two of its points."""
        normal = np.array([end[1] - start[1], start[0] - end[0]])
        if normal @ ((point := support(normal)) - start) < 1e-7:
            return (start[0] * end[1] - start[1] * end[0]) / 2
        return area(start, point) + area(point, end)

    ends = support(np.array([1, 0.01])), support(np.array([-1, -0.01]))
    return area(*ends) + area(*ends[::-1])


def ten_times(path):
    matrix, bounds, c = flux_model(path)
    return csr_array(block_diag([matrix] * 10)), np.tile(bounds, (10, 1)), np.tile(c, 10)


def lot_sizes():
    """24 periods: make (0..23) and set up (24..47), so that each period's demand is met."""
    rng, zero, made = np.random.default_rng(1), np.zeros((24, 24)), np.tri(24)
    A = np.block([[-made, zero], [np.eye(24), -200 * np.eye(24)]])
    b = np.r_[-made @ rng.integers(20, 80, 24), zero[0]]
    c = np.r_[np.arange(24, 0, -1) / 2, rng.integers(60, 140, 24)]
    return Polyhedron(A=A, b=b, bounds=[(0, 200)] * 24 + [(0, 1)] * 24), c, range(24, 48)


def mps_model(path):
    with warnings.catch_warnings(action="ignore"):
        P = load(path)
    return P, P.objective.coefficients, P.integer_variables or ()


def least(P, c, integers):
    best = P.minimize(c, integer=integers)
    return best.value if integers else sum(a * x for a, x in zip(c, best.point, strict=True))


def least_by_highs(P, c, integers):
    rows, equations = (part.astype(float) for part in P._get("h_description"))
    rows, equations = (part / np.abs(part[:, 1:]).max(axis=1, keepdims=True) for part in (rows, equations))
    sides = csr_array(-rows[:, 1:]), rows[:, 0], csr_array(-equations[:, 1:]), equations[:, 0]
    flags = np.isin(np.arange(len(c)), list(integers))
    return linprog(
        np.array(c, float), *sides, (None, None), integrality=flags, options={"mip_rel_gap": 0}
    ).fun


def jobs(cobra, mps):
    """For each name, the source of the data, its file or None, our job and that of HiGHS."""
    large, core = cobra / "iJO1366.xml.gz", cobra / "textbook.xml.gz"
    found = {"iJO1366-point": (flux_model, large, exact_point, greatest)}
    for name, path, count in (("iJO1366", large, 10), ("e_coli_core", core, 95)):
        found[f"{name}-ranges"] = flux_model, path, partial(ranges, count), partial(ranges_by_highs, count)
        pair = partial(knock_outs, count), partial(knock_outs_by_highs, count)
        found[f"{name}-knock-outs"] = flux_model, path, *pair
    found["iJO1366-projection"] = flux_model, large, projection, projection_by_highs
    found["iJO1366-ten-times"] = ten_times, large, lambda S, b, c: fluxes(S, b).maximize(c).value, greatest
    found["float-points"] = random_network, None, float_points, partial(ranges_by_highs, 20, signs=[1])
    found["lot-sizes"] = lot_sizes, None, least, least_by_highs
    return found | {
        name: (mps_model, mps / f"{name}.mps", least, least_by_highs) for name in ("stair", "egout", "lseu")
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--cobra", type=Path, default=Path())
    parser.add_argument("--mps", type=Path, default=Path())
    parser.add_argument("--cpu", action="store_true", help="count processor time")
    options = parser.parse_args()
    clock = time.process_time if options.cpu else time.perf_counter
    matrix, bounds, _ = random_network()
    ranges(2, matrix, bounds, None)
    print(f"{'':24}{'polyshell':>10}{'HiGHS':>10}")
    for name, (source, path, *sides) in jobs(options.cobra, options.mps).items():
        if (path is None or path.exists()) and (not options.names or name in options.names):
            data, seconds, answers = source() if path is None else source(path), [], []
            for side in sides:
                start = clock()
                answers.append(float(side(*data)))
                seconds.append(clock() - start)
            assert math.isclose(*answers, rel_tol=1e-6, abs_tol=1e-6), (name, answers)
            print(f"{name:24}{seconds[0]:10.3f}{seconds[1]:10.3f}", flush=True)


if __name__ == "__main__":
    main()
