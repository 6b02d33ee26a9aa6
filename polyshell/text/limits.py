"""Limits on the sizes that a file declares. They are checked before anything of that size is made."""

from polyshell.errors import InputError
from polyshell.objects.arguments import MAX_DIMENSION
from polyshell.runtime.memory import reserve
from polyshell.text.source import LineError

MAX_ENTRIES = 2_000_000_000


def count_in(digits: str) -> int:
    """A declared count. One too long to be true becomes a number that every limit refuses."""
    return int(digits.lstrip("0")[:19] or "0")


def check_size(rows: int, columns: int, line: int | None = None) -> None:
    """Refuse a homogeneous matrix of this declared size if it cannot be meant."""
    if columns < 1:
        problem = "a matrix needs at least one column"
    elif columns > MAX_DIMENSION + 1:
        problem = f"{columns:,} columns are beyond the limit of dimension {MAX_DIMENSION:,}"
    elif rows * columns > MAX_ENTRIES:
        problem = f"{rows:,} rows of {columns:,} numbers are beyond the limit of {MAX_ENTRIES:,} entries"
    else:
        return
    raise InputError(problem) if line is None else LineError(line, problem)


def reserve_matrix(rows: int, columns: int) -> None:
    """The same for a matrix that the file does not spell out, and which must also fit in memory."""
    check_size(rows, max(1, columns))
    reserve(40 * rows * columns, f"{rows:,} rows of {columns:,} numbers", "check the sizes in the file")
