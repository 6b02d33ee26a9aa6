"""What the pivoting searches share: they come in tasks, which are plain data.

Other threads or machines can take a task, and a checkpoint can hold it. A task ends after a fixed amount of
work, whatever the clock says, so a search always lists its output in the same order.
"""

from collections.abc import Iterable
from typing import NamedTuple

from polyshell.exact.matrix import stack, zeros
from polyshell.exact.word_rows import Exact, in_words, joined
from polyshell.runtime.memory import reserve
from polyshell.runtime.progress import check

FIRST_WORK = 1 << 15
"""The steps of a first task: few, so that the first rows come at once."""

_MOST_WORK = 1 << 25
_BATCH_ENTRIES = 1 << 15


class TaskResult(NamedTuple):
    """What one task found, in so many `steps`. Its `visits` are bases, or for facets the ridges crossed."""

    rows: Exact
    steps: int
    visits: int


def more_work(work: int) -> int:
    """The steps for the tasks that one with so many leaves over."""
    return min(4 * work, _MOST_WORK)


def batch_rows(width: int) -> int:
    """The rows after which a task ends."""
    return _BATCH_ENTRIES // width


def collected(batches: Iterable[Exact], width: int) -> Exact:
    """The last `width` columns of all the batches together. They are in words if some batch is."""
    parts, size = [zeros(0, width)], 0
    for batch in batches:
        parts.append(batch[:, -width:])
        size += parts[-1].size * (100 if batch.dtype == object else 32)
        reserve(size, "the result")
        check()
    return joined(list(map(in_words, parts))) if any(part.ndim == 3 for part in parts) else stack(*parts)
