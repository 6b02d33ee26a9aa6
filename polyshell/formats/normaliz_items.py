"""The syntax of Normaliz's input files: keywords, each with a matrix, a vector or constraints."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from polyshell.errors import InputError, excerpt
from polyshell.exact.matrix import Matrix, from_fractions
from polyshell.exact.numbers import parse_number, ratio
from polyshell.formats.sums import NUMBER, RELATION, Sum, SumReader, compared, on_line
from polyshell.text.limits import check_size, count_in, reserve_matrix
from polyshell.text.scanning import ScannedNumbers, number_at, scan
from polyshell.text.source import LineError, line_at

_WORD = re.compile(r"[a-z](?<![\w.][a-z])\w*+")
_MODIFIERS = ("auto", "transpose", "sparse", "unit_matrix", "unit_vector", "symbolic", "x")
_OLD_NAMES = {
    "0": "cone",
    "1": "cone_and_lattice",
    "2": "polytope",
    "3": "rees_algebra",
    "4": "inequalities",
    "5": "equations",
    "6": "congruences",
    "10": "lattice_ideal",
    "hyperplanes": "inequalities",
}


class InputItem(NamedTuple):
    """A keyword, its line, and the text up to the next one.

    In a file over a number field, `tokens` has the numbers that stand in the text as @0, @1 and so on.
    """

    name: str
    line: int
    body: str
    tokens: Mapping[str, Any] | None = None

    def number(self, word: str, line: int) -> Any:
        return self.tokens[word] if self.tokens and word in self.tokens else number_at(word, line)


class Constraint(NamedTuple):
    """The `kind` is "inequalities", "strict", "equations", or "lattice" for a congruence with a `modulus`."""

    form: Sum
    kind: str
    modulus: Any = None


def items_in(text: str) -> Iterator[InputItem]:
    text = re.sub(r"(?s)/\*.*?(?:\*/|\Z)", _blanked, text.lower())
    tokens = None
    if "number_field" in text:
        from polyshell.formats.normaliz_fields import without_field

        text, tokens = without_field(text)
    start = re.search(r"(?<!\S)amb_space\s", text)
    if start is None:
        raise InputError("there is no amb_space outside the comments")
    words = [word for word in _WORD.finditer(text, start.start()) if word[0] not in _MODIFIERS]
    line = line_at(text, start.start())
    for word, following in zip(words, [*words[1:], None], strict=True):
        body = text[word.end() : following.start() if following else None]
        yield InputItem(word[0], line, body, tokens)
        line += body.count("\n")


def old_items_in(text: str) -> Iterator[tuple[InputItem, int]]:
    """The items of Normaliz 2, each with its number of columns. There the type follows the matrix."""
    text = re.sub(r"(?s)/\*.*?(?:\*/|\Z)", _blanked, text.lower())
    words, place = list(re.finditer(r"\S+", text)), 0
    while place < len(words):
        line, sizes = line_at(text, words[place].start()), [word[0] for word in words[place : place + 2]]
        if len(sizes) < 2 or not all(re.fullmatch("[0-9]+", size) for size in sizes):
            raise LineError(line, "expected the numbers of rows and of columns, as Normaliz 2 has them")
        count, width = map(count_in, sizes)
        end = place + 2 + count * width
        if end >= len(words):
            raise LineError(line, f"{count} rows of {width} numbers and their type should follow")
        body = text[words[place + 1].end() : words[end].start()]
        yield InputItem(_OLD_NAMES.get(words[end][0], words[end][0]), line, f"{count} {body}"), width
        place = end + 1


def _blanked(comment: re.Match[str]) -> str:
    if not comment[0].endswith("*/"):
        raise LineError(line_at(comment.string, comment.start()), "the comment is never closed")
    return " " + "\n" * comment[0].count("\n")


def bracketed(item: InputItem) -> list[str] | None:
    """The rows of a matrix written as [[1, 2], [3, 4]]."""
    body = item.body.replace("transpose", "").strip()
    if not body.startswith("["):
        return None
    if not re.fullmatch(r"\[[\s,;]*+(?>(?:\[[^\[\]]*+\][\s,;]*+)*)\]", body):
        raise LineError(item.line, f"the brackets of {item.name} do not match")
    rows = [re.sub("[,;\n]", " ", row) for row in re.findall(r"\[([^\[\]]*)\]", body[1:-1])]
    lengths = {len(row.split()) for row in rows}
    if len(lengths) > 1:
        raise LineError(item.line, f"{item.name} has rows of {min(lengths)} and of {max(lengths)} numbers")
    return rows


def _dense(item: InputItem, sparse: str, count: int, length: int) -> str:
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


def _entries(item: InputItem, width: int) -> ScannedNumbers:
    """The entries of an item's matrix, row after row. With tokens, they are any exact numbers."""
    transposed = "transpose" in item.body
    if item.body.strip() == "unit_matrix":
        reserve_matrix(width, width)
        return ScannedNumbers(np.eye(width, dtype=np.int64).ravel())
    if (rows := bracketed(item)) is not None:
        text, line = " ".join(rows), item.line
        count = len(rows[0].split()) if rows and transposed else len(rows)
    elif head := re.match(r"\s*(?:transpose\s+)?([0-9]+)(?!\S)(\s+sparse)?", item.body):
        count, text, line = count_in(head[1]), item.body[head.end() :], item.line + head[0].count("\n")
        check_size(count, width, item.line)
        if head[2]:
            text = _dense(item, text, *((width, count) if transposed else (count, width)))
    else:
        raise LineError(item.line, f"{item.name} needs the number of its rows, or a matrix in brackets")
    numbers, lines, lengths = scan(re.sub("@[0-9]+", "0", text) if item.tokens else text, line)
    if item.tokens:
        numbers = ScannedNumbers(np.array([item.number(word, line) for word in text.split()], object))
    if len(numbers.numerators) != count * width:
        odd = np.flatnonzero(lengths != width)
        if len(lengths) == count and len(odd) and not transposed:
            raise LineError(int(lines[odd[0]]), f"the row has {lengths[odd[0]]} numbers, but needs {width}")
        there = f"there are {len(numbers.numerators)} numbers"
        raise LineError(item.line, f"{item.name} declares {count} rows of {width} numbers, but {there}")
    if transposed:
        order = np.arange(count * width).reshape(width, count).T.ravel()
        return ScannedNumbers._make(None if part is None else part[order] for part in numbers)
    return numbers


