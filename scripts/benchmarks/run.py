"""Time polyshell beside its peers, and print Markdown tables. No time is printed for a wrong answer.

python scripts/benchmarks/run.py [PART...] [--sage PYTHON] [--public FOLDER] [--only TEXT]
"""

import argparse
import statistics
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import instances
import numpy as np
import ours
from answers import ANSWERS, fingerprint, parse
from peers import Peers
from timing import Timing, figure, heading, line, whole_process

from polyshell import Polyhedron, load, polytopes, set_jobs
from polyshell.exact.parallel import in_order
from polyshell.formats.stream import write_stream

METHODS = ("double_description", "reverse_search", "incremental", "primal_dual", "facet_search")
CLOUDS = ("box4-100000-v", "sphere3-20000-v", "knapsack6-100-v", "sphere6-300-v", "floats3-20000-v")
GROWTH = {
    "box4-100000-v": "box4-1000000-v",
    "sphere3-20000-v": "sphere3-200000-v",
    "floats3-20000-v": "floats3-200000-v",
    "cube16-h": "cube20-h",
}
LONG = 600


def checked(timing: Timing, found: Any, expected: Any) -> Timing:
    return timing if timing.note or found == expected else Timing(note="WRONG")


class Benchmark:
    def __init__(self, options: argparse.Namespace, folder: Path) -> None:
        self.options, self.folder = options, folder
        self.peers = Peers(folder, options.sage)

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
        rows = parse(ours.result_path(source))[1]
        if source.stem in ANSWERS["hull"]:
            return checked(timing, fingerprint(rows), ANSWERS["hull"][source.stem]["fingerprint"])
        return checked(timing, is_plausible(source, rows), True)

    def warm(self, source: Path, algorithm: str | None = None, limit: float = LONG) -> tuple[Timing, Any]:
        timing, polyhedron = ours.warm(partial(ours.convert, source, algorithm), limit)
        return self.check(timing, source), polyhedron

    def whole(self, source: Path) -> Timing:
        command = ["convert", source, "-o", ours.result_path(source)]
        timing = whole_process(command, self.folder / "output", LONG)
        if timing.seconds < 3:
            timing = min(timing, whole_process(command, self.folder / "output", LONG))
        return self.check(timing, source)

    def rivals(self, name: str, source: Path) -> dict[str, Timing]:
        """The peer that usually wins goes first. The others stop at twice the best time, or after 1 s."""
        answer = ANSWERS["hull"][name]
        timings: dict[str, Timing] = {}
        for peer in sorted(self.peers.names, key=lambda peer: peer != answer["first_peer"]):
            best = min(timings.values(), default=Timing()).seconds
            limit = LONG if peer == answer["first_peer"] else min(self.options.limit, max(1, 2 * best))
            timing, rows = self.peers.convert(peer, source, limit)
            if timing.seconds < min(1, 1.5 * best):
                timing = min(timing, self.peers.convert(peer, source, limit)[0])
            timings[peer] = checked(timing, fingerprint(rows), answer["fingerprint"])
        return timings

    def hulls(self) -> None:
        heading("Instance", "Warm", "Process", "MB", *self.peers.names, "Lead")
        times = {}
        for name, source in self.files(ANSWERS["hull"]):
            own, whole, rivals = self.warm(source)[0], self.whole(source), self.rivals(name, source)
            best = min(rivals.values(), default=Timing(note="-"))
            lead = "" if best.note else figure(best.seconds / own.seconds)
            line([name, own, whole, f"{whole.megabytes:.0f}", *map(rivals.get, self.peers.names), lead])
            if not best.note and best.seconds >= 0.1:
                times[name] = own.seconds, best.seconds
        if times:
            mean = statistics.geometric_mean(peer / own for own, peer in times.values())
            print(f"\nGeometric mean of the lead, where the best peer needs 0.1 s or more: {figure(mean)}")
        if self.options.chart:
            from chart import draw

            draw(times, self.options.chart)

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
            memory = whole_process(["-c", code], self.folder / "output", LONG).megabytes
            own, polymake = checked(own, list(found.f_vector), expected), Timing(note="-")
            if "polymake" in self.peers.names:
                limit = LONG if name == "thrackle10-h" else self.options.limit
                polymake = checked(*self.peers.bounded_faces(source, limit), [1 + sum(expected)])
            lead = "" if polymake.note else figure(polymake.seconds / graph.seconds)
            line([name, f"{found.n_faces:,}", own, graph, f"{memory:.0f}", polymake, lead])

    def growth(self) -> None:
        heading("Instance", "Rows out", "Warm", "Process", "MB")
        for name, source in self.files(name for pair in GROWTH.items() for name in pair):
            (own, polyhedron), whole = self.warm(source), self.whole(source)
            rows = len(getattr(polyhedron, ours.other_side(source)))
            line([name, f"{rows:,}", own, whole, f"{whole.megabytes:.0f}"])

    def cores(self) -> None:
        heading("Work", "One thread", "Two threads", "Speed-up")
        jobs = [("Control: NumPy alone, in two equal tasks", control)]
        jobs += [(f"{name}, facets", partial(ours.convert, path)) for name, path in self.files(["cut7-v"])]
        for name, path in self.files(["cube20-h"]):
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


def is_plausible(source: Path, rows: list[tuple[int, ...]]) -> bool:
    """Where no exact peer gives an answer: a sample of the rows is valid, and has enough contacts."""
    given = parse(source)[1]
    for row in rows[:: 1 + len(rows) // 3]:
        values = [sum(a * x for a, x in zip(row, other, strict=True)) for other in given]
        if min(values) < 0 or values.count(0) < len(row) - 1:
            return False
    return bool(rows)


def main() -> None:
    parts = ("hulls", "clouds", "methods", "faces", "bounded", "growth", "cores")
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(parts)}; by default all")
    parser.add_argument("--sage", metavar="PYTHON", help="the Python that has Sage and PPL")
    parser.add_argument(
        "--public", type=Path, metavar="FOLDER", help="holds the samples of lrslib and cddlib"
    )
    parser.add_argument("--only", default="", metavar="TEXT", help="the instances whose name has this text")
    parser.add_argument("--limit", type=float, default=10, metavar="SECONDS", help="for peers that trail")
    parser.add_argument("--chart", type=Path, metavar="FILE", help="draw the hull times there")
    options = parser.parse_args()
    for part in set(options.parts) - set(parts):
        parser.error(f"there is no part {part}")
    with tempfile.TemporaryDirectory() as folder:
        benchmark = Benchmark(options, Path(folder))
        for part in options.parts or parts:
            getattr(benchmark, part)()


if __name__ == "__main__":
    main()
