"""Explicit control laws as parametric quadratic programs, beside PPOPT where it is installed.

Usage: python scripts/benchmarks/control.py [NAME ...]
"""

import contextlib
import io
import sys
import time
from typing import Any

import numpy as np

from polyshell import Polyhedron

INTEGRATOR = np.array([[1.0, 1], [0, 1]]), np.array([[0.5], [1]])
TWO_MASSES = (
    np.array(
        [[0.91, 0.04, 0.29, 0], [0.04, 0.91, 0, 0.29], [-0.57, 0.28, 0.88, 0.04], [0.28, -0.57, 0.04, 0.88]]
    ),
    np.array([[0.04], [0], [0.29], [0]]),
)
WORK = {f"integrator-{n}": (*INTEGRATOR, n) for n in (4, 6, 8, 10)} | {"four-states-3": (*TWO_MASSES, 3)}


def condensed(A: Any, B: Any, horizon: int) -> tuple[Any, Any, Any]:
    """The cost and the constraints on (state, inputs), with states within 5 and inputs within 1."""
    size = len(A)
    inputs, state = np.eye(horizon, size + horizon, size), np.eye(size, size + horizon)
    states = [state]
    for step in range(horizon):
        states.append(A @ states[-1] + B @ inputs[step : step + 1])
    stacked = np.vstack(states)
    limits = np.r_[np.full(len(stacked), 5.0), np.ones(horizon)]
    rows = np.r_[stacked, inputs]
    return stacked.T @ stacked + inputs.T @ inputs, np.r_[rows, -rows], np.r_[limits, limits]


def ours(Q: Any, G: Any, h: Any, size: int) -> int:
    return len(Polyhedron(A=G, b=h).parametric_minimize([0] * (len(Q) - size), range(size), Q).pieces)


def by_ppopt(Q: Any, G: Any, h: Any, size: int) -> int:
    from ppopt.mp_solvers.solve_mpqp import mpqp_algorithm, solve_mpqp
    from ppopt.mpqp_program import MPQP_Program

    has_input, limits = G[:, size:].any(axis=1), h[:, None]
    on_inputs = G[has_input, size:], limits[has_input], np.zeros((len(Q) - size, 1))
    on_state = G[~has_input, :size], limits[~has_input], -G[has_input, :size]
    with contextlib.redirect_stdout(io.StringIO()):
        program = MPQP_Program(*on_inputs, Q[size:, :size], Q[size:, size:], *on_state)
        return len(solve_mpqp(program, mpqp_algorithm.geometric).critical_regions)


def timed(solve: Any, *problem: Any) -> str:
    started = time.perf_counter()
    try:
        count = solve(*problem)
    except ImportError:
        return "not installed"
    return f"{time.perf_counter() - started:.2f} ({count} regions)"


if __name__ == "__main__":
    for solver in (ours, by_ppopt):
        timed(solver, *condensed(*INTEGRATOR, 3), 2)
    print("| Work | polyshell | PPOPT |\n|---|---:|---:|")
    for name in sys.argv[1:] or WORK:
        problem = *condensed(*WORK[name]), len(WORK[name][0])
        print(f"| {name} | {timed(ours, *problem)} | {timed(by_ppopt, *problem)} |", flush=True)
