"""Pictures. Importing this only attaches `plot` and Jupyter's summary; the rest loads at first need.

An object becomes a `Scene`, which each format writes in its own way. Which faces there are is decided
exactly; floats only place them.
"""

import os
from typing import Any

from polyshell.engine.lazy import Lazy
from polyshell.objects.face_lattice import FacePoset
from polyshell.objects.polyhedron import method

__all__: list[str] = []

KINDS = ("shape", "schlegel", "graph", "hasse")


@method()
def plot(
    self: Any,
    path: str | os.PathLike[str] | None = None,
    *,
    kind: str | None = None,
    labels: Any = None,
    title: str | None = None,
    view: tuple[float, float] | None = None,
    facet: int | None = None,
) -> Any:
    """Draw it into a file: `.png`, `.svg`, `.pdf`, a rotatable `.html`, `.tex`, `.tikz` or `.off`.

    `kind` is `"shape"` (the default up to dimension 3), `"schlegel"` (in dimension 4, through the facet
    with the index `facet`), `"graph"` or `"hasse"`. `labels` is True for the indices of the vertices,
    False for none, or a text for each vertex. `view` is the azimuth and elevation in degrees.
    Without a path it returns a Matplotlib figure, which Jupyter shows.

    >>> polytopes.cube(3).plot("cube.off")
    >>> open("cube.off").read().split()[:4]
    ['OFF', '8', '6', '12']
    """
    from polyshell.plot.pictures import draw

    return draw(self, path, kind, labels, title, view, facet)


FacePoset.plot = plot  # type: ignore[attr-defined]


@Lazy._method("_repr_html_")
def _summary(self: Lazy) -> str:
    from polyshell.plot.summary import summary

    return summary(self)
