"""Our `.json` files: the record of one object, with a version and a checksum.

The checksum is taken over the data, not the bytes, so a file may be indented or re-encoded.
"""

import hashlib
import json
from collections.abc import Iterator
from typing import Any

from polyshell.engine.lazy import Lazy
from polyshell.errors import InputError, excerpt
from polyshell.objects.face_lattice import FacePoset
from polyshell.objects.output import Saveable
from polyshell.storage.arrays import require
from polyshell.storage.classes import UnknownFormError
from polyshell.storage.consistency import is_sound_poset
from polyshell.storage.values import decode, encode

VERSION = 1
"""Rises only when an older release would misread a file. New properties and tags do not raise it."""


def checksum(document: dict[str, Any]) -> str:
    content = {key: value for key, value in document.items() if key != "checksum"}
    try:
        text = json.dumps(content, sort_keys=True, separators=(",", ":"))
    except (TypeError, ValueError, RecursionError):
        raise InputError("the file is damaged: it holds data that polyshell never writes") from None
    return "sha256:" + hashlib.sha256(text.encode()).hexdigest()


def chunks(saved: object) -> Iterator[bytes]:
    """The file of a lazy object, with a line for each property, or of a finished value such as a complex."""
    data = encode(saved)
    return sealed(data["object"] if isinstance(saved, Lazy) else {"type": "value", "value": data})


def sealed(record: dict[str, Any]) -> Iterator[bytes]:
    """The file of any record that has a `type`, such as the shell's workspace. `verify` checks it."""
    document = {"format": "polyshell", "version": VERSION, **record}
    document["checksum"] = checksum(document)
    return (piece.encode() for part in (_layout(document, 0), "\n") for piece in part)


def _layout(data: Any, depth: int) -> Iterator[str]:
    if depth == 2 or type(data) is not dict or not data:
        yield json.dumps(data)
        return
    for index, (key, value) in enumerate(data.items()):
        yield f"{',' if index else '{'}\n{' ' * (depth + 1)}{json.dumps(key)}: "
        yield from _layout(value, depth + 1)
    yield f"\n{' ' * depth}}}"


def verify(document: dict[str, Any]) -> None:
    """Refuse a parsed file that is too new, or was altered."""
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise InputError(f"the file is damaged: its version is {excerpt(version)}")
    if version > VERSION:
        raise InputError(
            f"it is in version {excerpt(version)} of the format, newer than this release reads "
            f"(up to {VERSION}); upgrade polyshell"
        )
    if document.get("checksum") != checksum(document):
        raise InputError("the checksum is wrong: the file was changed or damaged after it was saved")


def read(document: dict[str, Any]) -> Any:
    """The object in a parsed file."""
    verify(document)
    if document.get("type") == "workspace":
        raise InputError("it is a workspace, which the shell opens; `load` reads single objects")
    try:
        if document.get("type") != "value":
            return decode({"object": document}, document["checksum"])
        value = decode(document.get("value"))
        require(isinstance(value, FacePoset | Saveable), "it holds nothing that can be saved")
        require(not isinstance(value, FacePoset) or is_sound_poset(value), "the complex is malformed")
        return value
    except UnknownFormError as error:
        raise InputError(f"{error}; upgrade polyshell") from None
