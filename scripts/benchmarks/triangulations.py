"""Compare the CPU seconds that listing triangulations takes with those of TOPCOM, from Debian's `topcom`.

TOPCOM gets no symmetries, and its time is the better of its two methods: flips, and extension.
"""

import resource
import shutil
import subprocess
import time
from contextlib import suppress
from itertools import islice, product

from polyshell import polytopes, triangulations

Points = list[tuple[int, ...]]
LIMIT = 4

PRISM = [(*a, *b) for a in polytopes.simplex(2).vertices for b in polytopes.simplex(3).vertices]
CASES: list[tuple[str, Points, str]] = [
    ("triangle x tetrahedron", PRISM, ""),
    ("triangle x tetrahedron", PRISM, "regular"),
    ("4 x 4 grid", list(product(range(4), repeat=2)), "fine"),
    ("cyclic(2, 12)", [(t, t * t) for t in range(12)], ""),
    ("cyclic(4, 10)", [tuple(t**k for k in range(1, 5)) for t in range(10)], ""),
    ("cyclic(3, 11)", [tuple(t**k for k in range(1, 4)) for t in range(11)], ""),
]


def topcom(points: Points, option: str) -> str:
    text, times = str([[*point, 1] for point in points]), []
    for method in ("", "all"):
        program = shutil.which(f"topcom-points2n{method}{'fine' * (option == 'fine')}triangs")
        if program is None:
            return "not installed"
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        with suppress(subprocess.TimeoutExpired):
            command = [program, *["--regular"] * (option == "regular")]
            done = subprocess.run(
                command, input=text, text=True, capture_output=True, timeout=LIMIT, check=True
            )
            times.append(
                (sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before, done.stdout.strip())
            )
    return "{:.2f} s for {}".format(*min(times)) if times else f"over {LIMIT} s"


def main() -> None:
    for name, points, option in CASES:
        start = time.process_time()
        count = sum(1 for _ in triangulations(points, fine=option == "fine", regular=option == "regular"))
        seconds = time.process_time() - start
        print(f"{name} {option}: {seconds:.2f} s for {count}; TOPCOM {topcom(points, option)}", flush=True)
    stream = triangulations(polytopes.cube(4), up_to_symmetry=True)
    next(stream)
    start = time.process_time()
    count = sum(1 for _ in islice(stream, 5000))
    print(f"4-cube: {count / (time.process_time() - start):.0f} classes a second, among the first {count}")


if __name__ == "__main__":
    main()
