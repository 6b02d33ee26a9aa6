"""`functools.cached_property` without the lock that it has in Python 3.11.

That lock belongs to the class. A rule that pauses for a rival while it computes such an attribute would keep
it, and the rival would wait for ever.
"""

import functools
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from functools import cached_property
else:

    class cached_property(functools.cached_property):
        """Two threads may compute the value at once, as they may from Python 3.12 on."""

        def __get__(self, instance: Any, owner: type | None = None) -> Any:
            if instance is None:
                return self
            value = instance.__dict__[self.attrname] = self.func(instance)
            return value


__all__ = ["cached_property"]
