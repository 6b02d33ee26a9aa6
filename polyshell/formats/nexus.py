"""The DISTANCES block of a NEXUS file, as SplitsTree, PAUP* and phangorn write it."""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from polyshell.catalogue.metrics import DistanceMatrix
from polyshell.errors import InputError, excerpt
from polyshell.formats.tables.triangles import FULL, OFF_DIAGONAL, SHAPES, DistanceRow, Shape, square
from polyshell.text.limits import count_in, reserve_matrix
from polyshell.text.scanning import reserve_digits
from polyshell.text.source import LineError, Source

_TOKEN = re.compile(r"""'(?>(?:[^']|'')*)'|"[^"\n]*+"|[^\s\[\];=]++|[\[\];=\n]""")
_IN_COMMENT = re.compile(r"[\[\]\n]")
_SWITCHES = {"nodiagonal": ("diagonal", "no"), "nolabels": ("labels", "no")}
_CHOICES = {
    "triangle": ("lower", "upper", "both"),
    "diagonal": ("yes", "no", "true", "false"),
    "labels": ("yes", "no", "true", "false", "left"),
    "interleave": ("no", "yes", "true", "false"),
}


class _Word(NamedTuple):
    line: int
    text: str


Block = dict[str, list[_Word]]
"""The words of each command of a block, by the command's name, which is the first of them."""


def recognises(source: Source) -> bool:
    return bool(re.search(r"(?im)\A\s*#nexus|^[ \t]*begin\s+(?:taxa|distances)\s*;", source.head))


def _words(text: str) -> Iterator[_Word]:
    """The words outside the comments, which stand between square brackets and may be nested."""
    line = opened = 1
    depth = place = 0
    while token := (_IN_COMMENT if depth else _TOKEN).search(text, place):
        word, place = token[0], token.end()
        if word == "[":
            opened, depth = opened if depth else line, depth + 1
        elif word == "]" and depth:
            depth -= 1
        elif word != "\n" and word.lower() != "#nexus":
            yield _Word(line, word)
        line += word.count("\n")
    if depth:
        raise LineError(opened, "the comment is never closed")


def _blocks(text: str) -> Iterator[tuple[str, Block]]:
    block: Block = {}
    command: list[_Word] = []
    for word in _words(text):
        if word.text != ";":
            command.append(word)
        elif command:
            name = command[0].text.lower()
            if name == "begin" and len(command) > 1:
                yield command[1].text.lower(), (block := {})
            block[name], command = command, []
    if command and command[0].text.lower() not in ("end", "endblock"):
        problem = f"{excerpt(command[0].text)} has no semicolon at its end; the file may be cut off"
        raise LineError(command[0].line, problem)


def _label(word: _Word) -> str:
    quote = word.text[0]
    is_quoted = quote in "'\"" and len(word.text) > 1 and word.text.endswith(quote)
    return word.text[1:-1].replace("''", "'") if is_quoted else word.text


def _settings(block: Block, command: str) -> dict[str, str]:
    """The pairs `name=value` of a command, in lower case. A name alone means yes."""
    text = " ".join(word.text for word in block.get(command, [])[1:]).lower()
    text = re.sub(r"(?<!= )\bno (diagonal|labels)\b", r"no\1", text)  # SplitsTree writes two words.
    pairs = re.findall(r"([^\s=]+)(?: = (\S+))?", text)
    return dict(_SWITCHES.get(name, (name, value or "yes")) for name, value in pairs)


def _format(block: Block) -> dict[str, str]:
    settings = {"missing": "?"} | {name: choices[0] for name, choices in _CHOICES.items()}
    for name, value in _settings(block, "format").items():
        if name != "missing" and value not in _CHOICES.get(name, ()):
            raise LineError(block["format"][0].line, f"the format {excerpt(f'{name}={value}')} is not read")
        settings[name] = "no" if value == "false" else value
    return settings


def _shape(settings: dict[str, str]) -> Shape:
    has_diagonal = settings["diagonal"] != "no"
    if settings["triangle"] == "both":
        return FULL if has_diagonal else OFF_DIAGONAL
    return SHAPES[settings["triangle"], has_diagonal]


def _in_sequence(matrix: list[_Word], size: int, shape: Shape, is_labelled: bool) -> list[DistanceRow]:
    """The rows of a matrix in which line ends mean nothing."""
    records, start = [], 1
    for row in range(size):
        words = matrix[start : (start := start + is_labelled + len(shape(row, size)))]
        if start > len(matrix):
            raise LineError(matrix[-1].line, f"the matrix ends in row {row + 1} of {size}")
        label = _label(words[0]) if is_labelled else None
        line = (words or matrix)[0].line
        records.append(DistanceRow(line, label, [word.text for word in words[is_labelled:]]))
    if start < len(matrix):
        extra = matrix[start]
        raise LineError(extra.line, f"{excerpt(extra.text)} follows the last of {size} rows of this format")
    return records


def _interleaved(matrix: list[_Word]) -> list[DistanceRow]:
    """The rows of a matrix in which each line goes on with the row that it names."""
    records: dict[str, DistanceRow] = {}
    for line, (first, *words) in groupby(matrix[1:], lambda word: word.line):
        record = records.setdefault(_label(first), DistanceRow(line, _label(first), []))
        record.words.extend(word.text for word in words)
    return list(records.values())


def _size(block: Block, taxa: Block) -> int | None:
    declared = _settings(block, "dimensions").get("ntax") or _settings(taxa, "dimensions").get("ntax")
    if declared is not None and not re.fullmatch("0*[1-9][0-9]*", declared):
        raise InputError(f"ntax must be a positive integer, not {excerpt(declared)}")
    return count_in(declared) if declared else None


def read(source: Source) -> DistanceMatrix:
    reserve_digits(source.text)
    blocks = list(_blocks(source.text))
    found = [block for name, block in blocks if name == "distances" and len(block.get("matrix", ())) > 1]
    if not found:
        others = excerpt(", ".join(dict.fromkeys(name for name, _ in blocks)), 80)
        raise InputError(f"this NEXUS file has no matrix in a DISTANCES block; its blocks are {others}")
    if len(found) > 1:
        raise LineError(found[1]["begin"][0].line, "a second DISTANCES block begins; keep one of them")
    block, taxa = found[0], next((block for name, block in blocks if name == "taxa"), {})
    matrix, settings = block["matrix"], _format(block)
    names = list(map(_label, (block.get("taxlabels") or taxa.get("taxlabels", []))[1:]))
    size = _size(block, taxa) or len(names)
    reserve_matrix(size, size)
    shape, is_labelled = _shape(settings), settings["labels"] != "no"
    if is_labelled and (settings["interleave"] != "no" or not size):
        records = _interleaved(matrix)
        if size and len(records) != size:
            raise LineError(matrix[0].line, f"there are {size} taxa, but the matrix has {len(records)} rows")
    elif size and settings["interleave"] == "no":
        records = _in_sequence(matrix, size, shape, is_labelled)
    else:
        raise LineError(matrix[0].line, "a matrix without labels needs ntax, and cannot be interleaved")
    rows = square(records, " ", shape, settings["missing"])
    if not is_labelled:
        return DistanceMatrix(rows, names or None)
    # A row may name its taxon by number.
    numbered = {str(number): name for number, name in enumerate(names, 1)} | {name: name for name in names}
    return DistanceMatrix(rows, [numbered.get(str(record.label), record.label) for record in records])
