"""The errors that polyshell raises on purpose. Each message is one line that names the cause."""

import operator
from collections.abc import Collection, Iterable
from importlib import import_module
from typing import Any


def _pickled(error: Exception) -> tuple[Any, ...]:
    return import_module("polyshell.storage.pickles").reduced_error(error)


class PolyshellError(Exception):
    """The base of every error that polyshell raises on purpose."""

    __reduce__ = _pickled


class InputError(PolyshellError, ValueError):
    """The input is wrong. The message names the row, or the file and line."""


class FileError(InputError, OSError):
    """The system would not read or write a file."""


class UndefinedError(PolyshellError):
    """The property does not exist for this object, or something that it needs is missing."""


class UnknownPropertyError(InputError, AttributeError):
    """No property has this name."""


class UnknownKeywordError(InputError, TypeError):
    """The call takes no argument of this name."""


class OutOfMemoryError(PolyshellError, MemoryError):
    """The next step would not fit in memory."""


class Decline(Exception):
    """Raised by a rule that cannot handle this object, with the reason. The planner tries another."""

    __reduce__ = _pickled


def reraise_interrupt(error: RuntimeError) -> None:
    """Raise the Ctrl-C that this error hides, if any. Python 3.11 wraps one that hits a class statement."""
    if isinstance(error.__cause__, KeyboardInterrupt):
        raise error.__cause__ from None


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The end of a message about an unknown name: the choices of which it is a plain misspelling.

    >>> suggestion("f_vectr", ["f_vector"]), suggestion("g_vector", ["f_vector"])
    ('; did you mean f_vector?', '')
    """
    names = sorted(set(choices) - {word})
    letters = word.lower().replace("_", "").replace("-", "")
    near = [name for name in names if name.lower().replace("_", "").replace("-", "") == letters]
    near = near or [name for name in names if _is_slip(word.lower(), name.lower())]
    return f"; did you mean {' or '.join(near[:3])}?" if near else ""


def _is_slip(typed: str, meant: str) -> bool:
    """Whether two neighbouring letters are swapped, or one letter is wrong, missing or extra.

    Another digit, or another first letter of a word, names another thing: `g_vector`, `edge` and `wedge`.
    """
    start = next((i for i, (a, b) in enumerate(zip(typed, meant, strict=False)) if a != b), None)
    start = min(len(typed), len(meant)) if start is None else start
    given, wanted = typed[start:], meant[start:]
    if len(meant) < 3 or given[:1].isdigit() or wanted[:1].isdigit():
        return False
    if given[:2] == wanted[1::-1] and given[2:] == wanted[2:]:
        return True
    if not start or meant[start - 1] in "_-":
        return False
    return given[1:] == wanted or given == wanted[1:] or (given[1:] == wanted[1:] and len(meant) > 3)


def one_of(value: Any, choices: Collection[Any], name: str) -> Any:
    """A user's choice for an option, which must be among these words."""
    if not isinstance(value, str | None) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(map(str, choices))}, not {excerpt(value)}")
    return value


def as_integer(value: Any) -> int | None:
    """A user's integer of any type as an `int`, or None. Truth values and arrays are not integers."""
    if type(value) is int:
        return value
    if isinstance(value, bool) or getattr(value, "ndim", 0) != 0 or getattr(value, "dtype", None) == "bool":
        return None
    try:
        return operator.index(value)
    except TypeError:
        return None


def excerpt(value: object, width: int = 40) -> str:
    """A user's value, short enough to quote in a one-line message."""
    try:
        text = " ".join(repr(value[: 2 * width] if isinstance(value, str) else value).split())
    except ValueError:  # Python refuses to print very long integers.
        text = f"a {type(value).__name__}"
    return text if len(text) <= width else text[: width - 3] + "..."
