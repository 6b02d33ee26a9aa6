"""LP files in the format of CPLEX, which GLPK, Gurobi, HiGHS, SCIP, PuLP and Pyomo share.

The file has an objective, then sections under keywords. Within a section a line end is a space.
A keyword starts a line, or follows a finished statement.
"""

import math
import re
from collections.abc import Iterator
from typing import Any, NoReturn

from polyshell.errors import InputError, excerpt
from polyshell.formats.model import Model, limit
from polyshell.formats.sums import NUMBER, RELATION, Sum, SumReader
from polyshell.objects.polyhedron import Polyhedron
from polyshell.text.scanning import reserve_digits
from polyshell.text.source import LineError, Source, line_at

NO_OBJECTIVE = "no_objective"
"""The label of the zero objective that stands in the file of a polyhedron without one."""

_NAME = r"[^\s0-9.+\-<>=:*^\[\]/][^\s+\-<>=:*^\[\]]*+(?>(?:\[[^\s\[\]:<>=]*+\][^\s+\-<>=:*^\[\]]*+)*)"
_SUBJECT_TO = r"subject[ \t]++to|such[ \t]++that|s\.t\.?|st\.?"
_START = re.compile(
    rf"(?i)(?>(?:[ \t]*+\n)*)([ \t]*+)"
    rf"(?:(m(?:ax|in))(?:imi[sz]e|imum)?(?::|(?!\S))|(?=(?:{_SUBJECT_TO})\s))"
)
_SECTION_WORD = rf"""(?:
      (?P<constraints> (?:{_SUBJECT_TO}|lazy[ \t]constraints) (?:[ \t]*+:(?=[ \t]*+$))? )
    | (?P<cuts>user[ \t]cuts) | (?P<bounds>bounds?)
    | (?: (?P<other>semi-continuous|semis?|sos|general[ ]constraints?|gencons|pwlobj)
        | (?P<integers>generals?|gen|integers?|int) | (?P<binaries>binary|binaries|bin) | (?P<end>end) )
      (?![ \t]*+[+-]) )
    (?!\S) (?![ \t]*+(?:[:<>=]|free\b))"""
KEYWORD = re.compile(rf"(?imx) ^([ \t]*+) {_SECTION_WORD}")
_IN_MID_LINE = re.compile(rf"(?imx) [ \t]*+ (?<=[ \t]) {_SECTION_WORD}")
_SPELT_OUT = re.compile(r"(?i)\s(?:subject[ \t]++to|such[ \t]++that)\b")
_LABEL = re.compile(r"\s*+([^\s:<>=]++)[ \t]*+:")
_LIMIT = re.compile(rf"(?i)\s*+([+-]?+)\s*+({NUMBER}|inf(?>(?:inity)?)(?![^\s<>=]))")
_RELATION = re.compile(rf"\s*+({RELATION})")
_VARIABLE = re.compile(rf"\s*+({_NAME})")
_FREE = re.compile(r"(?i)\s++free(?!\S)")
_LINE_END = re.compile(r"[ \t]*+(?:\n|\Z)")
_SOLID = re.compile(r"\S")
_LP_SOLVE = re.compile(r"(?is)(?>(?:\s++|/\*.*?\*/|//[^\n]*+)*)m(?:ax|in)(?:imi[sz]e)?\s*+:[^;<>=]*+;")
_NOT_LINEAR = {"[": "a quadratic term", "^": "a power", "->": "an indicator constraint"}


def _uncommented(text: str) -> str:
    return re.sub(r"\\.*", "", text)


def recognises(source: Source) -> bool:
    """`max` may also head a column of a table, so something else of an LP file must follow it."""
    head = _uncommented(source.head)
    if _LP_SOLVE.match(head) or re.search(r"(?im)^[ \t]*+subject to[ \t]*+$", head):
        return True
    start = _START.match(head)
    if start is None or source.suffix == ".lp":
        return start is not None
    if not start[2] or _LABEL.match(head, start.end()):
        return bool(re.search("[+<>=]", head))
    return bool(KEYWORD.search(source.text) or _SPELT_OUT.search(head))


