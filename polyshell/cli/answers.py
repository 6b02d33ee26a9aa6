"""What `polyshell query` finds out about a file or a record, as plain data that a worker process can send."""

from argparse import Namespace
from collections.abc import Iterator
from typing import Any, NamedTuple

from polyshell.cli.conventions import differences
from polyshell.cli.inputs import subject
from polyshell.cli.tasks import Task
from polyshell.cli.values import as_cell, as_data, as_text
from polyshell.engine.lazy import Lazy
from polyshell.errors import InputError, suggestion
from polyshell.objects.polyhedron import Polyhedron
from polyshell.objects.rounded_text import rounding
from polyshell.spellings import from_polymake

_RENDER = {"table": as_text, "json": as_data, "csv": as_cell}
ABOUT_GIVEN_ROWS = ("facet_sources", "vertex_sources", "given_inequalities", "given_equations")
ABOUT_THE_LATTICE = ("grading", "lattice", "in_lattice")


class Answer(NamedTuple):
    """`values` has an entry for each property, None where it failed; an unreadable file has none."""

    file: str
    values: list[Any]
    errors: list[str]
    notes: tuple[str, ...] = ()


def _value(owner: Any, path: list[str]) -> Any:
    for part in path:
        if isinstance(owner, Lazy):
            has_labels = isinstance(owner, Polyhedron) and part in ("facets", "vertices", *ABOUT_GIVEN_ROWS)
            is_plain = has_labels or (part in ABOUT_THE_LATTICE and hasattr(type(owner), part))
            owner = getattr(owner, part) if is_plain else owner.compute(part)
            continue
        names = [name for name in dir(type(owner)) if isinstance(getattr(type(owner), name), property)]
        part = from_polymake(part, names) or part
        if part not in names or part.startswith("_"):
            raise InputError(f"{'.'.join(path)}: there is no property {part!r}{suggestion(part, names)}")
        owner = getattr(owner, part)
    return owner


def _complaint(file: str, error: Exception, options: Namespace) -> str:
    from polyshell.shell.hints import describe

    if options.traceback:
        import traceback

        traceback.print_exception(error)
    message = describe(error)
    return message if f"{file}:" in message or message.startswith(f"{file},") else f"{file}: {message}"


def answers(task: Task, options: Namespace) -> Iterator[Answer]:
    """The rendered properties of a file, or of each of some records."""
    if task.problem:
        yield Answer(task.file, [], [task.problem])
        return
    for label, record in zip(task.labels, task.records or [None], strict=True):
        try:
            if record is None:
                loaded, problems = subject(task.file, options, data=task.data), list[str]()
            else:
                from polyshell.formats.lists import read_record

                loaded, problems = read_record(task.file, record, options.tolerance)
        except Exception as error:
            yield Answer(label, [], [_complaint(task.file, error, options)])
        else:
            found = _answer(label, loaded, options)
            yield found._replace(notes=(*problems, *found.notes))


def _answer(file: str, loaded: Any, options: Namespace) -> Answer:
    values, errors = [], []
    for path in options.paths.values():
        try:
            value = _value(loaded, path)
            with rounding(options.style):
                values.append(_RENDER[options.format](value))
        except Exception as error:
            values.append(None)
            errors.append(_complaint(file, error, options))
    if len(errors) == len(values):
        return Answer(file, [], list(dict.fromkeys(errors)))
    answered = [name for name, value in zip(options.paths, values, strict=True) if value is not None]
    return Answer(file, values, list(dict.fromkeys(errors)), tuple(differences(file, loaded, answered)))
