"""From a file to text and numbers, and back. Other programs' formats and our own both build on it."""

__all__: list[str] = []
