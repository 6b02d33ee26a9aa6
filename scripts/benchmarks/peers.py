"""The peers' side. Programs are timed as whole processes; Sage, PPL and polymake inside theirs, warm."""

import json
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from answers import Row, numbers, parse
from timing import Timing, run, stopped
from with_polymake import SCRIPT

HERE = Path(__file__).parent
_PROGRAMS = {"lrs": "lrs", "cdd": "cddexec_gmp", "normaliz": "normaliz", "polymake": "polymake"}
_START_UP = {"ppl": 1, "sage": 3, "polymake": 5}


def _table(rows: Sequence[Row]) -> str:
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def _rows(text: str) -> list[list[Any]]:
    return [numbers(line) for line in text.splitlines() if line.strip()]


class Peers:
    """Those that are installed. `sage` is the Python that has Sage and PPL."""

    def __init__(self, folder: Path, sage: str | None) -> None:
        self.sage = sage
        self.names = [name for name, program in _PROGRAMS.items() if shutil.which(program)]
        self.names += ["ppl", "sage"] if sage else []
        self._job, self._output, self._result = (folder / name for name in ("job", "output", "result"))

    def _inside(self, peer: str, task: str, arguments: Sequence[Any], limit: float) -> Timing:
        """Run a worker that writes the result file and prints its own time."""
        script = self._job.with_suffix(".pl")
        script.write_text(SCRIPT)
        start = ["polymake", "--script", script]
        command = start if peer == "polymake" else [self.sage or sys.executable, HERE / "with_sage.py"]
        timing = run([*command, task, self._result, *arguments], self._output, limit + _START_UP[peer])
        if timing.note:
            return timing if timing.note == "failed" else stopped(limit)
        return Timing(float(self._output.read_text().split()[-1]))

    def _tables(self, source: Path) -> list[Any]:
        kind, *matrices = parse(source)
        paths = [self._job.with_suffix(suffix) for suffix in (".plain", ".linear")]
        for path, rows in zip(paths, matrices, strict=True):
            path.write_text(_table(rows))
        return [kind, *paths]

    def convert(self, peer: str, source: Path, limit: float) -> tuple[Timing, Sequence[Sequence[Any]]]:
        """The time for the other representation, and its rows."""
        if peer == "normaliz":
            return self._normaliz(source, limit)
        if peer in _START_UP:
            timing = self._inside(peer, "ppl" if peer == "ppl" else "convert", self._tables(source), limit)
            return timing, [] if timing.note else _rows(self._result.read_text())
        command = ["lrs", source] if peer == "lrs" else ["cddexec_gmp", "--rep"]
        timing = run(command, self._output, limit, source)
        return timing, [] if timing.note else parse(self._output)[1]

    def _normaliz(self, source: Path, limit: float) -> tuple[Timing, Sequence[Sequence[Any]]]:
        kind, plain, linear = parse(source)
        width = len(plain[0])
        if kind == "H":
            blocks = {"inequalities": [*plain, (1,) + (0,) * (width - 1)], "equations": linear}
        else:
            blocks = {"cone": plain, "subspace": linear}
        goal, suffix = ("ExtremeRays", "ext") if kind == "H" else ("SupportHyperplanes", "cst")
        body = "".join(f"{name} {len(rows)}\n{_table(rows)}" for name, rows in blocks.items() if rows)
        self._job.with_suffix(".in").write_text(f"amb_space {width}\n{body}{goal}\n")
        timing = run(["normaliz", f"--{suffix}", self._job], self._output, limit)
        if timing.note:
            return timing, []
        count, _, *lines = self._job.with_suffix(f".{suffix}").read_text().splitlines()
        return timing, _rows("\n".join(lines[: int(count)]))

    def qhull(self, source: Path, limit: float) -> Timing:
        """Floating point, so its answer is not checked. The time is the hull's own, as Qhull reports it."""
        if not shutil.which("qconvex"):
            return Timing(note="-")
        _, _, sizes, *lines, _ = source.read_text().splitlines()
        points = "\n".join(line.partition(" ")[2] for line in lines)
        self._job.write_text(f"{int(sizes.split()[1]) - 1}\n{len(lines)}\n{points}\n")
        timing = run(["qconvex", "s"], self._output, limit, self._job, errors=True)
        if timing.note:
            return timing
        return Timing(float(self._output.read_text().split("(after input):")[1].split()[0]))

    def f_vector(self, incidences: list[list[int]], limit: float) -> tuple[Timing, list[int]]:
        """Sage's face iterator, from the incidences."""
        self._job.write_text(json.dumps(incidences))
        timing = self._inside("sage", "f_vector", [self._job], limit)
        return timing, [] if timing.note else numbers(self._result.read_text())

    def bounded_faces(self, source: Path, limit: float) -> tuple[Timing, list[int]]:
        """polymake, from the inequalities to the Hasse diagram. The result is its number of bounded faces."""
        timing = self._inside("polymake", "bounded", self._tables(source), limit)
        return timing, [] if timing.note else numbers(self._result.read_text())
