"""`polyshell convert --orbits`: the size and the representative of each orbit of the other representation."""

import os
from argparse import Namespace
from collections.abc import Iterator

from polyshell import Polyhedron
from polyshell.cli.inputs import require_folder, subject
from polyshell.cli.options import UsageError, applied
from polyshell.errors import InputError
from polyshell.exact.numbers import format_number
from polyshell.formats import cdd
from polyshell.objects.rows import Rows
from polyshell.shell.terminal import showing_progress
from polyshell.storage import atomic

_METHOD = "adjacency_decomposition"
_LEADS = {"points": (1,), "vectors": (0,)}


def _texts(rows: Rows) -> list[str]:
    lead = _LEADS.get(rows._kind, ())
    return [
        " ".join(map(format_number, (*lead, *row))).replace(" + ", "+").replace(" - ", "-") for row in rows
    ]


def _lines(polyhedron: Polyhedron, names: list[str], linear: str) -> Iterator[str]:
    yield f"# symmetries: {format_number(polyhedron.n_automorphisms)}"
    yield from (f"# {linear[:-1]}: {text}" for text in _texts(getattr(polyhedron, linear)))
    for name in names:
        orbits, noun = getattr(polyhedron, name), name.removesuffix("_orbits")
        if orbits or noun != "ray":
            yield f"# {noun} orbits: {len(orbits)}, of total size {format_number(sum(orbits.sizes))}"
        for size, text in zip(orbits.sizes, _texts(orbits.representatives), strict=True):
            yield f"{format_number(size)}\t{text}"


def run(options: Namespace) -> int:
    output, checkpoint = options.output or "-", options.checkpoint
    if options.digits:
        raise UsageError("--orbits prints exact rows, so it cannot be used with --digits")
    if options.stream:
        raise UsageError("--orbits prints one row for each orbit, so it cannot be used with --stream")
    if checkpoint and options.algorithm not in (None, _METHOD):
        raise UsageError(f"a checkpoint of orbits is kept by {_METHOD}, so it cannot use {options.algorithm}")
    if checkpoint and os.path.realpath(checkpoint) == os.path.realpath(output):
        raise UsageError(f"the checkpoint {checkpoint} must be another file than the output")
    suffix = os.path.splitext(output.lower().removesuffix(".gz"))[1]
    if suffix not in ("", ".txt", ".tsv", ".json"):
        raise UsageError(
            f"orbits are written as .txt, .tsv or .json, since {suffix} would read as all the rows"
        )
    require_folder(None if output == "-" else output)
    with applied(options), showing_progress():
        polyhedron = subject(options.file, options)
        if not isinstance(polyhedron, Polyhedron):
            raise InputError(f"{options.file} holds no polyhedron, so it has no orbits")
        is_facets = cdd.other_side(polyhedron) == "H"
        names = ["facet_orbits"] if is_facets else ["vertex_orbits", "ray_orbits"]
        algorithm = options.algorithm or (_METHOD if checkpoint or options.scheduler else None)
        polyhedron.compute(names[0], algorithm, **({"checkpoint": checkpoint} if checkpoint else {}))
        lines = list(_lines(polyhedron, names, "equations" if is_facets else "lines"))
    if suffix == ".json":
        polyhedron.save(output)
    else:
        atomic.write(output, (f"{line}\n".encode() for line in lines))
    if checkpoint and os.path.exists(atomic.path_text(checkpoint)):
        os.unlink(atomic.path_text(checkpoint))
    return 0
