"""`polyshell query`: properties of many files, in the order given. A bad file costs only its own line."""

import sys
from argparse import Namespace
from collections.abc import Generator, Iterable
from contextlib import closing

from polyshell import Polyhedron
from polyshell.cli.answers import ABOUT_GIVEN_ROWS, Answer, answer
from polyshell.cli.conventions import convention
from polyshell.cli.options import UsageError, applied
from polyshell.cli.values import as_cell
from polyshell.engine.lazy import Lazy
from polyshell.runtime.progress import activity, report
from polyshell.shell.display import aligned, style_for
from polyshell.shell.terminal import printable, showing_progress, tell
from polyshell.spellings import from_polymake, hint


def _path(name: str) -> list[str]:
    """The chain of our properties for a name such as `n_facets`, `SIMPLE` or `bounded_subcomplex.dim`."""
    ours = {known for kind in Lazy.__subclasses__() for known in kind._book.public_names}
    path = [from_polymake(part, ours) or part for part in name.split(".")]
    if path[0] not in (*Polyhedron._book.public_names, *ABOUT_GIVEN_ROWS) and path[0] not in _other_names():
        raise UsageError(f"there is no property {path[0]!r}{hint(path[0], ours)}")
    return path


def _other_names() -> set[str]:
    """The properties of the other objects that a file may hold."""
    from polyshell.shell.names import property_names, ready_value

    ready_value("Arrangement")
    return property_names()


def _in_turn(options: Namespace) -> Generator[Answer, None, None]:
    with applied(options), activity("query"):
        for done, file in enumerate(options.files):
            report(done, len(options.files) if len(options.files) > 1 else None)
            yield answer(file, options)


def _print_json(names: list[str], answers: Iterable[Answer]) -> None:
    import json

    for file, values, *_ in answers:
        print(json.dumps({"file": file, **dict(zip(names, values, strict=True))}), flush=True)


def _print_csv(names: list[str], answers: Iterable[Answer]) -> None:
    import csv

    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(["file", *names])
    for file, values, *_ in answers:
        writer.writerow([as_cell(printable(file)), *values])
        sys.stdout.flush()


def _print_table(names: list[str], answers: Iterable[Answer]) -> None:
    rows: list[list[str]] = []
    try:
        for file, values, *_ in answers:
            rows.append([printable(file), *("-" if value is None else value for value in values)])
    finally:  # After Ctrl-C too: what is finished is not lost.
        if any("\n" in cell for row in rows for cell in row):
            print("\n\n".join(_block(names, *row) for row in rows))
        elif rows:
            is_count = [
                all(cell.lstrip("-").isdecimal() or cell == "-" for cell in c)
                for c in zip(*rows, strict=True)
            ]
            print(aligned([["file", *names], *rows], right=[False, *is_count[1:]]))


def _block(names: list[str], file: str, *cells: str) -> str:
    lines = [file]
    for name, cell in zip(names, cells, strict=True):
        lines.append(f"  {name}:" + (f"\n{cell}".replace("\n", "\n    ") if "\n" in cell else f" {cell}"))
    return "\n".join(lines)


def run(options: Namespace) -> int:
    names = [name for group in options.properties for name in group.replace(",", " ").split()]
    if not names:
        raise UsageError("-p needs the name of a property, such as -p f_vector")
    options.paths = {name: _path(name) for name in names}
    options.style = style_for(options.digits, options.format == "table" and sys.stdout.isatty())
    if options.timeout or ((options.jobs or 1) > 1 and len(options.files) > 1):
        from polyshell.cli.workers import in_workers

        answers = in_workers(options)
    else:
        answers = _in_turn(options)
    failed = []
    for name in options.paths:
        if note := convention(name):
            tell(f"note: {note}", "hint")

    def good() -> Iterable[Answer]:
        for each in answers:
            for message in each.notes:
                tell(f"note: {message}", "hint")
            for message in each.errors:
                failed.append(each.file)
                tell(f"error: {message}")
            if each.values:
                yield each

    with showing_progress(), closing(answers):
        {"table": _print_table, "json": _print_json, "csv": _print_csv}[options.format](
            list(options.paths), good()
        )
    return 1 if failed else 0
