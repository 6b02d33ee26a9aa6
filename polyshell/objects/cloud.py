"""A cloud: very many points in floats. They define the polyhedron as they are, and become exact on request.

The `v_description` of a cloud has only the points that could be vertices. So code that is about the rows as
the user gave them must get those from `given_generators`.
"""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from polyshell.exact.description import Description
from polyshell.exact.filters import Floats
from polyshell.exact.matrix import zeros
from polyshell.objects.number_table import NumberTable, is_frame, read_table

_LEAST_POINTS, _MOST_COLUMNS = 1000, 6


def as_cloud(points: Any, has_variables: bool) -> Floats | None:
    """A read-only copy of a user's points, if they are a cloud. Labels that need matching rule that out."""
    is_table = type(points) in (np.ndarray, list) or (is_frame(points) and not has_variables)
    if not is_table or getattr(points, "ndim", 2) != 2 or len(points) < _LEAST_POINTS:
        return None
    table = read_table(points, "vertices")
    if len(table.blocks) != 1 or table.labels or (table.columns and not is_frame(points)):
        return None
    if table.blocks[0].dtype not in (np.float32, np.float64) or table.shape[1] > _MOST_COLUMNS:
        return None
    cloud = np.array(table.blocks[0], order="F")
    cloud.flags.writeable = False
    return cloud


def cloud_rows(points: Floats) -> Description:
    return Description(NumberTable([points]).matrix(1), zeros(0, points.shape[1] + 1))


def is_by_generators(given_names: Collection[str]) -> bool:
    """Whether the polyhedron was given by generators."""
    return "v_description" in given_names or "cloud" in given_names


def given_generators(known: Mapping[str, Any]) -> Description:
    """All generators of a polyhedron that was given by those."""
    return cloud_rows(known["cloud"]) if "cloud" in known else known["v_description"]
