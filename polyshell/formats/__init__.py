"""Other programs' files: one module a format. Each is imported at first need."""

__all__: list[str] = []
