"""`with_sage.py TASK RESULT ARGUMENTS...` runs in Sage's Python: it writes RESULT and prints its time."""

import json
import sys
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

TASK, RESULT, *ARGUMENTS = sys.argv[1:]
if TASK == "ppl":
    import ppl
else:
    try:
        from sage.all import QQ, Polyhedron
    except ImportError:
        from sage.all__sagemath_polyhedra import QQ, Polyhedron
    from sage.geometry.polyhedron.combinatorial_polyhedron.base import CombinatorialPolyhedron

    Polyhedron(vertices=[[0, 0], [0, 1], [1, 0]], base_ring=QQ).f_vector()

Rows = list[list[int]]


def by_ppl(kind: str, plain: Rows, linear: Rows) -> Iterable[Any]:
    if kind == "H":
        system = ppl.Constraint_System()
        for number, row in enumerate(plain + linear):
            form = ppl.Linear_Expression(row[1:], row[0])
            system.insert(form >= 0 if number < len(plain) else form == 0)
        found = ppl.C_Polyhedron(system).minimized_generators()
        return ((g.divisor() if g.is_point() else 0, *g.coefficients()) for g in found)
    system = ppl.Generator_System()
    for row in plain:
        system.insert(ppl.point(ppl.Linear_Expression(row[1:], 0), row[0]))
    return (
        (c.inhomogeneous_term(), *c.coefficients()) for c in ppl.C_Polyhedron(system).minimized_constraints()
    )


def by_sage(kind: str, plain: Rows, linear: Rows) -> Iterable[Any]:
    if kind == "H":
        P = Polyhedron(ieqs=plain, eqns=linear, base_ring=QQ)
        return [(1, *v) for v in P.vertices_list()] + [(0, *r) for r in P.rays_list()]
    return Polyhedron(
        vertices=[[QQ(x) / row[0] for x in row[1:]] for row in plain], base_ring=QQ
    ).inequalities_list()


if TASK == "f_vector":
    incidences = json.loads(Path(ARGUMENTS[0]).read_text())
    started = time.perf_counter()
    rows = [CombinatorialPolyhedron(incidences).f_vector()[1:-1]]
else:
    started = time.perf_counter()
    tables = (
        [list(map(int, line.split())) for line in Path(p).read_text().splitlines()] for p in ARGUMENTS[1:]
    )
    rows = (by_ppl if TASK == "ppl" else by_sage)(ARGUMENTS[0], *tables)
Path(RESULT).write_text("".join(" ".join(map(str, row)) + "\n" for row in rows))
print(time.perf_counter() - started)
