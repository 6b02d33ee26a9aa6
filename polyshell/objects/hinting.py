"""Hints about unknown attributes, for the objects that are not lazy."""

from typing import TYPE_CHECKING, Any

from polyshell.errors import UnknownPropertyError


class Hinting:
    """An object that answers an unknown attribute with the name that was probably meant."""

    __slots__ = ()

    def _hint(self, name: str) -> str:
        """The end of the message about an unknown attribute."""
        from polyshell.spellings import hint

        return hint(name, (ours for ours in dir(type(self)) if not ours.startswith("_")))

    if not TYPE_CHECKING:  # A type checker is to flag every name that the class does not declare.

        def __getattr__(self, name: str) -> Any:
            if name.startswith("_") or hasattr(type(self), name):
                # In the second case a property has failed, and its own error is the one to show.
                return object.__getattribute__(self, name)
            raise UnknownPropertyError(f"{type(self).__name__} has no attribute {name!r}{self._hint(name)}")
