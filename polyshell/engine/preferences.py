"""The algorithms that the user would rather have, for the extent of a `with` block."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

preferred: ContextVar[tuple[str, ...]] = ContextVar("preferred", default=())


@contextmanager
def preferring(algorithms: tuple[str, ...]) -> Iterator[None]:
    token = preferred.set(algorithms)
    try:
        yield
    finally:
        preferred.reset(token)
