"""The step of the build that compiles: `python -m polyshell.cli.build [SECONDS]`.

It fills the package's own folder of machine code. `POLYSHELL_BUILD` says with what: `none`, `common` (the
default), or `all` kernels for all targets. See docs/internals/kernels.md.
"""

import os
import sys

from polyshell.cli.compilers import compile_lines, lacks, listed
from polyshell.runtime.machine import folders, keys
from polyshell.runtime.machine.variant import Variant

_SECONDS = 42
"""The limit for the common kernels. It leaves time to install Numba for the build, within a minute."""

# The kernels of conversions, faces and linear programs, by a part of their module's name.
_COMMON = (
    "hull.double_description",
    "linear_programs",
    "pivoting.tableau",
    "pivoting.pivots",
    "hull",
    "exact",
    "text",
    "symmetry",
    "pivoting.search_tree",
    "faces",
    "measures",
    "pivoting",
)


def _urgency(variant: Variant) -> int | None:
    module = f"{variant.kernel.function.__module__}."
    return next((place for place, part in enumerate(_COMMON) if f".{part}." in module), None)


def build(everything: bool, seconds: float) -> list[str]:
    """Returns what went wrong."""
    variants = listed()
    os.makedirs(folders.BUILT, exist_ok=True)
    # An earlier build may have left code of kernels that have changed since.
    current = {f"{variant.key(target)}.code" for variant in variants.values() for target in keys.TARGETS}
    for name in set(os.listdir(folders.BUILT)) - current:
        os.unlink(os.path.join(folders.BUILT, name))
    wanted = [line for line, variant in variants.items() if everything or _urgency(variant) is not None]
    wanted.sort(key=lambda line: (_urgency(variants[line]) or 0, -variants[line].compile_seconds))
    failures = []
    for target in keys.TARGETS if everything else keys.usable[:1]:
        missing = {
            line: variants[line] for line in wanted if lacks(folders.BUILT, variants[line].key(target))
        }
        results = compile_lines(missing, folders.BUILT, target, float("inf") if everything else seconds)
        failures += [failure for _, failure in results if failure]
    return failures


def main() -> int:
    extent = os.environ.get("POLYSHELL_BUILD")
    if extent == "none":
        return 0
    failures = build(extent == "all", min([_SECONDS, *map(float, sys.argv[1:])]))
    for failure in failures:
        print(f"warning: {failure}", file=sys.stderr)
    return int(bool(failures))


if __name__ == "__main__":
    sys.exit(main())
