"""File formats and the cache. Importing this only attaches `save`; the rest loads at first need."""

import os

from polyshell.engine.lazy import Lazy
from polyshell.objects.face_lattice import FacePoset

__all__: list[str] = []


@Lazy._method()
def save(self: Lazy | FacePoset, path: str | os.PathLike[str]) -> None:
    """Write it to a file, atomically, in the format that the suffix names. `.gz` may follow.

    `.json` keeps the input and all that is known. `.ine` has the facets and `.ext` the vertices, for
    cdd and lrs; `.poly` is for polymake; `.csv` is a table of the vertices.

    >>> Polyhedron(vertices=[[0], [1]]).save("segment.ine")
    >>> load("segment.ine").n_vertices
    2
    """
    from polyshell.formats import files

    files.save(self, path)


FacePoset.save = save  # type: ignore[attr-defined]
