"""The errors that polyshell raises on purpose. Each message is one line that names the cause."""

from collections.abc import Collection, Iterable
from typing import Any


class PolyshellError(Exception):
    """The base of every error that polyshell raises on purpose."""


class InputError(PolyshellError, ValueError):
    """The input is wrong. The message names the row, or the file and line."""


class UndefinedError(PolyshellError):
    """The property does not exist for this object, or something that it needs is missing."""


class UnknownPropertyError(InputError, AttributeError):
    """No property has this name."""


class OutOfMemoryError(PolyshellError, MemoryError):
    """The next step would not fit in memory."""


class Decline(Exception):
    """Raised by a rule that cannot handle this object, with the reason. The planner tries another."""


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The end of a message about a misspelt word: the nearest choice, if one is near."""
    from difflib import get_close_matches

    near = get_close_matches(word.lower(), list(choices), n=1)
    return f"; did you mean {near[0]}?" if near else ""


def one_of(value: Any, choices: Collection[Any], name: str) -> Any:
    """A user's choice for an option, which must be among these words."""
    if not isinstance(value, str | None) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(map(str, choices))}, not {excerpt(value)}")
    return value


def excerpt(value: object, width: int = 40) -> str:
    """A user's value, short enough to quote in a one-line message."""
    try:
        text = " ".join(repr(value[: 2 * width] if isinstance(value, str) else value).split())
    except ValueError:  # Python refuses to print very long integers.
        text = f"a {type(value).__name__}"
    return text if len(text) <= width else text[: width - 3] + "..."