class _LPReader:
    """A cursor that stays within one section at a time."""

    def __init__(self, source: Source) -> None:
        self.text = _uncommented(source.text)
        self.place, self.stop = 0, len(self.text)
        self.model = Model(source)
        self.sums = SumReader(_NAME, self.model.column)

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self.text, self.place, self.stop):
            self.place = found.end()
        return found

    def next_word(self) -> int | None:
        """Where the next word of the section starts."""
        solid = _SOLID.search(self.text, self.place, self.stop)
        return solid.start() if solid else None

    def expected(self, wanted: str) -> NoReturn:
        if (start := self.next_word()) is None:
            raise InputError(f"expected {wanted}, but the section ends")
        rest = self.text[start : start + 80].partition("\n")[0]
        for mark, kind in _NOT_LINEAR.items():
            if rest.startswith(mark) or rest.lstrip("+- ").startswith(mark):
                raise InputError(f"{excerpt(rest)} is {kind}, and only linear models are read")
        raise InputError(f"expected {wanted}, but found {excerpt(rest)}")

    def sections(self, margin: int) -> Iterator[tuple[str, str]]:
        """Each section's kind and keyword, with the cursor in it. `margin` is the first keyword's indent."""
        kind = word = "objective"
        for keyword in KEYWORD.finditer(self.text, self.place):
            is_alone = _LINE_END.match(self.text, keyword.end())
            if len(keyword[1]) > margin and (keyword[0].strip() in self.model.columns or not is_alone):
                continue  # An indented `bin` is a variable.
            self.stop = keyword.start()
            yield kind, word
            kind, word, self.place = str(keyword.lastgroup), keyword[0].strip(), keyword.end()
        self.stop = len(self.text)
        yield kind, word

    def keyword_in_line(self) -> re.Match[str] | None:
        """The keyword that follows a finished statement on its line, unless a variable has that name."""
        keyword = _IN_MID_LINE.match(self.text, self.place, self.stop)
        return keyword if keyword and keyword[0].strip() not in self.model.columns else None

    def sum(self, stop: int | None = None) -> Sum:
        total, self.place = self.sums.read(self.text, self.place, stop or self.stop)
        return total

    def limit(self) -> Any:
        number = self.take(_LIMIT) or self.expected("a number")
        return limit(number[1] + number[2])

    def leading_limit(self) -> tuple[str, Any] | None:
        """A number and a relation before a sum, as the relation and the number that might follow it."""
        number = _LIMIT.match(self.text, self.place, self.stop)
        if number is None or not _RELATION.match(self.text, number.end(), self.stop):
            return None
        value, relation = self.limit(), self.relation()
        return relation.translate(str.maketrans("<>", "><")), value

    def relation(self) -> str:
        """`<`, `>` or `=`. In this format `<` means `<=`."""
        found = self.take(_RELATION) or self.expected("a signed term, <=, >= or =")
        return found[1].strip("=") or "="

    def variable(self) -> int:
        return self.model.column((self.take(_VARIABLE) or self.expected("a variable"))[1])

    def objective(self) -> None:
        label = self.take(_LABEL)
        subject_to = _SPELT_OUT.search(self.text, self.place, self.stop)
        costs = self.sum(subject_to.start() if subject_to else None)
        if self.next_word() is not None and not self.keyword_in_line():
            self.expected("a signed term or Subject To")
        if any(costs.values()) or not label or label[1] != NO_OBJECTIVE:
            self.model.costs = costs

    def constraint(self) -> None:
        label = self.take(_LABEL)
        leading = self.leading_limit()
        start, row = self.place, self.sum()
        if leading and not (label and _RELATION.match(self.text, self.place, self.stop)):
            # Nothing but the end of the line tells where such a sum ends.
            self.place = start
            row = self.sum(min(self.stop, self.text.find("\n", start) + 1 or self.stop))
            row = row or self.expected("a sum")
        limits = [leading] if leading else []
        if not leading or _RELATION.match(self.text, self.place, self.stop):
            limits.append((self.relation(), self.limit()))
        is_followed = _LABEL.match(self.text, self.place, self.stop) or self.keyword_in_line()
        if not is_followed and not _LINE_END.match(self.text, self.place, self.stop):
            self.expected("the end of the constraint after one number")
        for relation, value in limits:
            low, high = -math.inf if relation == "<" else value, math.inf if relation == ">" else value
            self.model.between(low, row, high, label[1] if label else None)

    def bound(self) -> None:
        leading = self.leading_limit()
        column = self.variable()
        limits = [leading] if leading else []
        if not leading and self.take(_FREE):
            limits = [(">", -math.inf), ("<", math.inf)]
        elif _RELATION.match(self.text, self.place, self.stop):
            limits.append((self.relation(), self.limit()))
        for relation, value in limits or self.expected("<=, >=, = or free"):
            if relation != "<":
                self.model.lower[column] = value
            if relation != ">":
                self.model.upper[column] = value


def _read_sections(reader: _LPReader, source: Source) -> None:
    model = reader.model
    binaries: set[int] = set()
    start = reader.take(_START) or reader.expected("Minimize or Maximize")
    if start[2]:
        model.sense = start[2].lower() + "imize"
    else:
        reader.place = start.start(1)
    for kind, word in reader.sections(len(start[1])):
        if kind == "objective" and start[2]:
            reader.objective()
        while kind != "cuts" and reader.next_word() is not None:
            if keyword := reader.keyword_in_line():
                kind, word, reader.place = str(keyword.lastgroup), keyword[0].strip(), keyword.end()
            elif kind == "constraints":
                reader.constraint()
            elif kind == "bounds":
                reader.bound()
            elif kind in ("integers", "binaries"):
                (binaries if kind == "binaries" else model.integers).add(reader.variable())
            elif kind == "other":
                raise InputError(f"the section {word} is not read: its solutions form no polyhedron")
            else:
                reader.expected("nothing after End")
    if kind != "end":
        reading = "it is read as an LP file, whose variables are at least 0 unless Bounds says otherwise"
        source.warn(f"there is no End, so the file may be cut off; {reading}")
    for column in binaries:
        model.lower[column] = max(model.lower.get(column, 0), 0)
        model.upper[column] = min(model.upper.get(column, 1), 1)
    model.integers |= binaries


def read(source: Source) -> Polyhedron:
    if _LP_SOLVE.match(source.head):
        raise InputError("it is in the LP format of lp_solve; save it as MPS, with lp_solve -parse -wfmps")
    reader = _LPReader(source)
    reserve_digits(reader.text)
    model = reader.model
    try:
        _read_sections(reader, source)
        # GLPK keeps the constant of the objective in a comment.
        constant = re.search(r"(?m)^\\\* constant term = (\S++) \*\\", source.text)
        if constant and model.costs is not None:
            model.costs.setdefault(0, reader.sums.whole(constant[1]).get(0, 0))
    except InputError as error:
        raise LineError(line_at(reader.text, reader.next_word() or reader.place), str(error)) from None
    model.warn_about(
        model.below_zero(),
        "has a negative upper bound and the default lower bound 0, so there is no solution",
    )
    return model.polyhedron()
