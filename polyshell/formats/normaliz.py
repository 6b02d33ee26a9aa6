"""Normaliz's input files, for the input types that describe a polyhedron plainly.

Its rows have their constant or denominator last. As in Normaliz, equations alone are solved in the
non-negative orthant, and generators beside constraints mean the intersection.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from polyshell.errors import InputError, excerpt, suggestion
from polyshell.exact.matrix import Matrix, narrow, stack, zeros
from polyshell.formats.limits import check_size, count_in, reserve_matrix
from polyshell.formats.scanning import Numbers, scan
from polyshell.formats.source import LineError, line_at
from polyshell.objects.polyhedron import Polyhedron, from_constraints, from_generators

# How many more entries a row has than `amb_space` says.
_EXTRA = {"vertices": 1, "polytope": -1, "cone": 0, "inequalities": 0, "equations": 0}
_EXTRA |= {"inhom_inequalities": 1, "inhom_equations": 1}
_WORD = re.compile(r"[a-z](?<![\w.][a-z])\w*+")
_MODIFIERS = ("auto", "transpose", "sparse", "unit_matrix")
_OLD_FORM = re.compile(r"\s*+[0-9]++\s++[0-9]++\s[-0-9\s]*+(?<=\n)[a-z_]++\s*+(?:[0-9]|\Z)")


class _Item(NamedTuple):
    """A keyword, its line, and the text up to the next one."""

    name: str
    line: int
    body: str


def is_normaliz(text: str) -> bool:
    if re.search(r"(?i)(?<![^\s/])amb_space\s", text[:100_000]):
        return True
    old = _OLD_FORM.match(text[:100_000])
    if old and _WORD.findall(old[0])[0] in (*_EXTRA, "integral_closure", "normalization"):
        raise InputError("it is in the syntax of Normaliz 2; write it with amb_space, as Normaliz 3 takes it")
    return False


def _items(text: str) -> Iterator[_Item]:
    text = re.sub(r"(?s)/\*.*?(?:\*/|\Z)", _blanked, text.lower())
    start = re.search(r"(?<!\S)amb_space\s", text)
    if start is None:
        raise InputError("there is no amb_space outside the comments")
    words = [word for word in _WORD.finditer(text, start.start()) if word[0] not in _MODIFIERS]
    line = line_at(text, start.start())
    for word, following in zip(words, [*words[1:], None], strict=True):
        body = text[word.end() : following.start() if following else None]
        yield _Item(word[0], line, body)
        line += body.count("\n")


def _blanked(comment: re.Match[str]) -> str:
    if not comment[0].endswith("*/"):
        raise LineError(line_at(comment.string, comment.start()), "the comment is never closed")
    return " " + "\n" * comment[0].count("\n")


def _is_goal(item: _Item) -> bool:
    """Goals such as HilbertBasis say what to compute, and change nothing."""
    return not item.body.strip() and "_" not in item.name and item.name not in ("nonnegative", *_EXTRA)


def _bracketed(item: _Item) -> list[str] | None:
    """The rows of a matrix written as [[1, 2], [3, 4]]."""
    body = item.body.replace("transpose", "").strip()
    if not body.startswith("["):
        return None
    if not re.fullmatch(r"\[[\s,;]*+(?:\[[^\[\]]*+\][\s,;]*+)*+\]", body):
        raise LineError(item.line, f"the brackets of {item.name} do not match")
    rows = [re.sub("[,;\n]", " ", row) for row in re.findall(r"\[([^\[\]]*)\]", body[1:-1])]
    lengths = {len(row.split()) for row in rows}
    if len(lengths) > 1:
        raise LineError(item.line, f"{item.name} has rows of {min(lengths)} and of {max(lengths)} numbers")
    return rows


def _dense(item: _Item, sparse: str, count: int, length: int) -> str:
    """Rows written as `column:value ... ;` in full."""
    *rows, rest = sparse.split(";")
    if len(rows) != count or rest.strip():
        raise LineError(
            item.line, f"{item.name} declares {count} sparse rows, but {len(rows)} end in a semicolon"
        )
    reserve_matrix(count, length)
    lines = []
    for row in rows:
        entries = ["0"] * length
        for entry in re.sub(r"\s*:\s*", ":", row).split():
            parts = re.fullmatch(r"([0-9]+)(?:\.\.([0-9]+))?:(.+)", entry)
            low, high = (count_in(parts[1]), count_in(parts[2] or parts[1])) if parts else (0, 0)
            if not parts or not 1 <= low <= high <= length:
                raise LineError(
                    item.line, f"{excerpt(entry)} is not column:value with a column of 1 to {length}"
                )
            entries[low - 1 : high] = [parts[3]] * (high - low + 1)
        lines.append(" ".join(entries))
    return " ".join(lines)


def _numbers(item: _Item, width: int) -> Numbers:
    """The entries of an item's matrix, row after row."""
    transposed = "transpose" in item.body
    if item.body.strip() == "unit_matrix":
        reserve_matrix(width, width)
        return Numbers(np.eye(width, dtype=np.int64).ravel())
    if (rows := _bracketed(item)) is not None:
        text, line = " ".join(rows), item.line
        count = len(rows[0].split()) if rows and transposed else len(rows)
    elif head := re.match(r"\s*(?:transpose\s+)?([0-9]+)(?!\S)(\s+sparse)?", item.body):
        count, text, line = count_in(head[1]), item.body[head.end() :], item.line + head[0].count("\n")
        check_size(count, width, item.line)
        if head[2]:
            text = _dense(item, text, *((width, count) if transposed else (count, width)))
    else:
        raise LineError(item.line, f"{item.name} needs the number of its rows, or a matrix in brackets")
    numbers, lines, lengths = scan(text, line)
    if len(numbers.numerators) != count * width:
        odd = np.flatnonzero(lengths != width)
        if len(lengths) == count and len(odd) and not transposed:
            raise LineError(int(lines[odd[0]]), f"the row has {lengths[odd[0]]} numbers, but needs {width}")
        there = f"there are {len(numbers.numerators)} numbers"
        raise LineError(item.line, f"{item.name} declares {count} rows of {width} numbers, but {there}")
    if transposed:
        order = np.arange(count * width).reshape(width, count).T.ravel()
        return Numbers._make(None if part is None else part[order] for part in numbers)
    return numbers


