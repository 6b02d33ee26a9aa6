"""The object that a file named on the command line stands for."""

import os
from typing import Any

from polyshell.engine.lazy import Lazy
from polyshell.errors import InputError
from polyshell.formats.files import load


def subject(path: str, rows: str | None, of_distances: str = "metric_polyhedron") -> Any:
    """What the file holds; for a distance matrix, what the construction `of_distances` makes of it."""
    loaded = load(path, rows)
    if isinstance(loaded, Lazy):
        return loaded
    from polyshell.constructions import metrics

    try:
        return (
            getattr(metrics, of_distances)(loaded) if isinstance(loaded, metrics.DistanceMatrix) else loaded
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def require_folder(output: str | None) -> None:
    """Refuse, before any long work, a file that has nowhere to go."""
    if output and not os.path.isdir(folder := os.path.dirname(os.path.expanduser(output)) or "."):
        raise InputError(f"cannot write {output}: there is no folder {folder}")
