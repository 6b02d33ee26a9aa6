"""What the engine asks of the subject, apart from rules. The engine itself knows no geometry."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple


class Proposal(NamedTuple):
    """A property to learn if its plan costs at most `most_cost`, and to give up on at the `time_limit`."""

    name: str
    most_cost: float
    time_limit: float


class Advisor:
    """Advice on one class of objects. It may change how long an answer takes, but never the answer.

    `known` maps the names of the properties at hand to their values.
    """

    shortened: tuple[str, ...] = ()
    """The properties that may have a `shorter` form."""
    dimensions: tuple[str, ...] = ()
    """The integer properties that matter to a plan even where they are below the `small_count`."""

    hints: Mapping[str, str] = {}
    """For some properties, what to tell a user who waits long for them or is refused."""

    def small_count(self, known: Mapping[str, Any]) -> int:
        """A count up to which sizes hardly matter to this object's plans, so that more objects share them."""
        return 0

    def sizes(self, known: Mapping[str, Any]) -> Any:
        """The argument of cost functions."""
        return known

    def lacking(self, known: Mapping[str, Any]) -> str:
        """The end of the message for a property that no rules lead to."""
        return ""

    def likely(self, known: Mapping[str, Any]) -> Mapping[str, Any]:
        """Guesses at the properties that conditions test."""
        return {}

    def labelled(self, known: Mapping[str, Any], fresh: Mapping[str, Any]) -> Mapping[str, Any]:
        """The `fresh` values as they are to be kept: equal, but perhaps with labels for display."""
        return fresh

    def shorter(self, known: Mapping[str, Any], name: str) -> Any:
        """The final form in which rules get this value, or None while other values may yet shorten it."""
        return None

    def worth_learning(
        self, known: Mapping[str, Any], needs: tuple[str, ...], is_named: bool, seconds: float
    ) -> Iterable[Proposal]:
        """The properties worth learning before a long step.

        The step has these `needs`, is expected to take `seconds`, and may be a named algorithm.
        """
        return ()

    def require_room(self, known: Mapping[str, Any], name: str) -> None:
        """Raise `OutOfMemoryError` if a property is known to be too large to hold."""

    def query_named(self, name: str, subject: Any, other: Any) -> tuple[str | None, dict[str, Any]]:
        """The query that a user means by this name, if any, and the arguments that its plan depends on."""
        return None, {}
