"""Our own format, pickling, the cache, checkpoints and atomic writes."""

__all__: list[str] = []
