"""What the machine code of a build is worth.

`machine_code.py first PYTHON` times the first and later commands of the polyshell that is installed for that
Python, for a user who has compiled nothing. `machine_code.py targets` times the code for each target that
this processor can run, beside code for exactly this processor. It first compiles what is missing.
"""

import argparse
import multiprocessing
import os
import shutil
import sys
import tempfile
import time
from functools import cache
from pathlib import Path

import instances
from timing import ROOT, figure, heading, line, run

# With a named algorithm, the clock cannot change the work that is done.
_FOR_TARGETS = {
    "cut7-v": "double_description",
    "cyclic12-26-v": "double_description",
    "cube16-h": "reverse_search",
    "box4-100000-v": "incremental",
    "sphere6-300-v": "incremental",
}
_LIMIT = 300


def _conversion(source: Path) -> list[str]:
    return [
        "convert",
        str(source),
        "-o",
        str(source.with_name("out.ext" if source.suffix == ".ine" else "out.ine")),
    ]


@cache
def freshly_built() -> Path:
    """Run the compile step of an install in this checkout, and return the folder that it has filled."""
    built = ROOT / "polyshell" / "runtime" / "machine" / "built"
    shutil.rmtree(built, ignore_errors=True)
    with tempfile.TemporaryDirectory() as empty:
        run([sys.executable, "-m", "polyshell.cli.build"], Path(os.devnull), _LIMIT, POLYSHELL_KERNELS=empty)
    return built


def first(python: str, sources: list[Path]) -> bool:
    """True if no first run has started the compiler."""
    program = (
        "import sys, _polyshell_command as c; status = c.main(); print('numba' in sys.modules); exit(status)"
    )
    heading("Instance", "First run", "Later run", "Ratio", "Compiler started")
    compiled = []
    for source in sources:
        command, output = [python, "-I", "-c", program, *_conversion(source)], source.with_name("output")
        with tempfile.TemporaryDirectory() as home:
            places = {"XDG_CACHE_HOME": home, "TMPDIR": home, "POLYSHELL_KERNELS": ""}
            early = run(command, output, _LIMIT, **places)
            compiled.append(not output.read_text().endswith("False\n"))
            later = run(command, output, _LIMIT, **places)
        line(
            [
                source.stem,
                early,
                later,
                figure(early.seconds / later.seconds),
                "YES" if compiled[-1] else "no",
            ]
        )
    return not any(compiled)


def _processor_seconds(target: str, sources: list[Path]) -> list[float]:
    """The least of three runs for each source, on one thread."""
    sys.path.insert(0, str(ROOT))
    from polyshell.cli.main import run as command
    from polyshell.runtime import compiled
    from polyshell.runtime.machine import keys

    if target == "host":
        from llvmlite import binding

        target = binding.get_host_cpu_name()
        keys.TARGETS[target] = binding.get_host_cpu_features().flatten()
    compiled.mode, keys.usable = "always", [target]

    def once(source: Path) -> float:
        started = time.process_time()
        options = "--jobs", "1", "--no-cache", "--algorithm", _FOR_TARGETS[source.stem]
        if command([*_conversion(source), *options]):
            raise RuntimeError(f"the conversion of {source.name} failed")
        return time.process_time() - started

    return [min(once(source) for _ in range(3)) for source in sources]


def targets(sources: list[Path]) -> None:
    sys.path.insert(0, str(ROOT))
    from polyshell.runtime.machine import keys

    heading("Target", *(source.stem for source in sources))
    for target in ["host", *keys.usable]:
        # A process compiles for one target only.
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            line([target, *map(figure, pool.apply(_processor_seconds, (target, sources)))])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("part", choices=["first", "targets"])
    parser.add_argument("python", nargs="?", default=sys.executable)
    parser.add_argument("--only", default="", metavar="TEXT", help="the instances whose name has this text")
    options = parser.parse_args()
    names = instances.GENERATED if options.part == "first" else _FOR_TARGETS
    with tempfile.TemporaryDirectory() as folder:
        sources = [instances.write(name, Path(folder)) for name in names if options.only in name]
        if options.part == "first":
            return not first(options.python, sources)
        targets(sources)
    return 0


if __name__ == "__main__":
    sys.exit(main())
