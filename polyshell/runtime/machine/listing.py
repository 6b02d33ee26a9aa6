"""The list of kernels and signatures that are compiled ahead. `scripts/test --list-kernels` writes it.

Each line of `kernels.jsonl` holds a kernel's name and the signatures of its arguments.
"""

import json
import os
from contextlib import suppress
from pkgutil import resolve_name
from typing import Any

from polyshell.runtime.machine.signatures import Array, Record, Signature
from polyshell.runtime.machine.variant import Variant

PATH = os.path.join(os.path.dirname(os.path.abspath(__file__)), "kernels.jsonl")


def _as_json(kinds: Signature) -> Any:
    if isinstance(kinds, Array):
        return f"{kinds.dtype} {kinds.ndim} {kinds.layout}"
    if isinstance(kinds, Record):
        parts = list(map(_as_json, kinds.parts))
        return parts if kinds.kind is tuple else {f"{kinds.kind.__module__}:{kinds.kind.__qualname__}": parts}
    return kinds


def _from_json(value: Any) -> Any:
    if isinstance(value, list):
        return Record(tuple, tuple(map(_from_json, value)))
    if isinstance(value, dict):
        ((name, parts),) = value.items()
        kind = resolve_name(name)
        return Record(kind, tuple(kind(*map(_from_json, parts))))
    dtype, *shape = value.split()
    return Array(dtype, int(shape[0]), shape[1]) if shape else dtype


def line_of(name: str, kinds: Record) -> str:
    """The line for the kernel `module:name`."""
    return json.dumps([name, *_as_json(kinds)])


def variant_of(line: str) -> Variant | None:
    """None if the line is outdated: the kernel or a class is gone, or takes other arguments now."""
    with suppress(ImportError, AttributeError, TypeError, ValueError):
        name, *arguments = json.loads(line)
        kernel = resolve_name(name)
        if len(arguments) == kernel.function.__code__.co_argcount:
            return kernel.variant(_from_json(arguments))
    return None


def lines() -> list[str]:
    with suppress(FileNotFoundError), open(PATH) as file:
        return file.read().splitlines()
    return []
