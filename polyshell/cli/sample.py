"""`polyshell sample`: uniform random points as CSV, below the names of the variables."""

import sys
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from polyshell.cli.inputs import require_folder, subject
from polyshell.cli.options import applied
from polyshell.errors import InputError
from polyshell.formats.tables.csv_writer import header
from polyshell.objects.row_text import default_names
from polyshell.objects.sampled import Sampled
from polyshell.shell.terminal import showing_progress, tell
from polyshell.storage.atomic import write

_LINES = 1000


def _table(names: tuple[str, ...], points: Any) -> Iterator[bytes]:
    yield header(names)
    for start in range(0, len(points), _LINES):
        rows = points[start : start + _LINES].tolist()
        yield "".join(",".join(map(str, row)) + "\n" for row in rows).encode()


def run(options: Namespace) -> int:
    output = None if options.output == "-" else options.output
    require_folder(output)
    with applied(options), showing_progress():
        region: Any = subject(options.file, options)
        if not isinstance(region, Sampled):
            raise InputError(f"{options.file} holds no polyhedron or polyhedral set to sample")
        found = region.sample(options.count, options.seed, effective=options.effective, diagnostics=True)
    names = getattr(region, "variables", None) or default_names(found.points.shape[1])
    chunks = _table(tuple(names), found.points)
    if output:
        write(Path(output), chunks)
    else:
        sys.stdout.buffer.writelines(chunks)
    if options.diagnostics:
        tell(repr(found).strip("<>"), "hint")
    return 0
