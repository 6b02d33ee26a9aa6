"""`polyshell convert`: the other representation in cdd's format, or a file in the format of its suffix."""

import sys
from argparse import Namespace
from contextlib import nullcontext

from polyshell import Polyhedron, prefer
from polyshell.cli.inputs import require_folder, subject
from polyshell.cli.options import UsageError, applied
from polyshell.errors import InputError
from polyshell.formats import cdd
from polyshell.formats.files import suffix_of
from polyshell.objects.polyhedron import has_coordinates
from polyshell.shell.terminal import showing_progress

_STREAMING = ("reverse_search", "primal_dual", "facet_search")


def run(options: Namespace) -> int:
    output = None if options.output == "-" else options.output
    streams = options.stream or options.checkpoint
    # The conversions that the planner would rather choose do not use the cluster.
    wanted = options.algorithm or (options.scheduler and "reverse_search")
    try:
        suffix = output and suffix_of(output)
        preference = prefer(wanted) if wanted else nullcontext()
    except InputError as error:
        raise UsageError(str(error)) from None
    if streams and options.algorithm not in (None, *_STREAMING):
        raise UsageError(f"{options.algorithm} cannot stream; there are {', '.join(_STREAMING)}")
    if options.digits and (streams or suffix not in (None, ".ine", ".ext", ".csv")):
        raise UsageError("--digits writes to standard output or to .ine, .ext or .csv, and not as a stream")
    require_folder(output)
    # Rows that scroll past show the progress themselves, and a progress line would cut into them.
    meter = nullcontext() if streams and not output and sys.stdout.isatty() else showing_progress()
    with applied(options), meter, preference:
        polyhedron = subject(options.file, options)
        if not isinstance(polyhedron, Polyhedron):
            raise InputError(f"{options.file} holds no polyhedron, so it has no other representation")
        if streams:
            from polyshell.formats.stream import write_stream

            write_stream(polyhedron, output, options.checkpoint, options.algorithm)
            return 0
        side = cdd.other_side(polyhedron)
        if options.algorithm or (suffix == ".json" and has_coordinates(polyhedron._known)):
            polyhedron.compute("vertices" if side == "V" else "facets", options.algorithm)
        if options.digits:
            from polyshell.cli.rounded import write_rounded

            write_rounded(polyhedron, output, suffix, options.digits)
        elif output:
            polyhedron.save(output)
        else:
            for chunk in cdd.chunks(polyhedron, side):
                sys.stdout.buffer.write(chunk)
    return 0
