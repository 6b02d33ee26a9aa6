"""The command line: its grammar, and the settings that all commands share."""

import argparse
import math
import os
import re
from argparse import SUPPRESS, ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NoReturn

import polyshell
from polyshell import __version__, set_jobs
from polyshell.cli.inputs import reading
from polyshell.errors import suggestion
from polyshell.formats.files import SUFFIXES
from polyshell.objects.rounded_text import MOST_DIGITS
from polyshell.plot import ASPECTS, KINDS

_EXAMPLES = """\
examples:
  polyshell                                     the shell
  polyshell -c "polytopes.cube(4).f_vector"
  polyshell query *.ine -p n_vertices,f_vector
  polyshell convert cube.ine -o cube.ext
  polyshell solve model.lp
  polyshell plot cube.ine -o cube.html

Exit status: 0, 1 for bad input, 2 for wrong usage, 130 for Ctrl-C."""


class UsageError(Exception):
    """The command line is wrong."""


class _Help(argparse.RawDescriptionHelpFormatter):
    def __init__(self, prog: str) -> None:
        # To find the width, argparse would import shutil and three compressors in every command.
        super().__init__(prog, width=_columns() - 2)


def _columns() -> int:
    if (text := os.environ.get("COLUMNS", "")).isdecimal() and int(text):
        return int(text)
    return (os.isatty(1) and os.get_terminal_size(1).columns) or 80


