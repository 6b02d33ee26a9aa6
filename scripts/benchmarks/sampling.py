"""Effective samples a second, preparation included, beside hopsy with PolyRound and cobra's OptGP.

python scripts/benchmarks/sampling.py [--peers PYTHON] [--seconds S] [--volumes] [INSTANCE...]

PYTHON is an interpreter that has hopsy and cobra. The metabolic models come from its cobra. Each program runs
in a process of its own on one core, since the peers lose seconds in starting their pools. CPU time counts
from the arrays to the points, and a peer walks for about S seconds. All are judged by the least bulk
effective size of a coordinate, from ArviZ if PYTHON is given.
"""

import argparse
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

Model = dict[str, Any]
"""The x with `A @ x <= b`, `E @ x == e` and `low <= x <= high`."""

USUAL = ["simplex", "cube", "birkhoff", "stretched", "e_coli_core"]
IN_COBRA = {"e_coli_core": "textbook", "iJO1366": "iJO1366"}
BIRKHOFF_10 = 5091038988117504946842559205930853037841762820367901333706255223000
POINTS = 10_000


def made(name: str) -> Model:
    none, zeros, ones = np.zeros((0, 100)), np.zeros(100), np.ones(100)
    model = {"A": none, "b": zeros[:0], "E": none, "e": zeros[:0], "low": zeros, "high": ones * np.inf}
    scales = np.append(1e-8, ones[1:])
    sums = np.vstack([np.kron(np.eye(10), ones[:10]), np.kron(ones[:10], np.eye(10))])
    changes: dict[str, Model] = {
        "simplex": {"A": ones[None], "b": ones[:1]},
        "cube": {"high": ones},
        "birkhoff": {"E": sums, "e": ones[:20]},
        "stretched": {"A": scales[None], "b": ones[:1]},
    }
    return model | changes[name]


def exported(name: str) -> Model:
    import cobra

    model = cobra.io.load_model(IN_COBRA[name])
    E = cobra.util.create_stoichiometric_matrix(model)
    low, high = np.array([reaction.bounds for reaction in model.reactions]).T
    return {"A": E[:0], "b": low[:0], "E": E, "e": np.zeros(len(E)), "low": low, "high": high}


def polyhedron(model: Model) -> Any:
    from polyshell import Polyhedron

    bounds = list(zip(model["low"], model["high"], strict=True))
    return Polyhedron(A=model["A"], b=model["b"], A_eq=model["E"], b_eq=model["e"], bounds=bounds)


