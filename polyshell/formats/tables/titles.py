"""Which lines above a table may be passed over as its title."""

import re
from itertools import takewhile

from polyshell.errors import excerpt
from polyshell.formats.tables.cells import Row, is_missing, is_name, is_number, is_year
from polyshell.text.source import LineError

_KEYWORD = re.compile(
    r"""(?ix) (?: (?:extreme[ _]|input_)?rays | lines | (?:input_)?lineality(?:[ _]space)? | cone | directions
    | (?P<inequalities> ieqs | inequalities | facets | half-?[ ]?spaces | constraints )
    | eqns | equations | equalities | linearity | nonnegative | begin | [hv]-?representation
    | [a-z]+_section | amb_space | dim[ ]?= ) (?:[ :=]+[0-9]+)* [ :=]*"""
)


def is_title(row: Row, width: int, labelled: bool) -> bool:
    """Whether a line above the data, which has `width` filled cells, is words and no damaged row."""
    cells = row.filled
    is_phrase = not labelled and sum(map(is_name, cells[0].split())) > 1
    if len(cells) == width and not is_phrase and any(is_number(c) or is_missing(c) for c in cells):
        return False
    words = re.split(r"[\s,;|]+", " ".join(cells))
    numbers, names = sum(map(is_number, words)), sum(map(is_name, words))
    if not names:
        return not any(map(str.isdigit, "".join(cells)))
    return numbers < names or (numbers == names and not labelled and is_name(words[0]))


def _holds_row(text: str, width: int) -> bool:
    """Whether it has a row of numbers at its end, between brackets, or as `x=0 y=0`. A date is none."""
    if re.fullmatch(rf"(?:\w+ ?= ?[-+.0-9/]+[ ,;]*){{{max(2, width)}}}", text):
        return True
    for part in re.split(r"[\[\](){}]", re.sub("[0-9]+(?::[0-9]+)*:[0-9]*", "_", text)):
        run = list(takewhile(is_number, reversed(re.findall(r"[^\s,;|:=]+", part))))
        if len(run) >= max(2, width) and not any(map(is_year, run)):
            return True
    return False


def is_balanced(text: str) -> bool:
    """Whether it closes the brackets that it opens."""
    return sum(map(text.count, "[({")) <= sum(map(text.count, "])}"))


def check_title(row: Row, width: int, rows: str | None) -> None:
    """Refuse a title that holds data, an open bracket, or a word that gives the rows another meaning."""
    text = " ".join(row.filled)
    keyword = _KEYWORD.fullmatch(text)
    advice = "if the line is no data, start it with #"
    if keyword and keyword["inequalities"]:
        if rows:
            return
        problem = "is no title for points"
        advice = 'say what the rows are with --rows (rows="inequalities" in Python)'
    elif keyword and (rows is None or "eq" in text.lower()):
        problem = "is a keyword of another format, and a table holds only points or inequalities"
    elif not is_balanced(text):
        problem = "opens a bracket, but what follows is no plain list of rows"
    elif _holds_row(text, width):
        problem = "may be a title or hold a row"
    else:
        return
    raise LineError(row.line, f"{excerpt(text)} {problem}; {advice}")
