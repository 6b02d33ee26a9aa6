"""The base of results that consist of floats and of arrays of floats."""

from typing import TYPE_CHECKING, Any

import numpy as np

from polyshell.errors import UnknownPropertyError, suggestion
from polyshell.objects.output import Saveable


class FloatResult(Saveable):
    """It never changes, and equals another of its kind with the same numbers. `vars` has its parts."""

    def _parts(self) -> dict[str, Any]:
        return dict(vars(self))

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        return all(np.array_equal(part, vars(other)[name], True) for name, part in vars(self).items())

    def __hash__(self) -> int:
        return hash(tuple(float(np.nansum(part)) for part in vars(self).values()))

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if name.startswith("_"):
                raise AttributeError(name)
            hint = suggestion(name, [known for known in dir(self) if not known.startswith("_")])
            raise UnknownPropertyError(f"{type(self).__name__} has no {name!r}{hint}")

        def __setattr__(self, name: str, value: object) -> None:
            raise AttributeError(f"cannot set {name}: a result never changes")
