"""What `polyshell query` finds out about one file, as plain data that a worker process can send."""

from argparse import Namespace
from typing import Any, NamedTuple

from polyshell.cli.conventions import differences
from polyshell.cli.inputs import subject
from polyshell.cli.values import as_cell, as_data, as_text
from polyshell.engine.lazy import Lazy
from polyshell.errors import InputError, suggestion
from polyshell.objects.polyhedron import Polyhedron
from polyshell.objects.rounded_text import rounding
from polyshell.spellings import from_polymake

_RENDER = {"table": as_text, "json": as_data, "csv": as_cell}
ABOUT_GIVEN_ROWS = ("facet_sources", "vertex_sources", "given_inequalities", "given_equations")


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
            owner = getattr(owner, part) if has_labels else owner.compute(part)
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


def answer(file: str, options: Namespace, source: str | None = None) -> Answer:
    """The rendered properties of one file, which is read from `source` if that is given."""
    try:
        loaded = subject(source or file, options)
    except Exception as error:
        return Answer(file, [], [_complaint(file, error, options)])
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
