"""The `polyshell` command. Each subcommand is a module, loaded only when it is asked for."""

__all__: list[str] = []
