"""Time polyshell beside its peers, and print Markdown tables. No time is printed for a wrong answer.

python scripts/benchmarks/run.py [PART...] [--sage PYTHON] [--public FOLDER] [--only TEXT] [--quick]
"""

import argparse
import hashlib
import shutil
import sys
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import ours  # isort: skip (It puts this checkout's polyshell on the path.)

import floats
import hard
import instances
import jobs as whole_jobs
import numpy as np
import questions
from answers import ANSWERS, fingerprint, is_plausible, parse
from machine_code import freshly_built
from peers import Peers
from timing import Timing, checked, figure, heading, line, run, whole_process, write_byte_code
from verdicts import Hull, judge

from polyshell import Polyhedron, load, polytopes, set_jobs
from polyshell.formats.stream import write_stream
from polyshell.runtime.parallel import in_order

METHODS = ("double_description", "reverse_search", "incremental", "primal_dual", "facet_search")
CLOUDS = ("box4-100000-v", "sphere3-20000-v", "knapsack6-100-v", "sphere6-300-v", "floats3-20000-v")
GROWTH = {
    "box4-100000-v": "box4-1000000-v",
    "sphere3-20000-v": "sphere3-200000-v",
    "floats3-20000-v": "floats3-200000-v",
    "cube16-h": "cube20-h",
}
LONG = 600


