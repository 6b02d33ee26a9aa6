"""Thin declarations that tie algorithms to properties, one file a topic. Importing registers all."""

import os
from importlib import import_module

__all__: list[str] = []

for _file in sorted(os.listdir(__path__[0])):
    if _file.endswith(".py") and not _file.startswith(("_", ".")):
        import_module(f"{__name__}.{_file[:-3]}")
