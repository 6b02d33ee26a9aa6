"""polymake's plain text: each property is its name on a line, then its value, then a blank line."""

import re
from typing import Any

from polyshell.errors import InputError, excerpt
from polyshell.formats.polymake_reader import MATRICES, from_properties
from polyshell.objects.polyhedron import Polyhedron
from polyshell.text.limits import count_in
from polyshell.text.scanning import reserve_digits
from polyshell.text.source import LineError, Source

_SETS = ("VERTICES_IN_FACETS", "FAR_FACE")
_KNOWN = {*MATRICES, *_SETS, "FEASIBLE", "AMBIENT_DIM", "CONE_AMBIENT_DIM"}
_SHARED = {"POINTS", "VERTICES", "RAYS", "INEQUALITIES", "EQUATIONS"}
"""The names that may as well be PANDA's keywords or the title of a table."""

_HEADER = re.compile(r"(?im)^[ \t]*+_(application|version|type)[ \t]++(\S.*)")
_NAME = re.compile(r"(!?[A-Za-z_][\w.>-]*+)(?:\([\w+]*\))?")
_Lines = list[tuple[int, str]]


def _properties(text: str) -> dict[str, _Lines]:
    """The lines of each property, with their numbers. Those under no name are listed under ""."""
    found: dict[str, _Lines] = {}
    current, is_apart = "", True
    for line, content in enumerate(text.split("\n"), 1):
        content = content.strip()
        if not content or _HEADER.match(content):
            is_apart = True
        elif not content.startswith("#"):
            name = _NAME.fullmatch(content)
            if name and (is_apart or (name[1].upper() in _KNOWN and current != "DESCRIPTION")):
                current = name[1].upper()
                if current in found and current in _KNOWN:
                    raise LineError(line, f"{current} stands here for the second time")
                found[current] = []
            elif content := content.partition("#")[0].strip("<> \t"):
                found.setdefault(current, []).append((line, content))
            is_apart = False
    return found


def _is_marked(source: Source) -> bool:
    return source.suffix == ".poly" or bool(_HEADER.search(source.head) or _HEADER.search(source.text[-200:]))


def recognises(source: Source) -> bool:
    """Without the header, a file must spell a name as polymake does, and nothing may be PANDA's."""
    if _HEADER.search(source.head):
        return True
    names = set(re.findall(r"(?m)^[ \t]*+([A-Z_]++)[ \t]*+$", source.head))
    if not names & {*MATRICES, _SETS[0]}:
        return False
    if _is_marked(source) or names & _KNOWN - _SHARED:
        return True
    if source.rows or re.search(r"(?im)[=,;]|^[ \t]*+(?:names|maps|index|indices|end)\b", source.head):
        return False
    rows = [text for name, lines in _properties(source.head).items() if name in _SHARED for _, text in lines]
    is_homogeneous = all(re.match(r"[01](?:\.0*)?\s|\(", text) for text in rows[:-1] or rows)
    return is_homogeneous or not names & {"POINTS", "VERTICES", "RAYS"}


def _entry(word: str) -> Any:
    """A number, where `1+2r5` is polymake's 1 + 2 sqrt(5)."""
    surd = (
        re.fullmatch(r"(?:([+-]?[0-9/]++)(?=[+-]))?([+-]?[0-9/]++)r([0-9/]++)", word) if "r" in word else None
    )
    return [surd[1] or "0", surd[2], surd[3]] if surd else word


def _row(line: int, text: str) -> Any:
    """A row as polymake's JSON has it. A sparse one is `(length) (column value) ...`."""
    if not text.startswith("("):
        return list(map(_entry, text.split()))
    sparse = re.fullmatch(r"\(([0-9]++)\)((?>(?:\s*+\([0-9]++\s++[^\s()]++\))*))", text)
    if sparse is None:
        raise LineError(line, f"{excerpt(text)} is not a sparse row such as (3) (0 1) (2 5)")
    entries = {column: _entry(word) for column, word in re.findall(r"\((\d+)\s+([^)]+)\)", sparse[2])}
    return entries | {"_dim": count_in(sparse[1])}


def _indices(line: int, text: str) -> list[int]:
    if not re.fullmatch(r"\{[0-9\s]*\}", text):
        raise LineError(line, f"{excerpt(text)} is not a set of indices such as {{0 1 2}}")
    return list(map(count_in, text[1:-1].split()))


def read(source: Source) -> Polyhedron:
    reserve_digits(source.text)
    header = {key.lower(): value.strip() for key, value in _HEADER.findall(source.text)}
    if header.get("application", "polytope").lower() != "polytope":
        raise InputError(f"it is for polymake's application {excerpt(header['application'])}, not polytope")
    found = _properties(source.text)
    for line, text in found.get("", []):
        raise LineError(line, f"expected the name of a property, such as POINTS, but found {excerpt(text)}")
    data: dict[str, Any] = {name: [_row(*pair) for pair in found[name]] for name in MATRICES if name in found}
    data |= {name: [_indices(*pair) for pair in found[name]] for name in _SETS if name in found}
    data["FAR_FACE"] = next(iter(data.get("FAR_FACE", [])), None)
    words = {name: lines[0][1].lower() for name, lines in found.items() if len(lines) == 1}
    data["FEASIBLE"] = "!FEASIBLE" not in found and words.get("FEASIBLE") not in ("0", "false")
    for name, extra in (("AMBIENT_DIM", 1), ("CONE_AMBIENT_DIM", 0)):
        if re.fullmatch("[0-9]+", words.get(name, "")):
            data["CONE_AMBIENT_DIM"] = count_in(words[name]) + extra
    if not _is_marked(source) and found.keys() <= _SHARED:
        source.warn(
            "it is read as polymake's text, whose rows start with a constant or a homogenising coordinate; "
            "name it .poly, or give the format: polymake-plain, panda or table"
        )
    kind = re.sub("(?i)^(Rational|Float)(Polytope|Cone)$", r"\2<\1>", header.get("type", "Polytope"))
    return from_properties(kind, data, lambda name, index: f"line {found[name][index][0]}: {name}[{index}]")