class Benchmark:
    def __init__(self, options: argparse.Namespace, folder: Path) -> None:
        self.options, self.folder = options, folder
        self.peers = Peers(folder, options.sage)
        self.output = folder / "output"
        self.all_hold = True
        self._is_right: dict[tuple[Path, bytes], bool] = {}

    def files(self, names: Iterable[str]) -> Iterator[tuple[str, Path]]:
        for name in names:
            if self.options.only in name and (
                path := instances.write(name, self.folder, self.options.public)
            ):
                yield name, path

    def check(self, timing: Timing, source: Path) -> Timing:
        """The timing of a conversion, if the file that it wrote is right."""
        if timing.note:
            return timing
        result = ours.result_path(source)
        seen = source, hashlib.sha256(result.read_bytes()).digest()
        if seen not in self._is_right:
            rows, known = parse(result)[1], ANSWERS["hull"].get(source.stem)
            right = fingerprint(rows) == known["fingerprint"] if known else is_plausible(source, rows)
            self._is_right[seen] = right
        return checked(timing, self._is_right[seen], True)

    def warm(self, source: Path, algorithm: str | None = None, limit: float = LONG) -> tuple[Timing, Any]:
        timing, polyhedron = ours.warm(partial(ours.convert, source, algorithm), limit)
        return self.check(timing, source), polyhedron

    def command(self, source: Path, limit: float = LONG, **settings: str) -> Timing:
        result = ours.result_path(source)
        result.unlink(missing_ok=True)
        return self.check(
            whole_process(["convert", source, "-o", result], self.output, limit, **settings), source
        )

    def whole(self, source: Path) -> tuple[Timing, float]:
        """The best of a few commands, and the best time to import NumPy in turns with them."""
        timings, imports = [], []
        while len(timings) < 5 and (len(timings) < 2 or sum(timing.seconds for timing in timings) < 1.5):
            timings.append(self.command(source))
            imports.append(run([sys.executable, "-c", "import numpy"], self.output, LONG).seconds)
        failed = [timing for timing in timings if timing.note]
        return min(failed or timings)._replace(used_numba=any(t.used_numba for t in timings)), min(imports)

    def first_run(self, source: Path) -> Timing:
        """The command with no machine code but what an install compiles."""
        if self.options.no_first_runs:
            return Timing(note="-")
        with tempfile.TemporaryDirectory() as folder:
            shutil.copytree(freshly_built(), folder, dirs_exist_ok=True)
            return self.command(source, POLYSHELL_KERNELS=folder)

    def rivals(self, name: str, source: Path) -> dict[str, Timing]:
        """The peers that usually win go first. The others stop at twice the best time, or after 1 s."""
        answer, quick = ANSWERS["hull"][name], self.options.quick
        contenders = [peer for peer in answer["contenders"] if peer in self.peers.names]
        others = [peer for peer in self.peers.names if peer not in contenders]
        if quick:
            others = [] if contenders else [peer for peer in others if peer == "normaliz"] or others[:1]
        timings: dict[str, Timing] = {}
        for peer in contenders + others:
            best = min(timings.values(), default=Timing()).seconds
            limit = min(self.options.limit, max(1, 2 * best))
            limit = LONG if peer in contenders[:1] and not quick else limit
            timing, rows = self.peers.convert(peer, source, limit)
            if timing.seconds < min(1, 1.5 * best) and not (quick and peer == "polymake"):
                timing = min(timing, self.peers.convert(peer, source, limit)[0])
            timings[peer] = checked(timing, fingerprint(rows), answer["fingerprint"])
        return timings

    def hulls(self) -> None:
        heading("Instance", "Process", "Warm", "First run", "MB", *self.peers.names, "Lead")
        hulls = []
        for name, source in self.files(ANSWERS["hull"]):
            warm, (whole, numpy) = self.warm(source)[0], self.whole(source)
            rivals = self.rivals(name, source)
            valid = [timing for timing in rivals.values() if timing.at_least]
            best = min(valid, key=lambda timing: (timing.seconds, timing.at_least), default=Timing(note="-"))
            hulls.append(hull := Hull(name, whole, warm, best, numpy, self.first_run(source)))
            peers = (rivals.get(peer, "-") for peer in self.peers.names)
            line([name, whole, warm, hull.first, f"{whole.megabytes:.0f}", *peers, hull.lead])
        self.all_hold &= judge(hulls)
        if self.options.chart:
            from chart import draw

            draw(hulls, self.options.chart)

    def hard(self) -> None:
        hard.tables(self.options, self.peers, self.folder)

    def floats(self) -> None:
        floats.table(self.options.only, self.output, 6 * self.options.limit)

    def jobs(self) -> None:
        whole_jobs.table(self.options.only, self.output, 6 * self.options.limit)

    def questions(self) -> None:
        questions.table(self.options.only, self.output)

    def loops(self) -> None:
        """The fixed cost of a small object, and of a question to one."""
        heading("Work", "Times", "Milliseconds each")
        random = np.random.default_rng(0)
        clouds, points = (
            random.integers(-99, 100, (200, 10, 3)).tolist(),
            random.integers(-99, 100, (2000, 3)),
        )
        polytope = Polyhedron(vertices=clouds[0])
        facets, listed = np.array(polytope.facets, np.int64), points.tolist()
        counting, counts = ours.warm(lambda: [Polyhedron(vertices=cloud).f_vector for cloud in clouds])
        counting = checked(counting, {v - e + f for v, e, f in counts}, {2})
        testing, inside = ours.warm(lambda: [point in polytope for point in listed])
        testing = checked(
            testing, inside, (facets[:, 0] + points @ facets[:, 1:].T >= 0).all(axis=1).tolist()
        )
        for title, times, timing in (
            ("The f-vector of ten points in R^3", len(clouds), counting),
            ("`x in P`", len(points), testing),
        ):
            line([title, times, timing.note or figure(1000 * timing.seconds / times)])

    def clouds(self) -> None:
        heading("Instance", "File to file", "Hull alone", "Qhull", "Ratio")
        for name, source in self.files(CLOUDS):
            own, polyhedron = self.warm(source)
            hull, qhull = sum(step.seconds for step in polyhedron.history), self.peers.qhull(source, LONG)
            line([name, own, own.note or figure(hull), qhull, qhull.note or figure(hull / qhull.seconds)])

    def methods(self) -> None:
        heading("Instance", "Automatic", "Its choice", *METHODS, "Automatic / best")
        for name, source in self.files(ANSWERS["hull"]):
            auto, polyhedron = self.warm(source)
            each = [self.warm(source, method, max(0.5, 2 * auto.seconds))[0] for method in METHODS]
            line([name, auto, ours.chosen(polyhedron), *each, figure(auto.seconds / min(each).seconds)])

    def faces(self) -> None:
        heading("Instance", "Kind", "With checks", "Count alone", "Sage", "Leads")
        for name, source in self.files(ANSWERS["f_vector"]):
            full = load(source)
            incidences, expected = list(map(sorted, full.incidences)), ANSWERS["f_vector"][name]
            own, counted = ours.warm(partial(with_f_vector, incidences))
            own, sage = checked(own, list(counted.f_vector), expected), Timing(note="-")
            alone = own._replace(seconds=sum(step.seconds for step in counted.history))
            if self.peers.sage:
                sage = checked(*self.peers.f_vector(incidences, LONG), expected)
            kind = "simple" if full.is_simple else "simplicial" if full.is_simplicial else ""
            leads = ", ".join(figure(sage.seconds / timing.seconds) for timing in (own, alone))
            line([name, kind, own, alone, sage, sage.note or own.note or leads])

    def bounded(self) -> None:
        heading("Instance", "Faces", "Warm", "With networkx", "MB", "polymake", "Lead")
        for name, source in self.files(ANSWERS["bounded_subcomplex"]):
            expected = ANSWERS["bounded_subcomplex"][name]
            own, found = ours.warm(lambda source=source: load(source).bounded_subcomplex)
            graph = ours.warm(lambda source=source: load(source).bounded_subcomplex.hasse_diagram)[0]
            code = f"load({str(source)!r}).bounded_subcomplex.hasse_diagram"
            memory = whole_process(["-c", code], self.output, LONG).megabytes
            own, polymake = checked(own, list(found.f_vector), expected), Timing(note="-")
            if "polymake" in self.peers.names:
                limit = LONG if name == "thrackle10-h" else self.options.limit
                polymake = checked(*self.peers.bounded_faces(source, limit), [1 + sum(expected)])
            lead = "" if polymake.note else figure(polymake.seconds / graph.seconds)
            line([name, f"{found.n_faces:,}", own, graph, f"{memory:.0f}", polymake, lead])

    def growth(self) -> None:
        heading("Instance", "Rows out", "Warm", "Process", "MB")
        for name, source in self.files(name for pair in GROWTH.items() for name in pair):
            (own, polyhedron), whole = self.warm(source), self.whole(source)[0]
            rows = len(getattr(polyhedron, ours.other_side(source)))
            line([name, f"{rows:,}", own, whole, f"{whole.megabytes:.0f}"])

    def cores(self) -> None:
        heading("Work", "One thread", "Two threads", "Speed-up")
        jobs = [("Control: NumPy alone, in two equal tasks", control)]
        for name, path in self.files(["cut7-v"]):
            jobs.append((f"{name}, by double description", partial(ours.convert, path, METHODS[0])))
        for name, path in self.files(["cube20-h", "cyclic12-26-v"]):
            jobs.append((f"{name}, streamed", partial(streamed, path)))
        for name, path in self.files(["cut6-v"]):
            prism = Polyhedron(vertices=(load(path) * polytopes.simplex(2)).vertices).incidences
            jobs.append(
                (f"{name} times a triangle, f-vector", lambda sets=prism: with_f_vector(sets).f_vector)
            )
        for title, work in jobs:
            set_jobs(1)
            one, first = ours.warm(work)
            set_jobs(2)
            two, second = ours.warm(work)
            line([title, one, checked(two, first, second), figure(one.seconds / two.seconds)])
        set_jobs(None)


