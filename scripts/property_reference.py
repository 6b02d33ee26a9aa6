"""Write docs/reference/properties.md from the declarations: python scripts/property_reference.py"""

import inspect
import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs" / "reference" / "properties.md"
sys.path.insert(0, str(ROOT))

import polyshell  # noqa: E402
from polyshell.engine.lazy import Lazy  # noqa: E402
from polyshell.shell.help import signature  # noqa: E402

INTRODUCTION = """\
# Properties and methods

<!-- Written by scripts/property_reference.py. Edit the declarations, not this page. -->

A property is an attribute: it is computed at first use, and then kept. `polyshell query -p NAME` prints
it, and `P.NAME?` in the shell shows its entry. Where algorithms are listed, `P.compute(name, algorithm=...)`
picks one."""


def markdown(doc: str) -> Iterator[str]:
    """The paragraphs of a docstring, with examples fenced. The empty line ends an example for doctest."""
    for paragraph in doc.split("\n\n"):
        if paragraph.startswith(">>>"):
            yield f"```pycon\n{paragraph}\n\n```"
        else:
            yield f"```\n{paragraph}\n```" if paragraph.startswith("|") else paragraph


def sections(kind: type[Lazy]) -> Iterator[str]:
    book = kind._book
    book.load()
    methods = {n: m for n, m in inspect.getmembers(kind) if n[0] != "_" and n not in book.public_names}
    yield f"## {kind.__name__}: properties"
    summaries = {name: book.properties[name].summary.replace("|", r"\|") for name in book.public_names}
    yield "| Name | Meaning |\n|---|---|\n" + "\n".join(f"| `{n}` | {s} |" for n, s in summaries.items())
    for name in book.public_names:
        yield f"### `{name}`"
        yield from markdown(book.properties[name].doc)
        if algorithms := sorted({rule.algorithm for rule in book.givers(name) if rule.algorithm}):
            yield f"Algorithms: {', '.join(f'`{algorithm}`' for algorithm in algorithms)}."
    yield f"## {kind.__name__}: methods"
    for name, method in methods.items():
        if kind is polyshell.Polyhedron or not hasattr(Lazy, name):
            yield f"### `{name}{signature(method) if callable(method) else ''}`"
            yield from markdown(inspect.getdoc(method) or "")


def page() -> str:
    kinds = [polyshell.Polyhedron, polyshell.PolyhedralSet, polyshell.Arrangement]
    text = "\n\n".join([INTRODUCTION, *(part for kind in kinds for part in sections(kind))])
    return re.sub(r"\n{3,}", "\n\n", text) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
