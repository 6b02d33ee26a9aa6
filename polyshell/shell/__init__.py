"""The shell: its language, its commands, and the prompt."""

__all__: list[str] = []
