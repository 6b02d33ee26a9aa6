"""`polyshell query`: properties of many files, in the order given. A bad record costs only its own line."""

import sys
from argparse import Namespace
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from itertools import chain, islice

from polyshell import Polyhedron
from polyshell.cli.answers import ABOUT_GIVEN_ROWS, ABOUT_THE_LATTICE, Answer, answers
from polyshell.cli.conventions import convention
from polyshell.cli.options import UsageError, applied
from polyshell.cli.tasks import Task, tasks_of
from polyshell.cli.values import as_cell
from polyshell.engine.lazy import Lazy
from polyshell.runtime.parallel import jobs
from polyshell.runtime.progress import activity, report
from polyshell.shell.display import aligned, style_for
from polyshell.shell.terminal import printable, showing_progress, tell
from polyshell.spellings import from_polymake, hint

_MANY_TASKS = 16
"""A list with so many batches of records is worth the start of worker processes."""
_BLOCK = 1000
"""So many rows of a table are aligned together."""


def _path(name: str) -> list[str]:
    """The chain of our properties for a name such as `n_facets`, `SIMPLE` or `bounded_subcomplex.dim`."""
    ours = {known for kind in Lazy.__subclasses__() for known in kind._book.public_names}
    path = [from_polymake(part, ours) or part for part in name.split(".")]
    usual = (*Polyhedron._book.public_names, *ABOUT_GIVEN_ROWS, *ABOUT_THE_LATTICE)
    if path[0] not in usual and path[0] not in _other_names():
        raise UsageError(f"there is no property {path[0]!r}{hint(path[0], ours)}")
    return path


def _other_names() -> set[str]:
    """The properties of the other objects that a file may hold."""
    from polyshell.shell.names import property_names, ready_value

    ready_value("Arrangement")
    return property_names()


def _in_turn(tasks: Iterator[Task], options: Namespace) -> Generator[Answer, None, None]:
    with applied(options), activity("query"):
        done, total = 0, len(options.files)
        for task in tasks:
            total = 0 if task.records else total
            report(done, total if total > 1 else None)
            yield from answers(task, options)
            done += len(task.labels)


def _all_answers(options: Namespace) -> Generator[Answer, None, None]:
    tasks = tasks_of(options)
    first = [next(tasks)]
    if first[0].records:
        first += islice(tasks, _MANY_TASKS)
    if len(first) > _MANY_TASKS and first[-1].records:
        size = options.jobs or jobs()
    else:
        size = min(options.jobs or 1, max(len(first), len(options.files)))
    if options.timeout or size > 1:
        from polyshell.cli.workers import in_workers

        yield from in_workers(chain(first, tasks), size, options)
    else:
        yield from _in_turn(chain(first, tasks), options)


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
    is_first = True
    try:
        for file, values, *_ in answers:
            rows.append([printable(file), *("-" if value is None else value for value in values)])
            if len(rows) == _BLOCK:
                full, rows = rows, []
                _print_rows(names, full, is_first)
                is_first = False
    finally:  # After Ctrl-C too: what is finished is not lost.
        _print_rows(names, rows, is_first)


def _print_rows(names: list[str], rows: list[list[str]], is_first: bool) -> None:
    if any("\n" in cell for row in rows for cell in row):
        print("\n" * (not is_first) + "\n\n".join(_block(names, *row) for row in rows))
    elif rows:
        is_count = [
            all(cell.lstrip("-").isdecimal() or cell == "-" for cell in c) for c in zip(*rows, strict=True)
        ]
        table = aligned([["file", *names], *rows], right=[False, *is_count[1:]])
        print(table if is_first else table.partition("\n")[2], flush=True)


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
    found, has_failed = _all_answers(options), False
    for name in options.paths:
        if note := convention(name):
            tell(f"note: {note}", "hint")

    def good() -> Iterable[Answer]:
        nonlocal has_failed
        for each in found:
            for message in each.notes:
                tell(f"note: {message}", "hint")
            for message in each.errors:
                has_failed = True
                tell(f"error: {message}")
            if each.values:
                yield each

    with showing_progress(), closing(found):
        {"table": _print_table, "json": _print_json, "csv": _print_csv}[options.format](
            list(options.paths), good()
        )
    return 1 if has_failed else 0
