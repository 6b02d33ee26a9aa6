"""A workspace as a file: named values in the encoding of our `.json` files, and so never any code."""

from collections.abc import Mapping
from typing import Any

from polyshell.errors import InputError, PolyshellError
from polyshell.storage import atomic, document
from polyshell.storage.values import decode, encode
from polyshell.text.source import decoded, parse_json, read_bytes


def save_workspace(objects: Mapping[str, Any], path: str) -> list[str]:
    """Write the objects that files can hold, and return the names of the others."""
    values, left_out = {}, []
    for name, value in objects.items():
        try:
            values[name] = encode(value)
        except PolyshellError:
            left_out.append(name)
    atomic.write(path, document.sealed({"type": "workspace", "values": values}))
    return left_out


def open_workspace(path: str) -> dict[str, Any]:
    """The objects of a saved workspace, by name."""
    try:
        text = decoded(read_bytes(path))
        saved = parse_json(text) if text.lstrip().startswith("{") else {}
        if saved.get("type") != "workspace" or not isinstance(saved.get("values"), dict):
            raise InputError("it is no workspace; `load` reads a single object")
        document.verify(saved)
        values, origin = saved["values"], saved["checksum"]
        return {name: decode(data, origin) for name, data in values.items() if name.isidentifier()}
    except atomic.FileError:
        raise
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
