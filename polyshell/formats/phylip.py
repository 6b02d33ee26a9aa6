"""PHYLIP distance matrices: the number of points, then for each point a name and its distances.

Programs differ in where a name ends, so several readings are tried, and the first that gives a
distance matrix is taken.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress

from polyshell.catalogue.metrics import DistanceMatrix
from polyshell.errors import InputError
from polyshell.formats.tables.cells import is_missing, is_number, without_comments
from polyshell.formats.tables.triangles import SHAPES, DistanceRow, misfits, square
from polyshell.text.limits import check_size, count_in
from polyshell.text.scanning import reserve_digits
from polyshell.text.source import LineError, Source

# A line with the number of points, once or twice, after at most a few lines of title.
_COUNT = re.compile(r"\s*+(?:[^\W\d][^\n]*+\s++){0,3}?([0-9]++)(?:[ \t]++\1)?[ \t]*+\n\s*+(\S+)")
_NAME_WIDTH = 10

_Lines = list[tuple[int, str]]
_Reading = Callable[[str], tuple[str | None, list[str]]]


def _is_name(word: str) -> bool:
    return any(map(str.isalpha, word)) and not is_number(word) and not is_missing(word)


def recognises(source: Source) -> bool:
    """Whether a count and then a name start it. If the names are numbers, the whole matrix must fit."""
    head = without_comments(source.head)
    start = _COUNT.match(head)
    if start is None or source.rows not in (None, "distances") or source.columns:
        return False
    if _is_name(start[2]):
        return source.header is None
    widths = [len(line.split()) for line in head[start.start(1) :].split("\n", 9) if line.strip()]
    if source.rows is None and (widths[0] > 1 or max(widths[:3]) < 2):
        return False
    with suppress(InputError):
        return any(map(_fits, _readings(source.text)))
    return False


def read(source: Source) -> DistanceMatrix:
    reserve_digits(source.text)
    readings = list(_readings(source.text))
    records = next(filter(_fits, readings), None) or min(readings[1:], key=_faults)
    labels = None if records[0].label is None else [record.label for record in records]
    return DistanceMatrix(square(records, " "), labels)


def _no_name(line: str) -> tuple[None, list[str]]:
    return None, line.split()


def _first_word(line: str) -> tuple[str, list[str]]:
    if quoted := re.match(r"""\s*(["'])(.+?)\1(?!\S)""", line):
        return quoted[2], line[quoted.end() :].split()
    name, *words = line.split()
    return name, words


def _up_to_numbers(line: str) -> tuple[str, list[str]]:
    words = line.split()
    cut = next((i for i, word in enumerate(words) if i and is_number(word)), len(words))
    return " ".join(words[:cut]), words[cut:]


def _up_to_gap(line: str) -> tuple[str, list[str]]:
    name, *rest = re.split(r"\t| {2}", line.strip(), maxsplit=1)
    return name.strip(), "".join(rest).split()


def _with_one_number(line: str) -> tuple[str, list[str]]:
    name, words = _up_to_numbers(line)
    return " ".join([name, *words[:1]]), words[1:]


def _fixed_width(line: str) -> tuple[str, list[str]]:
    return line[:_NAME_WIDTH].strip(), line[_NAME_WIDTH:].split()


def _rows(text: str) -> list[_Lines]:
    """The lines of each row. A long row wraps onto lines that are indented or start with a number."""
    start = _COUNT.match(text)
    if start is None:
        raise InputError("a PHYLIP file starts with the number of points")
    size, first = count_in(start[1]), text.count("\n", 0, start.end(1)) + 1
    check_size(size, max(1, size), first)
    lines = [(n, line) for n, line in enumerate(text.split("\n"), 1) if n > first and line.strip()]
    for (number, line), (_, following) in zip(lines[size:], lines[size + 1 :], strict=False):
        if line.strip() == start[1] and following.split()[0] == start[2]:
            raise LineError(number, "a second matrix begins; keep one data set in a file")
    choices: list[Callable[[str], bool]] = [
        lambda line: True,
        lambda line: not is_number(line.split()[0]),
        lambda line: not line[0].isspace(),
    ]
    opens = next(
        (test for test in choices if test(lines[0][1]) and sum(test(x) for _, x in lines) == size), None
    )
    if opens is None:
        named = sum(choices[1](line) for _, line in lines)
        problem = f"it declares {size} points, as a PHYLIP file does, but {named} rows have a name"
        raise LineError(first, problem)
    rows: list[_Lines] = []
    for number, line in lines:
        if opens(line):
            rows.append([])
        rows[-1].append((number, line))
    return rows


def _readings(text: str) -> Iterator[list[DistanceRow]]:
    rows = _rows(without_comments(text))
    openings = [row[0][1] for row in rows]
    readings: list[_Reading] = [_no_name, _up_to_numbers, _first_word, _up_to_gap]
    # Ten characters are no name if a decimal starts within them.
    if not any(len(x) > _NAME_WIDTH and re.match(r"\S+\s+\S*[0-9][.,eE]", x[:_NAME_WIDTH]) for x in openings):
        readings.append(_fixed_width)
    # In `Strain 1`, `Strain 2` the number is needed to tell the names apart.
    if len({_up_to_numbers(line)[0] for line in openings}) < len(rows):
        readings.append(_with_one_number)
    if any(line.lstrip()[0] in "'\"" for line in openings):
        readings.insert(1, _first_word)
    for reading in readings:
        records = [DistanceRow(row[0][0], *reading(row[0][1])) for row in rows]
        for record, row in zip(records, rows, strict=True):
            record.words.extend(word for _, line in row[1:] for word in line.split())
        yield records


def _faults(records: list[DistanceRow]) -> int:
    """How many rows have the wrong length, at the least."""
    return min(len(misfits(records, shape)) for shape in SHAPES.values())


def _fits(records: list[DistanceRow]) -> bool:
    """Whether the names differ, and the rows make a square or a triangle with zeros on its diagonal."""
    size = len(records)
    if records[0].label is not None and len({record.label for record in records}) < size:
        return False
    if not all(is_number(word) for record in records for word in record.words[:1]):
        return False
    for (_, has_diagonal), shape in SHAPES.items():
        if not misfits(records, shape):
            diagonal = (r.words[shape(i, size).index(i)] for i, r in enumerate(records) if has_diagonal)
            return not any(re.match("[^eE/]*[1-9]", word) for word in diagonal)
    return False
