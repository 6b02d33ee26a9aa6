"""Several objects in one picture."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from polyshell.errors import InputError, excerpt
from polyshell.objects.arguments import exact_rows
from polyshell.objects.face import Face
from polyshell.objects.output import Plottable
from polyshell.objects.polyhedral_set import PolyhedralSet
from polyshell.objects.polyhedron import Polyhedron
from polyshell.plot.looks import STYLES, checked_look, is_rgb, with_own_names
from polyshell.plot.pictures import Item, draw


def _subject(value: Any, index: int) -> Any:
    if isinstance(value, Plottable):
        return value
    if isinstance(value, Face):
        return value.as_polyhedron()
    if isinstance(value, str | os.PathLike) or not np.iterable(value):
        raise InputError(
            f"objects[{index}] is no polyhedron, complex, face or list of points: {excerpt(value)}"
        )
    return list(map(tuple, exact_rows(value, f"objects[{index}]")))


def _each(value: Any, name: str, count: int) -> list[Any]:
    """One value stands for all objects."""
    if isinstance(value, str) or not np.iterable(value) or (name.endswith("color") and is_rgb(value)):
        return [value] * count
    if len(values := list(value)) != count:
        raise InputError(f"{name} has {len(values)} entries, but there are {count} objects")
    return values


def plot_together(
    objects: Iterable[Any] | Mapping[Any, Any],
    path: str | os.PathLike[str] | None = None,
    *,
    color: Any = None,
    opacity: Any = None,
    label: Any = None,
    labels: Any = None,
    lattice_points: bool | Iterable[bool] = False,
    highlight: Any = None,
    title: str | None = None,
    view: tuple[float, float] | None = None,
    aspect: Any = None,
    size: float | tuple[float, float] | None = None,
    dpi: float | None = None,
    ax: Any = None,
    edgecolor: Any = None,
    linewidth: Any = None,
    linestyle: Any = None,
    fill: Any = True,
    dots: Any = True,
    zorder: Any = None,
    math: bool = False,
    **matplotlib_names: Any,
) -> Any:
    """Draw several polyhedra, complexes, faces or lists of points in one picture.

    `objects` is a list, or a dict whose keys are the entries of the legend. `labels`, `lattice_points`
    and the arguments that set the look, such as `color`, take one value for all objects, or a list with a
    value for each. Apart from that, the arguments and the result are those of `Polyhedron.plot`.

    >>> square = polytopes.cube(2)
    >>> plot_together({"square": square, "polar": square.polar()}, "both.tikz", color=["red", "blue"])
    >>> "polar" in open("both.tikz").read()
    True
    """
    if isinstance(path, Plottable | Face):
        raise InputError("the objects go into one list, as in plot_together([P, Q])")
    if isinstance(objects, Mapping):
        objects, label = objects.values(), list(objects) if label is None else label
    values = [objects] if isinstance(objects, Plottable | str) or not np.iterable(objects) else objects
    subjects = [_subject(value, index) for index, value in enumerate(values)]
    if not (count := len(subjects)):
        raise InputError("there are no objects to draw")
    styles = color, opacity, label, edgecolor, linewidth, linestyle, fill, dots, zorder
    named = with_own_names(dict(zip(STYLES, styles, strict=True), size=size), matplotlib_names)
    looks = map(checked_look, *(_each(named[name], name, count) for name in STYLES))
    texts, with_points = _each(labels, "labels", count), _each(lattice_points, "lattice_points", count)
    if not np.iterable(lattice_points) and any(
        kinds := [isinstance(s, Polyhedron | PolyhedralSet) for s in subjects]
    ):
        with_points = [lattice_points and is_polyhedron for is_polyhedron in kinds]
    items = list(map(Item, subjects, looks, texts, with_points))
    return draw(items, path, None, None, highlight, title, view, aspect, named["size"], dpi, ax, math)