def ours(model: Model, seconds: float) -> Callable[[], Any]:
    from polyshell import polytopes, set_jobs

    set_jobs(1)
    polytopes.Birkhoff_polytope(6).sample(200)  # This loads the machine code.
    return lambda: polyhedron(model).sample(POINTS, seed=1).reshape(16, POINTS // 16, -1)


def for_about(seconds: float, walk: Callable[[int], Any]) -> Any:
    """Draws indexed by chain, step and coordinate, from two calls: the first tells the speed."""
    started = time.process_time()
    first = walk(20)
    count = int(20 * seconds / (time.process_time() - started))
    return np.concatenate([first, walk(min(max(count, 20), 50_000))], axis=1)


def with_hopsy(model: Model, seconds: float) -> Callable[[], Any]:
    import hopsy

    def run() -> Any:
        eye = np.eye(len(model["low"]))
        A, b = np.vstack([model["A"], -eye, eye]), np.concatenate([model["b"], -model["low"], model["high"]])
        problem = hopsy.Problem(A[np.isfinite(b)], b[np.isfinite(b)])
        if len(model["E"]):
            problem = hopsy.add_equality_constraints(problem, model["E"], model["e"])
        problem = hopsy.round(problem)
        start, dim = hopsy.compute_chebyshev_center(problem), problem.A.shape[1]
        kind = hopsy.UniformCoordinateHitAndRunProposal
        chain = hopsy.MarkovChain(problem, kind, starting_point=start)
        random = hopsy.RandomNumberGenerator(1)
        thinning = dim  # More would waste steps on the cube, and less would save none elsewhere.
        return for_about(seconds, lambda n: hopsy.sample(chain, random, n, thinning)[1])

    return run


def with_optgp(model: Model, seconds: float) -> Callable[[], Any]:
    import cobra
    from cobra.sampling import OptGPSampler

    # An inequality becomes an equation with a slack reaction. OptGP needs finite bounds.
    count, dim = model["A"].shape
    E = np.block([[model["A"], np.eye(count)], [model["E"], np.zeros((len(model["E"]), count))]])
    low, high = np.append(model["low"], [0] * count), np.append(model["high"], [np.inf] * count)
    network = cobra.Model()
    metabolites = [cobra.Metabolite(f"m{i}") for i in range(len(E))]
    sides = np.append(model["b"], model["e"])
    columns = zip([*E.T, -sides], [*low, 1], [*np.minimum(high, 1e9), 1], strict=True)
    reactions = []
    for index, (column, lower, upper) in enumerate(columns):
        reactions.append(cobra.Reaction(f"r{index}", lower_bound=float(lower), upper_bound=float(upper)))
        reactions[-1].add_metabolites({metabolites[i]: float(column[i]) for i in np.flatnonzero(column)})
    network.add_reactions(reactions)

    def run() -> Any:
        sampler = OptGPSampler(network, processes=1, seed=1)
        return for_about(seconds, lambda n: sampler.sample(n).to_numpy()[:, :dim].reshape(1, n, dim))

    return run


PROGRAMS = {"polyshell": ours, "hopsy": with_hopsy, "OptGP": with_optgp}


def effective_size(draws: Any) -> float:
    sizes = np.ptp(draws, axis=(0, 1))
    draws = draws[:, :, sizes > 1e-7]
    try:
        import arviz
    except ImportError:
        from polyshell.algorithms.sampling.diagnostics import effective_share

        return effective_share(draws) * draws[:, :, 0].size
    return float(arviz.ess(arviz.convert_to_dataset(draws)).x.min())


def serve(task: str, name: str, folder: Path, seconds: float) -> float:
    """One task of a child process."""
    if task == "export":
        np.savez(folder / "model.npz", **(exported(name) if name in IN_COBRA else made(name)))
        return 0.0
    if task == "judge":
        return effective_size(np.load(folder / "draws.npy"))
    run = PROGRAMS[task](dict(np.load(folder / "model.npz")), seconds)
    started = time.process_time()
    draws = run()
    taken = time.process_time() - started
    np.save(folder / "draws.npy", draws)
    return taken


def compare(name: str, options: argparse.Namespace, folder: str) -> dict[str, float]:
    def child(task: str) -> float:
        python = sys.executable if task == "polyshell" else options.peers or sys.executable
        command = [python, __file__, name, "--serve", task, folder, "--seconds", str(options.seconds)]
        output = subprocess.run(command, capture_output=True, check=True, timeout=options.timeout).stdout
        return json.loads(output.splitlines()[-1])

    child("export")
    rates = {}
    for program in options.programs if options.peers else ["polyshell"]:
        try:
            seconds, size = child(program), child("judge")
        except subprocess.SubprocessError as error:
            lines = (getattr(error, "stderr", None) or b"").decode().splitlines()
            reason = ["too slow"] if isinstance(error, subprocess.TimeoutExpired) else lines[-1:] or ["?"]
            print(f"| {name} | {program} | failed: {reason[0][:70]} | | |", flush=True)
            continue
        rates[program] = size / seconds
        print(f"| {name} | {program} | {seconds:.2f} | {size:,.0f} | {size / seconds:,.1f} |", flush=True)
    return rates


def volumes() -> None:
    truths = {"cube": 0.0, "birkhoff": math.log(BIRKHOFF_10 * 10**9) - math.lgamma(82)}
    for name, truth in truths.items():
        started = time.process_time()
        estimate = polyhedron(made(name)).estimate_volume(0.1, seed=1, relative=True)
        error = math.expm1(estimate.log_value - truth)
        print(f"{name}: {estimate}, off by {error:+.1%}, in {time.process_time() - started:.1f} CPU seconds")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("instances", nargs="*", metavar="INSTANCE", help=f"{', '.join(USUAL)} or iJO1366")
    parser.add_argument("--peers", metavar="PYTHON", type=os.path.abspath)
    parser.add_argument("--programs", nargs="+", choices=PROGRAMS, default=list(PROGRAMS))
    parser.add_argument("--seconds", type=float, default=5.0, metavar="S")
    parser.add_argument("--timeout", type=float, default=600.0, help="for each program on each instance")
    parser.add_argument("--volumes", action="store_true", help="also estimate two volumes to 10%%")
    parser.add_argument("--serve", nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.serve:
        print(
            json.dumps(serve(options.serve[0], options.instances[0], Path(options.serve[1]), options.seconds))
        )
        return
    print("| Instance | Program | Seconds | Effective size | A second |\n|---|---|---|---|---|")
    factors = []
    with tempfile.TemporaryDirectory() as folder:
        for name in options.instances or [name for name in USUAL if options.peers or name not in IN_COBRA]:
            rates = compare(name, options, folder)
            if (own := rates.pop("polyshell", None)) and rates:
                factors.append(own / max(rates.values()))
    if factors:
        print(f"Geometric mean over the best peer: {math.prod(factors) ** (1 / len(factors)):.1f} times")
    if options.volumes:
        volumes()


if __name__ == "__main__":
    main()
