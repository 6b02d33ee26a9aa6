"""Recompute Tables 1 to 5 of Herrmann, Joswig and Pfetsch, "Computing the Bounded Subcomplex of an
Unbounded Polyhedron", with the paper's figures beside ours.

    scripts/run run scripts/bounded_subcomplex_tables.py [TABLE...] [--samples N] [--most-faces N]

m, n and alpha count the facets, vertices and incidences of the projective closure. phi' counts the
bounded faces with the empty one. A star marks a misprint in the paper, corrected here.
"""

import argparse
import math
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial

from polyshell import Polyhedron, polytopes

COLUMNS = ("m", "n", "alpha", "phi'")
DWARFED = {
    5: (11, 26, 130, 12), 10: (21, 101, 1010, 22), 15: (31, 226, 3390, 32), 20: (41, 401, 8020, 42),
    25: (51, 626, 15650, 52), 30: (61, 901, 27030, 62), 35: (71, 1226, 42910, 72),
    40: (81, 1601, 64040, 82), 45: (91, 2026, 91170, 92), 50: (101, 2501, 125050, 102),
    55: (111, 3026, 166430, 112), 60: (121, 3601, 216060, 122), 65: (131, 4226, 274690, 132),
    70: (141, 4901, 343070, 142), 75: (151, 5626, 421950, 152),
}  # fmt: skip
THRACKLE = {
    3: (7, 7, 24, 8), 4: (11, 12, 60, 18), 5: (16, 21, 135, 42), 6: (22, 38, 288, 100),
    7: (29, 71, 602, 240), 8: (37, 136, 1256, 578), 9: (46, 265, 2637, 1394), 10: (56, 522, 5580, 3364),
    11: (67, 1035, 11880, 8120), 12: (79, 2060, 25380, 19602), 13: (92, 4109, 54275, 47322),
}  # fmt: skip
RANDOM_MEANS = {
    5: (16, 21.00, 135.00, 42.00), 6: (22, 37.99, 287.94, 99.92), 7: (29, 70.65, 599.55, 237.20),
    8: (37, 134.95, 1247.60, 568.96), 9: (46, 261.94, 2609.46, 1365.28), 10: (56, 513.55, 5495.50, 3275.68),
    11: (67, 1008.46, 11588.06, 7802.88), 12: (79, 1997.28, 24627.36, 18709.52),
}  # fmt: skip
TROPICAL_CYCLIC = {
    (3, 3): (10, 12, 72, 14), (4, 4): (17, 28, 244, 64), (5, 5): (26, 80, 840, 322),
    (6, 6): (37, 264, 3144, 1684), (7, 7): (50, 938, 12614, 8990), (8, 8): (65, 3448, 52392, 48640),
    (3, 10): (31, 68, 1003, 182), (3, 20): (61, 233, 5903, 762), (3, 30): (91, 498, 17703, 1742),
    (3, 40): (121, 863, 39403, 3122), (3, 50): (151, 1328, 74003, 4902), (3, 60): (181, 1893, 124503, 7082),
    (3, 65): (196, 2213, 156653, 8322), (3, 70): (211, 2558, 193903, 9662),
}  # fmt: skip
PERMUTOHEDRA = {3: (19, 24, 261, 50), 4: (97, 152, 6532, 1424), 5: (601, 1420, 276725, 76282)}
PAPER_SAMPLES = 100

Figures = tuple[float, ...]


def figures(polyhedron: Polyhedron) -> Figures:
    bounded_faces = polyhedron.bounded_subcomplex.n_faces
    closure = polyhedron.projective_closure
    return closure.n_facets, closure.n_vertices, sum(map(len, closure.incidences)), bounded_faces


def thrackle(d: int) -> Polyhedron:
    return polytopes.metric_polyhedron(polytopes.thrackle_metric(d))


def rows(table: int) -> Iterator[tuple[object, Callable[[], Polyhedron], Figures]]:
    if table == 1:
        return ((d, partial(polytopes.dwarfed_cube, d, unbounded=True), row) for d, row in DWARFED.items())
    if table == 2:
        return ((d, partial(thrackle, d), row) for d, row in THRACKLE.items())
    if table == 4:
        return (
            (size, partial(polytopes.tropical_cyclic, *size), row) for size, row in TROPICAL_CYCLIC.items()
        )
    return ((t, partial(polytopes.tropical_permutohedron, t), row) for t, row in PERMUTOHEDRA.items())


def exact_table(table: int, most_faces: float) -> Iterator[tuple[object, list[str], bool]]:
    for size, make, paper in rows(table):
        if max(paper[1], paper[3]) <= most_faces:
            ours = figures(make())
            stars = [" ", " ", "*" if table == 2 and paper[1] >= 136 else " ", " "]
            yield (
                size,
                [f"{a} ({b}){star}" for a, b, star in zip(ours, paper, stars, strict=True)],
                ours == paper,
            )


def sampled_table(samples: int, most_faces: float) -> Iterator[tuple[object, list[str], bool]]:
    """Two means agree if they differ by at most four standard errors, or by one rare metric."""
    for d, paper in RANDOM_MEANS.items():
        if paper[3] <= most_faces:
            metrics = (polytopes.random_metric(d, seed) for seed in range(samples))
            columns = list(zip(*(figures(polytopes.metric_polyhedron(M)) for M in metrics), strict=True))
            means = list(map(statistics.fmean, columns))
            errors = [statistics.stdev(c) * math.sqrt(1 / samples + 1 / PAPER_SAMPLES) for c in columns]
            near = (abs(a - b) <= max(4 * e, b / 1000) for a, b, e in zip(means, paper, errors, strict=True))
            yield d, [f"{a:.2f} ({b:.2f}) " for a, b in zip(means, paper, strict=True)], all(near)


def main() -> int:
    titles = ["dwarfed cubes", "thrackle metrics", "random metrics", "tropical cyclic polytopes"]
    titles.append("tropical permutohedra")
    parser = argparse.ArgumentParser(description="Recompute the tables of Herrmann, Joswig and Pfetsch.")
    parser.add_argument("tables", nargs="*", type=int, metavar="TABLE", help="1 to 5; by default all")
    parser.add_argument("--samples", type=int, default=PAPER_SAMPLES, help="for each row of Table 3")
    parser.add_argument("--most-faces", type=float, default=math.inf, help="skip the rows that have more")
    options = parser.parse_args()
    if not set(options.tables) <= {1, 2, 3, 4, 5} or options.samples < 2:
        parser.error("the tables are 1 to 5, and a mean needs at least 2 samples")
    all_agree = True
    for table in options.tables or range(1, 6):
        print(f"\nTable {table}, {titles[table - 1]}: ours (the paper's)")
        print(f"{'size':>8}", *(f"{name:>21} " for name in COLUMNS), " seconds")
        lines = partial(sampled_table, options.samples) if table == 3 else partial(exact_table, table)
        started = time.perf_counter()
        for size, cells, agree in lines(options.most_faces):
            seconds, started = time.perf_counter() - started, time.perf_counter()
            verdict = "agree" if agree else "DIFFER"
            print(f"{size!s:>8}", *(f"{cell:>22}" for cell in cells), f"{seconds:8.2f}", verdict, flush=True)
            all_agree &= agree
    return 0 if all_agree else 1


if __name__ == "__main__":
    sys.exit(main())
