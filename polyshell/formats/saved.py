"""Our own `.json` files as one format among the others. `storage.document` does the work."""

from collections.abc import Iterator
from typing import Any

from polyshell.errors import InputError
from polyshell.storage import document
from polyshell.text.source import Source


def recognises(source: Source) -> bool:
    return source.json.get("format") == "polyshell"


def read(source: Source) -> Any:
    if not recognises(source):
        raise InputError('it lacks the entry "format": "polyshell"')
    return document.read(source.json)


def chunks(saved: object, suffix: str) -> Iterator[bytes]:
    return document.chunks(saved)
