"""The thin classes that users hold."""

__all__: list[str] = []
