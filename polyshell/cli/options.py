"""The command line: its grammar, and the settings that all commands share."""

import argparse
import math
import re
from argparse import SUPPRESS, ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

import polyshell
from polyshell import __version__, set_jobs
from polyshell.errors import suggestion
from polyshell.formats.files import ROWS
from polyshell.plot import KINDS

_EXAMPLES = """\
examples:
  polyshell                                     the shell
  polyshell -c "polytopes.cube(4).f_vector"
  polyshell query *.ine -p n_vertices,f_vector
  polyshell convert cube.ine -o cube.ext
  polyshell plot cube.ine -o cube.html

Exit status: 0, 1 for bad input, 2 for wrong usage, 130 for Ctrl-C."""


class UsageError(Exception):
    """The command line is wrong."""


class _Parser(ArgumentParser):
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
        formatter_class=argparse.RawDescriptionHelpFormatter,
        parents=[shared],
        allow_abbrev=False,
    )
    parser.add_argument("-c", dest="code", metavar="CODE", help="run this code, and print its values")
    parser.add_argument("--version", action="version", version=f"polyshell {__version__}")
    commands = parser.add_subparsers(title="commands", dest="command", metavar="COMMAND")

    def command(name: str, purpose: str) -> ArgumentParser:
        return commands.add_parser(
            name, help=purpose, description=purpose, parents=[shared], allow_abbrev=False
        )

    def reading(parser: ArgumentParser, name: str, count: str | None = None) -> ArgumentParser:
        parser.add_argument(
            name, nargs=count, metavar="FILE", help="in any known format; - is standard input"
        )
        parser.add_argument("--rows", choices=ROWS, help="what the rows of a table are (default: points)")
        return parser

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
    add("--timeout", type=_seconds, metavar="SECONDS", help="give up on a file after this long")

    add = reading(command("convert", "print the other representation, or write a file"), "file").add_argument
    add(
        "-o",
        "--output",
        dest="output",
        metavar="OUT",
        help="the suffix names the format: .ine .ext .json .poly .csv",
    )
    add("--algorithm", metavar="NAME", help="use this algorithm or fail")
    add("--stream", action="store_true", help="write rows as they are found, in little memory")
    add("--checkpoint", metavar="PATH", help="keep the state of a stream here, and resume from it")

    add = reading(command("plot", "draw the polyhedron in a file"), "file").add_argument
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

    command("cache", "show or clear the disk cache").add_argument("action", choices=["info", "clear"])
    return parser


def parse(arguments: list[str] | None) -> Namespace:
    options = _parser().parse_args(
        arguments, Namespace(jobs=None, no_cache=False, scheduler=None, traceback=False)
    )
    if options.code is not None and options.command:
        raise UsageError(f"give -c or the command {options.command}, not both")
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