class _Parser(ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(formatter_class=_Help, allow_abbrev=False, **settings)

    def error(self, message: str) -> NoReturn:
        if wrong := re.search(r"invalid choice: '(.*)' \(choose from (.*)\)", message):
            if "COMMAND" in message and "." in wrong[1]:
                command = f"run {wrong[1]}" if wrong[1].endswith(".py") else f"query {wrong[1]} -p f_vector"
                raise UsageError(f"a command must come before the file, as in `polyshell {command}`")
            if hint := suggestion(wrong[1], re.findall(r"\w+", wrong[2])):
                raise UsageError(f"{message.partition(' (choose')[0]}{hint}")
        if re.fullmatch(r"unrecognized arguments: [^-\s]\S*\.\w+", message):
            raise UsageError(f"{message}; a file to write needs -o before it")
        raise UsageError(f"{message}; see `{self.prog} --help`")


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise ArgumentTypeError(f"{text!r} is not a positive integer")
    return int(text)


def _digits(text: str) -> int:
    if _count(text) > MOST_DIGITS:
        raise ArgumentTypeError(f"{text} is more than the limit of {MOST_DIGITS:,}")
    return int(text)


def _seconds(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise ArgumentTypeError(f"{text!r} is not a positive number of seconds")


def _shared() -> _Parser:
    """Options that may stand before or after a command. Without defaults, neither place hides the other."""
    parser = _Parser(add_help=False, argument_default=SUPPRESS)
    add = parser.add_argument_group("options of every command").add_argument
    add("--jobs", "-j", type=_count, metavar="N", help="use N cores")
    add("--digits", type=_digits, metavar="N", help="print decimals with N significant digits, not fractions")
    add("--no-cache", action="store_true", help="neither read nor write the disk cache")
    add("--scheduler", metavar="ADDRESS", help="run searches on the Dask cluster at this address")
    add("--traceback", action="store_true", help="show where an error happened")
    return parser


def _parser() -> ArgumentParser:
    shared = _shared()
    parser = _Parser(
        prog="polyshell",
        description="Exact polyhedral computation. Without a command: the shell, or the program on a pipe.",
        epilog=_EXAMPLES,
        parents=[shared],
    )
    parser.add_argument("-c", dest="code", metavar="CODE", help="run this code, and print its values")
    parser.add_argument("--version", action="version", version=f"polyshell {__version__}")
    commands = parser.add_subparsers(title="commands", dest="command", metavar="COMMAND")

    def command(name: str, purpose: str) -> ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose, parents=[shared])

    add = command("run", "run a script in the shell's language").add_argument
    add("script", nargs=argparse.PARSER, metavar="SCRIPT.py", help="the script, then its own arguments")

    add = reading(command("query", "print properties of the polyhedra in files"), "files", "+").add_argument
    add(
        "-p",
        "--properties",
        dest="properties",
        action="append",
        required=True,
        metavar="NAME[,NAME...]",
        help="the properties",
    )
    add("--format", choices=["table", "json", "csv"], default="table", help="default: table")
    add("--timeout", type=_seconds, metavar="SECONDS", help="give up on a file or record after this long")

    add = reading(command("convert", "print the other representation, or write a file"), "file").add_argument
    add(
        "-o",
        "--output",
        dest="output",
        metavar="OUT",
        help=f"the suffix names the format: {' '.join(SUFFIXES)}",
    )
    add("--algorithm", metavar="NAME", help="use this algorithm or fail")
    add("--stream", action="store_true", help="write rows as they are found, in little memory")
    add("--orbits", action="store_true", help="print the size and one member of each orbit under symmetry")
    add(
        "--checkpoint",
        metavar="PATH",
        help="keep the state of a stream or of --orbits here, and resume from it",
    )

    add = reading(command("plot", "draw the polyhedra in files, in one picture"), "file").add_argument
    add("others", nargs="*", default=[], metavar="FILE", help="further files for the same picture")
    add(
        "-o",
        "--output",
        dest="output",
        required=True,
        metavar="OUT",
        help=".png .svg .pdf .html .tex .tikz or .off",
    )
    add("--kind", choices=KINDS, help="default: the shape, and in dimension 4 the Schlegel diagram")
    add("--labels", action=argparse.BooleanOptionalAction, help="number the vertices, or show no labels")
    add("--title", metavar="TEXT", help="a heading")
    add("--view", nargs=2, type=float, metavar=("AZIMUTH", "ELEVATION"), help="in degrees")
    add("--facet", type=int, metavar="INDEX", help="the outer facet of a Schlegel diagram")
    add("--color", action="append", metavar="NAME", help="a name or #rrggbb; once, or once for each file")
    add(
        "--opacity", action="append", type=float, metavar="X", help="from 0 to 1; once, or once for each file"
    )
    add("--label", action="append", metavar="TEXT", help="a file's entry in the legend (default: its name)")
    add("--highlight", action="append", metavar="I,J,...", help="a face of the first file, by its vertices")
    add("--lattice-points", action="store_true", help="show the points with integer coordinates")
    add("--no-dots", dest="dots", action="store_false", help="draw no dots at the vertices")
    add("--math", action="store_true", help="typeset what stands between two $ in the title and labels")
    add("--aspect", metavar="HOW", help=f"{', '.join(ASPECTS)}, or a factor for each axis, as 1,50")
    add("--size", nargs=2, type=float, metavar=("WIDTH", "HEIGHT"), help="in inches")
    add("--dpi", type=float, metavar="N", help="pixels in an inch")

    add = reading(
        command("solve", "optimise the objective of an LP or MPS file, exactly"), "file"
    ).add_argument
    add("--relax", action="store_true", help="let the integer variables take any real value")
    add("--time-limit", type=_seconds, metavar="SECONDS", help="end an integer search after this long")
    add("--format", choices=["text", "json"], default="text", help="default: text")

    add = reading(command("sample", "write uniform random points as CSV"), "file").add_argument
    add("-n", dest="count", type=_count, required=True, metavar="N", help="the number of points")
    add("-o", "--output", dest="output", metavar="OUT", help="default: standard output")
    add("--seed", type=int, metavar="N", help="the same seed gives the same points")
    add("--effective", type=float, default=0.5, metavar="SHARE", help="least effective size over N (0.5)")
    add("--diagnostics", action="store_true", help="tell the effective size and R-hat on standard error")

    command("cache", "show or clear the disk cache").add_argument("action", choices=["info", "clear"])
    command("compile", "compile all inner loops now, rather than at their first use")
    return parser


def parse(arguments: list[str] | None) -> Namespace:
    options = _parser().parse_args(
        arguments, Namespace(jobs=None, digits=None, no_cache=False, scheduler=None, traceback=False)
    )
    if options.code is not None and options.command:
        raise UsageError(f"give -c or the command {options.command}, not both")
    if options.digits and options.command not in (None, "query", "solve", "convert"):
        raise UsageError(
            f"--digits works with query, solve, convert and the shell, not with {options.command}"
        )
    return options


@contextmanager
def applied(options: Namespace) -> Iterator[None]:
    """Within the block, the threads, the cache and the cluster are as the options say."""
    set_jobs(options.jobs)
    if not options.no_cache:
        polyshell.use_cache()
    if options.scheduler:
        polyshell.use_cluster(options.scheduler)
    try:
        yield
    finally:
        if options.scheduler:
            polyshell.use_cluster(None)
