"""What the engine asks of the subject, apart from rules. The engine itself knows no geometry."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple


class Scout(NamedTuple):
    """A property to try for if its `price` is no higher, and to give up on after `patience` seconds."""

    name: str
    price: float
    patience: float


class Advisor:
    """Advice on one class of objects. It may change how long an answer takes, but never the answer.

    `known` maps the names of the properties at hand to their values.
    """

    def sizes(self, known: Mapping[str, Any]) -> Any:
        """The argument of cost functions."""
        return known

    def lacking(self, known: Mapping[str, Any]) -> str:
        """The end of the message for a property that no rules lead to."""
        return ""

    def likely(self, known: Mapping[str, Any]) -> Mapping[str, Any]:
        """Guesses at the properties that conditions test."""
        return {}

    def labelled(self, known: Mapping[str, Any], fresh: dict[str, Any]) -> dict[str, Any]:
        """The `fresh` values as they are to be kept: equal, but perhaps with labels for display."""
        return fresh

    def shorter(self, known: Mapping[str, Any], fresh: Mapping[str, Any]) -> Mapping[str, Any]:
        """Shorter forms of known values, which the `fresh` ones have made available."""
        return {}

    def scouts(
        self, known: Mapping[str, Any], needs: tuple[str, ...], is_named: bool, seconds: float
    ) -> Iterable[Scout]:
        """The properties worth learning before a long step.

        The step has these `needs`, is expected to take `seconds`, and may be a named algorithm.
        """
        return ()

    def foresee(self, known: Mapping[str, Any], name: str) -> None:
        """Raise `OutOfMemoryError` if a property is known to be too large to hold."""

    def query_named(self, name: str, subject: Any, other: Any) -> tuple[str | None, dict[str, Any]]:
        """The query that a user means by this name, if any, and the arguments that its plan depends on."""
        return None, {}
