"""The methods for files, pictures and notebooks, which several kinds of object share."""

import os
from typing import Any


class Saveable:
    """An object that can be written to a file."""

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it to a file, atomically, in the format that the suffix names. `.gz` may follow.

        `.json` keeps the input and all that is known. The other formats hold only polyhedra: `.ine` has the
        facets and `.ext` the vertices, for cdd and lrs; `.poly` is for polymake; `.csv` is a table of
        the vertices.

        >>> Polyhedron(vertices=[[0], [1]]).save("segment.ine")
        >>> load("segment.ine").n_vertices
        2
        """
        from polyshell.formats.files import save

        save(self, path)


class Plottable:
    """An object that can be drawn."""

    def plot(
        self,
        path: str | os.PathLike[str] | None = None,
        *,
        kind: str | None = None,
        labels: Any = None,
        title: str | None = None,
        view: tuple[float, float] | None = None,
        facet: Any = None,
        color: Any = None,
        opacity: float | None = None,
        label: str | None = None,
        highlight: Any = None,
        lattice_points: bool = False,
        aspect: Any = None,
        size: float | tuple[float, float] | None = None,
        dpi: float | None = None,
        ax: Any = None,
        edgecolor: Any = None,
        linewidth: float | None = None,
        linestyle: str | None = None,
        fill: bool = True,
        dots: bool = True,
        zorder: float | None = None,
        math: bool = False,
        **matplotlib_names: Any,
    ) -> Any:
        """Draw it into a file: `.png`, `.svg`, `.pdf`, a rotatable `.html`, `.tex`, `.tikz` or `.off`.

        Without a path it returns a Matplotlib figure, which Jupyter shows. With `ax` it draws into that
        Matplotlib axis, and returns the axis. `plot_together` draws several objects in one picture.

        - `kind` is `"shape"` (the default up to dimension 3), `"schlegel"` (in dimension 4, through the
          `facet`, which is an index or a face), `"graph"` or `"hasse"`.
        - `labels` is True for the indices of the vertices, False for none, or a text for each vertex.
        - `color` is a name, `"#rrggbb"` or three numbers from 0 to 1, and `opacity` is from 0 to 1.
          `label` is the object's entry in the legend.
        - `edgecolor`, `linewidth`, `linestyle`, `fill` and `zorder` are as in Matplotlib, whose `alpha`,
          `facecolor`, `fc`, `ec`, `lw`, `ls` and `figsize` work too. `dots=False` hides the vertices.
        - Texts are plain, unless `math=True` makes formulas of parts such as `$v_0$`.
        - `highlight` is a face, several faces, or indices of vertices. `lattice_points` shows those points.
        - `aspect` is `"equal"` for true proportions, `"auto"` to stretch the axes, `"round"` for an affine
          image that is nowhere thin, or a factor for each axis. By default only thin shapes are distorted.
        - `view` is the azimuth and elevation in degrees. `size` is the width and height in inches, and
          `dpi` is the number of pixels in an inch.

        >>> polytopes.cube(3).plot("cube.off")
        >>> open("cube.off").read().split()[:4]
        ['OFF', '8', '6', '12']
        """
        from polyshell.plot.looks import checked_look, with_own_names
        from polyshell.plot.pictures import Item, draw

        named = {"color": color, "opacity": opacity, "edgecolor": edgecolor, "size": size}
        named = with_own_names(named | {"linewidth": linewidth, "linestyle": linestyle}, matplotlib_names)
        size = named.pop("size")
        look = checked_look(label=label, fill=fill, dots=dots, zorder=zorder, **named)
        item = Item(self, look, labels, lattice_points)
        return draw([item], path, kind, facet, highlight, title, view, aspect, size, dpi, ax, math)


class Summarised:
    """A lazy object that Jupyter shows as a table of what it knows."""

    def _repr_html_(self: Any) -> str:
        from polyshell.plot.summary import summary

        return summary(self)
