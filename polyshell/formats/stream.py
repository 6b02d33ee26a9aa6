"""The result of a conversion as a cdd file, written row by row while a search finds it.

The number of rows is not known at the start, so the header has `*****` in its place, as in lrs. If the
output is an uncompressed file, the true number is filled in at the end.
"""

from collections.abc import Iterator
from functools import partial

from polyshell.algorithms.linear_programs.implication import implicit_equations
from polyshell.algorithms.pivoting.streams import Stream, pieces, stream_by
from polyshell.errors import InputError
from polyshell.exact.description import Description
from polyshell.exact.linear import rank
from polyshell.exact.matrix import is_rational, stack
from polyshell.formats import cdd
from polyshell.formats.files import suffix_of
from polyshell.methods.streams import chosen_stream
from polyshell.objects.polyhedron import Polyhedron
from polyshell.runtime.progress import activity
from polyshell.storage import atomic
from polyshell.storage.checkpoint import Checkpoint, Progress

_UNKNOWN_COUNT = b"*****".ljust(20)


def _is_flat(polyhedron: Polyhedron, generators: Description) -> bool:
    """Whether it has no facets: whether its directions reach all of its affine hull both ways."""
    rows, lines = generators
    directions = Description(rows[rows[:, 0] == 0], lines)
    return rank(stack(lines, directions.rows[implicit_equations(directions)[0]])) == polyhedron.dim


def _body(stream: Stream, side: cdd.Side, progress: Progress) -> Iterator[bytes]:
    """The rows from where `progress` stands. It is up to date whenever a piece is handed out."""
    while progress.stage < len(stream.stages):
        stage = stream.stages[progress.stage]()
        if stage is not None:
            if progress.tasks is None:
                progress.tasks = dict.fromkeys(stage.roots)
            for piece in pieces(
                stage, partial(cdd.format_rows, side=side), list(progress.tasks), progress.rows
            ):
                del progress.tasks[piece.task]
                progress.tasks.update(dict.fromkeys(piece.rest))
                progress.rows += piece.size
                yield piece.output
        progress.stage, progress.tasks = progress.stage + 1, None


def write_stream(
    polyhedron: Polyhedron, path: str | None, checkpoint: str | None = None, algorithm: str | None = None
) -> None:
    """Write to `path`, or to standard output. With `checkpoint`, go on from where that file stands."""
    side = cdd.other_side(polyhedron)
    suffix = ".ine" if side == "H" else ".ext"
    if path is not None and suffix_of(path) != suffix:
        raise InputError(f"this stream is the {side}-representation, so {path} must end in {suffix}")
    given = polyhedron._get("v_description" if side == "H" else "h_description")
    if not all(map(is_rational, given)):
        raise InputError("the format of cdd and lrs holds only rational numbers")
    keeper = None if checkpoint is None else Checkpoint(checkpoint, path, given, algorithm)
    # The empty set and affine spaces have forms of their own, and nothing to search.
    if polyhedron.is_empty or (side == "H" and _is_flat(polyhedron, given)):
        atomic.write(path or "-", cdd.chunks(polyhedron, side))
        return
    linear = (polyhedron.equations if side == "H" else polyhedron.lines)._matrix
    before, after = cdd.header(side, 0, linear.shape[1], len(linear)).split(b"begin\n0")
    opening = before + b"begin\n"
    progress = keeper.progress if keeper else Progress(algorithm)
    if progress.method is None:
        stream = chosen_stream(polyhedron, side)
    else:
        stream = stream_by(progress.method, given, side)
    progress.method = stream.method
    output = keeper.writing(len(opening + _UNKNOWN_COUNT)) if keeper else atomic.writing(path or "-")
    with activity(stream.method), output as file:
        if not progress.size:
            file.write(opening + _UNKNOWN_COUNT + after + cdd.format_rows(linear, side))
        for piece in cdd.with_length_warning(_body(stream, side, progress)):
            file.write(piece)
            file.flush()
            if keeper:
                keeper.note(file)
        file.write(cdd.FOOTER)
        if path is not None and not path.lower().endswith(".gz") and file.seekable():
            file.seek(len(opening))
            file.write(str(progress.rows + len(linear)).encode().ljust(len(_UNKNOWN_COUNT)))
