"""Numbers, packed integer matrices, set families, the compile switch and the thread pool."""

__all__: list[str] = []
