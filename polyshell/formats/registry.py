"""The list of file formats, in the order in which they are asked whether a file is theirs.

Each format is one module, imported at first need, with these functions:

- `recognises(source) -> bool`: whether the file is in this format, even if it is damaged.
- `read(source)`: the object in the file. It must also cope with a file that it did not recognise.
- `chunks(polyhedron, suffix) -> Iterable[bytes]`, if the format is written. It computes all that it
  needs before it gives the first piece.
"""

import re
from collections.abc import Iterable
from importlib import import_module
from typing import Any, NamedTuple

from polyshell.text.source import Source


class FileFormat(NamedTuple):
    """`name`, if there is one, is what `load(format=)` takes. `save` writes `suffixes` in this format.

    `clue` is a pattern that the start of every such file has. It spares the import of most modules.
    For a binary format it is a pattern of the first bytes. `options` are those of `load` that apply.
    """

    name: str
    module: str
    clue: str | bytes = ""
    suffixes: tuple[str, ...] = ()
    writer: str | None = None
    options: tuple[str, ...] = ()

    def reader(self) -> Any:
        return import_module(f"polyshell.formats.{self.module}")

    def recognises(self, source: Source) -> bool:
        clue = self.clue
        found = re.match(clue, source.data) if isinstance(clue, bytes) else re.search(clue, source.head)
        return found is not None and self.reader().recognises(source)

    def chunks(self, saved: Any, suffix: str) -> Iterable[bytes]:
        return import_module(f"polyshell.formats.{self.writer or self.module}").chunks(saved, suffix)


_JSON = r'\A\s*\{\s*(?:"|\}|\Z)'
_COUNT = r"(?m)^[ \t]*[0-9]+(?:[ \t]+[0-9]+)?[ \t]*$"
# A printed array may have an equals sign, and is no constraint for that.
_ARRAY = r"(?:array|tensor|[Mm]atrix)\(\s*\[|=\s*+(?:[\[({]\s*+[\[({][-+.0-9/e\s]++,|\[[-+.0-9/e\s,]++;)"
_SIZES = r"\A(?>(?:\s*+(?:#|%|//).*+)*)\s*+[0-9]+\s"

FORMATS = (
    FileFormat("numpy", "numpy_files", rb"\x93NUMPY|PK\x03\x04", options=("columns", "sheet")),
    FileFormat("xlsx", "xlsx", rb"PK\x03\x04", options=("columns", "sheet")),
    FileFormat("polyshell", "saved", _JSON, (".json",)),
    FileFormat("polymake", "polymake_reader", _JSON, (".poly",), "polymake_writer"),
    FileFormat("nexus", "nexus", r"(?i)#nexus|begin\s+(?:taxa|distances)"),
    FileFormat("cdd", "cdd", "", (".ine", ".ext")),
    FileFormat("", "unread"),
    FileFormat("off", "off", rf"(?i){_SIZES}|off"),
    FileFormat("palp", "palp", rf"(?i){_SIZES}|M:| of P|binary n|VPM|baricent|not reflexive"),
    FileFormat("latte", "latte", _SIZES),
    FileFormat("normaliz", "normaliz", r"(?i)amb_space|\A\s*(?:/\*|[0-9]+\s+[0-9]+\s)"),
    FileFormat("polymake-plain", "polymake_plain", r"(?m)^[ \t]*+(?:_[a-zA-Z]++\s|[A-Z][A-Z_]++[ \t]*+$)"),
    FileFormat("porta", "porta", r"(?i)\bDIM\s*=|_SECTION", (".poi", ".ieq"), "porta_writer"),
    FileFormat("mps", "mps", r"(?im)^[ \t]*(?:ROWS|COLUMNS|ENDATA)\b"),
    FileFormat("lp", "lp", r"(?i)(?<![a-z])(?:max|min|subject\s|such\s|s\.?t\b)", (".lp",), "lp_writer"),
    FileFormat("panda", "porta", r"(?i)vertices|rays|inequalities|equations|_hull"),
    FileFormat("", "tables.rows", _ARRAY, options=("columns",)),
    FileFormat("constraints", "constraints", "[<>=≤≥⩽⩾]"),
    FileFormat("qhull", "qhull", _SIZES),
    FileFormat("phylip", "phylip", _COUNT),
    FileFormat("", "bare_matrix", _SIZES),
    FileFormat("table", "tables.rows", "", (".csv",), "tables.csv_writer", ("columns",)),
)


def format_of(source: Source) -> FileFormat:
    """The first format that recognises the file. Whatever no other format claims is a table."""
    return next(entry for entry in FORMATS if entry.recognises(source))
