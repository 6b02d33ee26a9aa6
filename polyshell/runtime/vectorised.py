"""A kernel with two bodies, for the few loops that NumPy can do as a whole."""

from collections.abc import Callable
from typing import Any

from polyshell.runtime.compiled import Kernel


class Vectorised(Kernel):
    """Whole-array operations when plain, where they are far quicker than the loops that compile best."""

    def __init__(self, whole: Callable[..., Any], loops: Kernel) -> None:
        super().__init__(whole)
        self._loops = loops

    def native(self) -> Any:
        return self._loops.native()
