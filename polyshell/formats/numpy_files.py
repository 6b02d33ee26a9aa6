"""NumPy's `.npy` and `.npz` files. Arrays of Python objects are refused, because they are pickles."""

import io
import math
import warnings
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from polyshell.errors import InputError, PolyshellError, excerpt
from polyshell.formats.archives import chosen, opened
from polyshell.formats.tables.ambiguities import warn_of_columns
from polyshell.formats.tables.cells import SAMPLE, Row
from polyshell.formats.tables.layout import Layout, chosen_columns, names_labels
from polyshell.formats.tables.rows import variables_of
from polyshell.objects.polyhedron import Polyhedron
from polyshell.runtime.memory import reserve
from polyshell.text.limits import check_size
from polyshell.text.source import Source

# The arrays of an archive that are arguments of Polyhedron, by their names.
_ARGUMENTS = {name: name for name in "vertices rays lines inequalities equations A b A_eq b_eq".split()}  # noqa: SIM905
_ARGUMENTS |= {"points": "vertices", "A_ub": "A", "b_ub": "b", "variables": "variables"}


def recognises(source: Source) -> bool:
    if source.data.startswith(npy.MAGIC_PREFIX):
        return True
    names = opened(source).namelist()
    return bool(names) and all(name.endswith(".npy") for name in names)


def _array(file: IO[bytes], size: int) -> Any:
    """The array in a file of this size. Its header is checked before anything is made."""
    try:
        with warnings.catch_warnings(action="ignore"):
            read_header = (
                npy.read_array_header_1_0 if npy.read_magic(file)[0] == 1 else npy.read_array_header_2_0
            )
            shape, _, dtype = read_header(file)
            if dtype.hasobject:
                raise InputError("it holds pickled Python objects, which are never loaded; save numbers")
            check_size(math.prod(shape[:1]), max(1, math.prod(shape[1:])))
            if not dtype.itemsize or math.prod(shape) * dtype.itemsize > size - file.tell():
                raise InputError(f"it declares an array of shape {excerpt(shape)}, but is cut off")
            reserve(100 * math.prod(shape) + size, "reading the array", "split the file")
            file.seek(0)
            return npy.read_array(file, allow_pickle=False)
    except (PolyshellError, MemoryError):
        raise
    except Exception:  # NumPy, zipfile and zlib have many ways to complain.
        raise InputError("it is no NumPy array, or a damaged one") from None


def read(source: Source) -> Any:
    if not source.data.startswith(b"PK"):
        return _from_table(source, _array(io.BytesIO(source.data), len(source.data)))
    archive = opened(source)
    members = {member.filename.removesuffix(".npy"): member for member in archive.infolist()}

    def array(name: str) -> Any:
        return _array(io.BytesIO(data := archive.content(members[name])), len(data))

    arguments = {_ARGUMENTS.get(name): name for name in members}
    is_whole = None not in arguments and len(arguments) == len(members)
    if members and is_whole and not (source.sheet or source.rows or source.columns):
        return Polyhedron(**{str(argument): array(name) for argument, name in arguments.items()})
    return _from_table(source, array(chosen(source, list(members), "array")))


def _from_table(source: Source, array: Any) -> Any:
    """What the rows of one array stand for. The fields of a structured array are named columns."""
    names = array.dtype.names and list(array.dtype.names)
    if array.ndim == 1 and not names:
        source.warn("the array has one axis, so each entry is read as a row; reshape it to say otherwise")
        array = array[:, None]
    if array.ndim != (1 if names else 2) or (names and any(array.dtype[name].shape for name in names)):
        raise InputError(f"the array has the shape {excerpt(array.shape)}, but needs rows and columns")
    width = len(names) if names else array.shape[1]
    if source.columns:
        columns = chosen_columns(source.columns, names, width)
    else:
        columns = [c for c in range(width) if not names or _is_coordinate(names[c], array.dtype[c])]
    if not columns:
        raise InputError("the array has no column of numbers")
    if names:
        parts = [array[names[column]] for column in columns]
        # A common type would round large integers, and lengthen short floats.
        is_mixed = len({part.dtype for part in parts}) > 1
        matrix = np.column_stack([part.astype(str) for part in parts] if is_mixed else parts)
    else:
        matrix = array[:, columns]
    if matrix.dtype.kind not in "biufU":
        raise InputError(f"the array holds {matrix.dtype.name}, and not integers or floats")
    variables = variables_of(names and [names[column] for column in columns])
    if source.rows == "distances":
        from polyshell.catalogue.metrics import DistanceMatrix

        return DistanceMatrix(matrix, variables)
    if not source.columns:
        cells = [list(map(str, row)) for row in array[:SAMPLE].tolist()]
        warn_of_columns(source, Layout(1, [], names, columns), [Row(1, row, width) for row in cells])
    if source.rows == "inequalities":
        return Polyhedron(inequalities=matrix, variables=variables and variables[1:])
    return Polyhedron(vertices=matrix, variables=variables)


def _is_coordinate(name: str, dtype: np.dtype[Any]) -> bool:
    return dtype.kind not in "SU" and not (dtype.kind in "iu" and names_labels(name))