def _space(space: _Item, items: list[_Item]) -> int:
    declared = space.body.strip()
    if declared == "auto":
        rows = _bracketed(items[0])
        if not rows:
            raise LineError(items[0].line, "amb_space auto needs a first matrix in brackets")
        return (len(rows) if "transpose" in items[0].body else len(rows[0].split())) - _EXTRA[items[0].name]
    if not re.fullmatch("[0-9]+", declared):
        raise LineError(space.line, f"amb_space needs a dimension or auto, not {excerpt(declared)}")
    return count_in(declared)


def _homogeneous(item: _Item, space: int, dim: int) -> Matrix:
    """An item's rows with the constant first. Beside `polytope`, the last coordinate of the space is 1."""
    width = space + _EXTRA[item.name]
    check_size(0, width, item.line)
    numbers = _numbers(item, width)
    if width == dim:
        return numbers.matrix(width, int(item.name == "polytope"))
    rows = np.roll(numbers.matrix(width), 1, axis=1)
    if item.name == "vertices" and (rows[:, 0] <= 0).any():
        raise LineError(
            item.line, f"vertex {np.argmax(rows[:, 0] <= 0) + 1} needs a positive denominator last"
        )
    return rows


def read(text: str) -> Polyhedron:
    """The polyhedron in the text of an input file."""
    space_item, *items = (item for item in _items(text) if not _is_goal(item))
    for item in items:
        if item.name not in _EXTRA:
            hint = suggestion(item.name, _EXTRA) if item.name != "strict_inequalities" else ""
            known = hint or f"; those that are read are {', '.join(_EXTRA)}"
            raise LineError(item.line, f"the input type {excerpt(item.name)} of Normaliz is not read{known}")
    if not items:
        raise LineError(space_item.line, "no matrix follows amb_space; the file may be cut off")
    space, names = _space(space_item, items), {item.name for item in items}
    if "polytope" in names and (others := names - {"polytope", "inequalities", "equations"}):
        raise InputError(f"polytope cannot stand beside {min(others)}; use vertices")
    dim = space - ("polytope" in names)
    check_size(0, dim + 1, space_item.line)
    matrices = [(item.name, _homogeneous(item, space, dim)) for item in items]

    def joined(*wanted: str) -> Matrix:
        return narrow(stack(zeros(0, dim + 1), *(rows for name, rows in matrices if name in wanted)))

    inequalities, equations = (
        joined("inequalities", "inhom_inequalities"),
        joined("equations", "inhom_equations"),
    )
    if names & {"vertices", "polytope", "cone"}:
        hull = from_generators(joined("vertices", "polytope", "cone"), zeros(0, dim + 1))
        if not len(inequalities) and not len(equations):
            return hull
        inequalities, equations = (
            stack(hull.facets._matrix, inequalities),
            stack(hull.equations._matrix, equations),
        )
    elif not names & {"inequalities", "inhom_inequalities"}:
        reserve_matrix(dim, dim + 1)
        inequalities = np.eye(dim, dim + 1, 1, np.int64)
    return from_constraints(inequalities, equations)
