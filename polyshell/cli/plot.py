"""`polyshell plot`: one picture of some files. That of a distance matrix is its tight span."""

from argparse import Namespace
from typing import Any

from polyshell.cli.inputs import require_folder, subject
from polyshell.cli.options import UsageError, applied
from polyshell.errors import InputError
from polyshell.plot.aspect import checked_aspect
from polyshell.plot.looks import Look, checked_look
from polyshell.plot.pictures import Item, draw, picture_suffix
from polyshell.shell.terminal import showing_progress


def _each(values: list[Any] | None, flag: str, count: int) -> list[Any]:
    if values and len(values) not in (1, count):
        raise UsageError(f"{flag} is given {len(values)} times; give it once, or once for each file")
    return values if values and len(values) == count else (values or [None]) * count


def _looks(files: list[str], options: Namespace) -> list[Look]:
    count = len(files)
    colours, opacities = _each(options.color, "--color", count), _each(options.opacity, "--opacity", count)
    labels = _each(options.label or (files if count > 1 else None), "--label", count)
    return [checked_look(*look, dots=options.dots) for look in zip(colours, opacities, labels, strict=True)]


def _indices(text: str) -> list[int]:
    words = text.replace(",", " ").split()
    if not all(word.isdecimal() for word in words):
        raise UsageError(f"--highlight takes indices of vertices, such as 0,1,3, and not {text!r}")
    return list(map(int, words))


def _loaded(file: str, options: Namespace) -> Any:
    loaded = subject(file, options, of_distances="tight_span")
    if not hasattr(loaded, "plot"):
        raise InputError(f"{file} holds no polyhedron or complex, so it has no picture")
    return loaded


def run(options: Namespace) -> int:
    files = [options.file, *options.others]
    try:
        picture_suffix(options.output)
        looks, aspect = _looks(files, options), options.aspect
        aspect = checked_aspect(aspect.split(",") if aspect and "," in aspect else aspect)
    except InputError as error:
        raise UsageError(str(error)) from None
    if len(looks) > 1 and (options.kind not in (None, "shape") or options.facet is not None):
        raise UsageError("several files are drawn as their shapes, so --kind and --facet take one file")
    highlight = list(map(_indices, options.highlight or ()))
    require_folder(options.output)
    with applied(options), showing_progress():
        items = [
            Item(_loaded(file, options), look, options.labels, options.lattice_points)
            for file, look in zip(files, looks, strict=True)
        ]
        draw(
            items, options.output, options.kind, options.facet, highlight, options.title,
            options.view, aspect, options.size, options.dpi, None, options.math,
        )  # fmt: skip
    return 0