def exact_rows(item: InputItem, width: int) -> list[list[Any]]:
    """The rows of an item's matrix as they stand."""
    rows = matrix_rows(item, width, 1).tolist()
    return [rest if first == 1 else [ratio(x, first) for x in rest] for first, *rest in rows]


def matrix_rows(item: InputItem, width: int, lead: int | None = None) -> Matrix:
    """The rows of an item's matrix, after a column of `lead` if given, each scaled to integers."""
    rows = _entries(item, width).matrix(width, lead)
    return from_fractions(rows.tolist(), rows.shape[1]) if item.tokens else rows


def vector(item: InputItem, length: int) -> list[Any]:
    """The entries of an item's vector."""
    text = item.body
    if unit := re.fullmatch(r"\s*unit_vector\s+([0-9]+)\s*", text):
        text = f"sparse {unit[1]}:1;"
    if sparse := re.match(r"\s*sparse\s", text):
        text = _dense(item, text[sparse.end() :], 1, length)
    elif inner := re.fullmatch(r"\s*\[([^\[\]]*)\]\s*", text):
        text = re.sub("[,;]", " ", inner[1])
    entries = [item.number(word, item.line) for word in text.split()]
    if len(entries) != length:
        raise LineError(item.line, f"{item.name} has {len(entries)} numbers, but needs {length}")
    return entries


def constraints(item: InputItem, space: int) -> list[Constraint]:
    """Tabular or symbolic constraints. In `hom_constraints`, a constant multiplies the last coordinate."""
    length = space - (item.name == "hom_constraints")
    head = re.match(r"\s*([0-9]+)(?!\S)(\s+symbolic)?", item.body)
    if head is None:
        raise LineError(item.line, f"{item.name} needs their number first")

    def column(name: str) -> int:
        index = count_in(name.partition("[")[2][:-1].strip())
        if not 1 <= index <= length:
            raise InputError(f"{excerpt(name)} is not among x[1] to x[{length}]")
        return index

    number = f"(?:{NUMBER}|@[0-9]++)"
    sums = SumReader(r"x\s*+\[\s*+[0-9]++\s*+\]", column, number, lambda word: item.number(word, item.line))
    pattern = re.compile(
        r"\s*+([^;]*+);"
        if head[2]
        else rf"\s*+([^<>=~]*+)(?:{RELATION}|~)\s*+[+-]?{number}(?!\w)(?:\s*+\([^()]*+\))?;?"
    )

    def read(text: str) -> Constraint:
        parts = re.split(f"({RELATION}|~)", text)
        if len(parts) != 3 or not parts[2].strip():
            raise InputError(f"expected one relation and a right side in {excerpt(text.strip())}")
        (left, relation, right), modulus = parts, None
        if relation == "~":
            if not (last := re.fullmatch(r"([^()]*+)\(([^()]*+)\)\s*+", right)):
                raise InputError("a congruence needs its modulus last, in parentheses")
            right, modulus = last[1], parse_number(last[2].strip())
        terms = sums.whole(left) if head[2] else _tabular(item, left, length, line)
        form, is_equation = compared(terms, relation, sums.whole(right))
        kind = "strict" if relation in ("<", ">") else "equations" if is_equation else "inequalities"
        if length < space:
            form = {column or space: x for column, x in form.items()}
        return Constraint(form, kind if modulus is None else "lattice", modulus)

    found, line, counted, place = [], item.line, 0, head.end()
    while row := pattern.match(item.body, place):
        line, counted, place = line + item.body.count("\n", counted, row.start(1)), row.start(1), row.end()
        with on_line(line):
            found.append(read(row[0].rstrip(";")))
    if rest := item.body[place:].strip():
        ending = "a semicolon" if head[2] else "a relation and a number"
        line += item.body.count("\n", counted, item.body.index(rest, place))
        raise LineError(line, f"the constraint {excerpt(rest)} does not end in {ending}")
    if len(found) != count_in(head[1]):
        raise LineError(
            item.line, f"{item.name} declares {count_in(head[1])} rows, but there are {len(found)}"
        )
    return found


def _tabular(item: InputItem, text: str, length: int, line: int) -> Sum:
    left = {column: item.number(word, line) for column, word in enumerate(text.split(), 1)}
    if len(left) != length:
        raise InputError(f"the left side has {len(left)} numbers, but needs {length}")
    return left