def with_f_vector(incidences: Any) -> Polyhedron:
    polyhedron = Polyhedron(incidences=incidences, far_face=[])
    polyhedron.compute("f_vector")
    return polyhedron


def streamed(source: Path) -> int:
    write_stream(load(source), str(ours.result_path(source)))
    return zlib.crc32(ours.result_path(source).read_bytes())


def control() -> list[float]:
    """Work that scales perfectly, to show what a shared machine gives two threads at the moment."""
    return list(in_order(lambda _: sum(np.sin(np.arange(1e5)).sum() for _ in range(1500)), range(2)))


def main() -> int:
    parts = "hulls hard floats jobs questions loops clouds methods faces bounded growth cores".split()  # noqa: SIM905
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(parts)}; by default all")
    parser.add_argument("--sage", metavar="PYTHON", help="the Python that has Sage and PPL")
    parser.add_argument(
        "--public", type=Path, metavar="FOLDER", help="holds the samples of lrslib and cddlib"
    )
    parser.add_argument("--only", default="", metavar="TEXT", help="the instances whose name has this text")
    parser.add_argument("--limit", type=float, default=10, metavar="SECONDS", help="for peers that trail")
    parser.add_argument(
        "--quick", action="store_true", help="run only the peers that can be best, up to --limit"
    )
    parser.add_argument("--no-first-runs", action="store_true", help="skip the runs as just after an install")
    parser.add_argument("--chart", type=Path, metavar="FILE", help="draw the hull times there")
    options = parser.parse_args()
    for part in set(options.parts) - set(parts):
        parser.error(f"there is no part {part}")
    write_byte_code()
    with tempfile.TemporaryDirectory() as folder:
        benchmark = Benchmark(options, Path(folder))
        if failure := whole_process(["compile"], benchmark.output, 10 * LONG).note:
            sys.exit(f"polyshell compile: {failure}")
        for part in options.parts or parts:
            getattr(benchmark, part)()
    return 0 if benchmark.all_hold else 1


if __name__ == "__main__":
    sys.exit(main())
