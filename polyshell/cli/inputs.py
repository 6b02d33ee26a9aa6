"""The object that a file named on the command line stands for."""

import os
from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace
from typing import Any

from polyshell.engine.lazy import Lazy
from polyshell.errors import InputError
from polyshell.formats.files import NAMES, ROWS, read
from polyshell.objects.polyhedron import Polyhedron
from polyshell.shell.terminal import tell


def _columns(text: str) -> list[int | str]:
    """Names, or numbers from 1 as in the messages about a table."""
    words = [word.strip() for word in text.split(",")]
    if not all(word.strip("0") for word in words):
        raise ArgumentTypeError(f"{text!r} is not a list of names, or of numbers from 1")
    return [int(word) - 1 if word.isdecimal() else word for word in words]


def reading(parser: ArgumentParser, name: str, count: str | None = None) -> ArgumentParser:
    """Give a command the arguments that name its files and say how to read them."""
    parser.add_argument(name, nargs=count, metavar="FILE", help="in any known format; - is standard input")
    parser.add_argument("--rows", choices=ROWS, help="what the rows of a table are (default: points)")
    parser.add_argument(
        "--from", dest="source_format", choices=NAMES, metavar="FORMAT", help=f"one of {', '.join(NAMES)}"
    )
    parser.add_argument("--header", action=BooleanOptionalAction, help="whether a table starts with names")
    parser.add_argument(
        "--columns", type=_columns, metavar="LIST", help="the columns of a table to take, as x,y or 2,3"
    )
    parser.add_argument("--sheet", metavar="NAME", help="the sheet of an .xlsx file, or the array of an .npz")
    parser.add_argument("--tolerance", metavar="T", help="the input is only good to within this distance")
    return parser


def subject(
    path: str,
    options: Namespace,
    of_distances: str = "metric_polyhedron",
    expected: str = "",
    data: bytes | None = None,
) -> Any:
    """What the file holds; for a distance matrix, what the construction `of_distances` makes of it.

    The note that is `expected` is left out. `data` is the content of the file, if that has been read.
    """
    table = {name: getattr(options, name) for name in ("header", "columns", "sheet", "tolerance")}
    loaded, problems = read(path, options.rows, options.source_format, **table, data=data)
    for problem in problems:
        tell(f"warning: {problem}", "hint")
    if isinstance(loaded, Polyhedron) and "integer_variables" in loaded.known and loaded.integer_variables:
        from polyshell.formats.model import RELAXED

        if expected != RELAXED:
            tell(f"note: {path}: {RELAXED}", "hint")
    if isinstance(loaded, Lazy):
        return loaded
    from polyshell.catalogue import metrics

    try:
        return (
            getattr(metrics, of_distances)(loaded) if isinstance(loaded, metrics.DistanceMatrix) else loaded
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def require_folder(output: str | None) -> None:
    """Refuse, before any long work, a file that has nowhere to go."""
    if output and not os.path.isdir(folder := os.path.dirname(os.path.expanduser(output)) or "."):
        raise InputError(f"cannot write {output}: there is no folder {folder}")
