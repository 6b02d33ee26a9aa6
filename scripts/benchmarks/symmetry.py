"""Find the facet orbits of cut polytopes from bare shuffled rows, and check the published counts.

    python scripts/benchmarks/symmetry.py K7 K144
    python scripts/benchmarks/symmetry.py K8 --seconds 1800 --checkpoint k8.state

A run that is stopped, by the limit or by Ctrl-C, tells how far it came and where the time went.
"""

import argparse
import random
import sys
import threading
import time
from collections import Counter
from itertools import combinations, product
from pathlib import Path
from types import FrameType

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from polyshell import Polyhedron, use_cache
from polyshell.runtime.progress import Activity, running

# The parts of a complete multipartite graph, then its orbits and facets (Deza and Dutour Sikirić).
INSTANCES = {
    "K6": ((1,) * 6, 3, 368),
    "K7": ((1,) * 7, 11, 116_764),
    "K133": ((1, 3, 3), 3, 684),
    "K134": ((1, 3, 4), 6, 12_480),
    "K144": ((1, 4, 4), 175, 36_391_264),
    "K8": ((1,) * 8, 147, 217_093_472),
}

# Time counts for the outermost of these functions that is running.
PHASES = {
    "small_facets": "first facets",
    "converted": "plain conversions of faces",
    "_sets": "turning around ridges",
    "canonical_keys": "canonical images of sets",
    "linear_symmetries": "groups of faces",
    "canonical_order": "groups of faces",
    "chain": "chains of stabilisers",
    "by_balinski": "Balinski's criterion",
    "first": "representatives",
    "save": "checkpoints",
}


def cuts(parts: tuple[int, ...]) -> list[list[int]]:
    labels = [label for label, size in enumerate(parts) for _ in range(size)]
    edges = [(i, j) for i, j in combinations(range(len(labels)), 2) if labels[i] != labels[j]]
    rows = [[side[i] ^ side[j] for i, j in edges] for side in product((0, 1), repeat=len(labels)) if side[0]]
    return random.Random(0).sample(rows, len(rows))


def phase_of(frame: FrameType | None) -> str | None:
    """What a thread is doing, or None if it waits."""
    if frame is None or frame.f_code.co_name in ("wait", "rings_within", "_serve"):
        return None
    phase = "the rest"
    while frame is not None:
        phase, frame = PHASES.get(frame.f_code.co_name, phase), frame.f_back
    return phase


class Observer(threading.Thread):
    """Samples the other threads, and prints the state of the recursion from time to time."""

    def __init__(self, every: float) -> None:
        super().__init__(daemon=True)
        self.every, self.samples, self.state = every, Counter[str](), ""
        self.stopped = threading.Event()

    def run(self) -> None:
        started, due = time.monotonic(), self.every
        while not self.stopped.wait(0.05):
            frames = [frame for ident, frame in sys._current_frames().items() if ident != self.ident]
            self.samples.update(filter(None, map(phase_of, frames)))
            cones = [work for work in list(running) if work.label.startswith("orbits") and work.total]
            lines = [f"  {w.label}: {w.done} of {w.total} treated, {w.found:,} facets" for w in cones]
            self.state = "\n".join(lines) or self.state
            if time.monotonic() - started > due:
                print(f"after {due:.0f} s:\n{self.state}", flush=True)
                due += self.every


def measure(name: str, options: argparse.Namespace) -> bool:
    parts, *expected = INSTANCES[name]
    polytope, observer = Polyhedron(vertices=cuts(parts)), Observer(options.every)

    def watch(work: Activity) -> None:
        if work.seconds > options.seconds:
            raise KeyboardInterrupt

    observer.start()
    started, used, found = time.perf_counter(), time.process_time(), None
    try:
        with Activity(name, watch):
            if options.checkpoint:
                polytope.compute("facet_orbits", "adjacency_decomposition", checkpoint=options.checkpoint)
            found = [len(polytope.facet_orbits), sum(polytope.facet_orbits.sizes)]
        verdict = f"{found[1]:,} facets in {found[0]} orbits, {'right' if found == expected else 'WRONG'}"
    except KeyboardInterrupt:
        verdict = f"stopped; {expected[1]:,} facets in {expected[0]} orbits are expected\n{observer.state}\n"
    observer.stopped.set()
    print(
        f"{name}: {verdict} ({time.perf_counter() - started:.2f} s, {time.process_time() - used:.2f} s CPU)"
    )
    for phase, count in observer.samples.most_common():
        print(f"  {count / observer.samples.total():4.0%} {phase}")
    if options.plain:
        started, used = time.perf_counter(), time.process_time()
        Polyhedron(vertices=cuts(parts)).compute("facets", "double_description")
        print(f"  plain: {time.perf_counter() - started:.2f} s, {time.process_time() - used:.2f} s CPU")
    return found in (None, expected)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="+", choices=INSTANCES)
    parser.add_argument("--seconds", type=float, default=float("inf"), help="stop an instance after so long")
    parser.add_argument("--every", type=float, default=60, help="the seconds between lines of progress")
    parser.add_argument("--checkpoint", help="keep the state of one instance here, and resume from it")
    parser.add_argument("--plain", action="store_true", help="time the plain conversion too")
    options = parser.parse_args()
    use_cache(False)
    verdicts = [measure(name, options) for name in options.names]
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
