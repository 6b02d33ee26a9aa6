"""The other representation as a cdd file, written while reverse search finds it.

Like lrs, it puts `*****` for the number of rows, which is not known at the start. In a plain file
the number replaces that at the end.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from polyshell.algorithms.hull.cone import Description
from polyshell.algorithms.pivoting.implication import implicit_equations
from polyshell.algorithms.pivoting.reverse_search import ray_tree, vertex_tree
from polyshell.algorithms.pivoting.search_tree import Task, Tree, roots, step
from polyshell.errors import InputError
from polyshell.exact.linear import rank, reduced_modulo
from polyshell.exact.matrix import Matrix, is_rational, primitive, stack, unit_row
from polyshell.exact.parallel import explore
from polyshell.formats import atomic, cdd
from polyshell.formats.checkpoint import Checkpoint, Progress
from polyshell.formats.files import suffix_of
from polyshell.objects.polyhedron import Polyhedron
from polyshell.progress import activity, report
from polyshell.rules.streams import facet_rows

_UNKNOWN_COUNT = b"*****".ljust(20)


class _Stage(NamedTuple):
    """One tree to search, and what makes rows of the file from its batches."""

    tree: Callable[[], Tree | None]
    finish: Callable[[Matrix], Matrix]


def _stages(polyhedron: Polyhedron, side: cdd.Side, given: Description) -> list[_Stage]:
    if side == "H":
        return [_Stage(lambda: ray_tree(given), lambda batch: facet_rows(batch, polyhedron.equations))]
    far = Description(given.rows, stack(given.linear, unit_row(given.rows.shape[1])))
    return [
        _Stage(lambda: vertex_tree(given), primitive),
        _Stage(lambda: ray_tree(far), lambda batch: reduced_modulo(batch[:, 1:], polyhedron.lines._matrix)),
    ]


def _is_flat(polyhedron: Polyhedron, generators: Description) -> bool:
    """Whether it has no facets: whether its directions reach all of its affine hull both ways."""
    rows, lines = generators
    directions = Description(rows[rows[:, 0] == 0], lines)
    return rank(stack(lines, directions.rows[implicit_equations(directions)[0]])) == polyhedron.dim


def _traced_step(tree: Tree, task: Task) -> tuple[tuple[Task, Matrix, list[Task]], list[Task]]:
    """A step that also tells the reader what is done and what is left."""
    batch, rest = step(tree, task)
    return (task, batch, rest), rest


def _body(stages: list[_Stage], side: cdd.Side, progress: Progress) -> Iterator[bytes]:
    """The rows from where `progress` stands. It is up to date whenever a piece is handed out."""
    while progress.stage < len(stages):
        stage = stages[progress.stage]
        tree = stage.tree()
        if tree is not None:
            if progress.tasks is None:
                progress.tasks = dict.fromkeys(roots(tree))
            for task, batch, rest in explore(_traced_step, tree, list(progress.tasks)):
                rows = stage.finish(batch)
                del progress.tasks[task]
                progress.tasks.update(dict.fromkeys(rest))
                progress.rows += len(rows)
                report(found=progress.rows)
                yield cdd.format_rows(rows, side)
        progress.stage, progress.tasks = progress.stage + 1, None


def write_stream(polyhedron: Polyhedron, path: str | None, checkpoint: str | None = None) -> None:
    """Write to `path`, or to standard output. With `checkpoint`, go on from where that file stands."""
    side = cdd.other_side(polyhedron)
    suffix = ".ine" if side == "H" else ".ext"
    if path is not None and suffix_of(path) != suffix:
        raise InputError(f"this stream is the {side}-representation, so {path} must end in {suffix}")
    given = polyhedron._store.get("v_description" if side == "H" else "h_description")
    if not all(map(is_rational, given)):
        raise InputError("the format of cdd and lrs holds only rational numbers")
    keeper = None if checkpoint is None else Checkpoint(checkpoint, path, given)
    # The empty set and affine spaces have forms of their own, and nothing to search.
    if polyhedron.is_empty or (side == "H" and _is_flat(polyhedron, given)):
        atomic.write(path or "-", cdd.chunks(polyhedron, side))
        return
    linear = (polyhedron.equations if side == "H" else polyhedron.lines)._matrix
    before, after = cdd.header(side, 0, linear.shape[1], len(linear)).split(b"begin\n0")
    opening = before + b"begin\n"
    progress = keeper.progress if keeper else Progress()
    output = keeper.writing(len(opening + _UNKNOWN_COUNT)) if keeper else atomic.writing(path or "-")
    with activity("reverse_search"), output as file:
        if not progress.size:
            file.write(opening + _UNKNOWN_COUNT + after + cdd.format_rows(linear, side))
        for piece in _body(_stages(polyhedron, side, given), side, progress):
            file.write(piece)
            file.flush()
            if keeper:
                keeper.note(file)
        file.write(cdd.FOOTER)
        if path is not None and not path.lower().endswith(".gz") and file.seekable():
            file.seek(len(opening))
            file.write(str(progress.rows + len(linear)).encode().ljust(len(_UNKNOWN_COUNT)))
