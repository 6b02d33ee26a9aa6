"""Text to exact matrices, with no Python object for a number that fits in a machine word.

The text is checked against the grammar of numbers first, so NumPy's lenient integer parser sees
only well-formed input. A decimal is its digits and a power of ten; no float is ever made.
"""

import re
from typing import Any, NamedTuple

import numpy as np

from polyshell.errors import InputError, excerpt
from polyshell.exact.family import Indices
from polyshell.exact.matrix import LIMIT, Matrix, height, narrow, primitive, scaled, zeros
from polyshell.exact.numbers import MAX_EXPONENT, parse_number
from polyshell.runtime.memory import reserve
from polyshell.text.source import LineError

_PLAIN_NUMBERS = rb"""(?x) \s*+ (?>(?: [+-]?+ (?=\.?[0-9])
    (?: [0-9]{1,300}+ / (?=0*+[1-9]) [0-9]{1,300}+
      | [0-9]{0,300}+ (?>(?:\.[0-9]{0,300}+)?) (?>(?:[eE][+-]?+[0-9]{1,3}+)?) )
    (?:\s++|\Z) )*)"""
_SPLIT_PARTS = bytes.maketrans(b"eE/", b"   ")
_LONGEST_INTEGER = 600
_PIECE = 1 << 16
_SPACE = re.compile("[ \t\n]")
_ADVICE = f"look for a wrong exponent; the limit for one number is {MAX_EXPONENT:,}"


class ScannedNumbers(NamedTuple):
    """Number i is `numerators[i] / denominators[i] * 10 ** powers[i]`. None stands for no such part."""

    numerators: Matrix
    denominators: Matrix | None = None
    powers: Indices | None = None

    def matrix(self, width: int, lead: int | None = None) -> Matrix:
        """Rows of `width` numbers, after a column of `lead` if given, each scaled to integers."""
        if not len(self.numerators):
            return zeros(0, width + (lead is not None))

        def shaped(part: Any, first: Any) -> Matrix:
            part = part.reshape(-1, width)
            return part if lead is None else np.insert(part, 0, first, axis=1)

        rows = shaped(self.numerators, lead)
        if self.denominators is not None:
            denominators = shaped(self.denominators, 1)
            rows = scaled(rows, _common_multiples(denominators) // denominators)
        if self.powers is not None:
            powers = shaped(self.powers, 0)
            rows = scaled(rows, _powers_of_ten(powers - powers.min(axis=1, keepdims=True).clip(max=0)))
            # Trailing zeros, as numpy.savetxt writes them, should not cost big integers.
            if rows.dtype != object or primitive(rows[:: 1 + len(rows) // 2000]).dtype != object:
                rows = primitive(rows)
        return rows


def _common_multiples(denominators: Matrix) -> Matrix:
    """The least common multiple of each row, as a column."""
    multiples = denominators[:, :1]
    for column in np.flatnonzero((denominators != multiples).any(axis=0)):
        other = denominators[:, column, None]
        multiples = scaled(multiples, other // np.gcd(multiples, other))
    return multiples


def _powers_of_ten(exponents: Indices) -> Matrix:
    reserve(float(exponents.sum()) / 2, "the digits of these numbers", _ADVICE)
    table = np.zeros(int(exponents.max()) + 1, object)
    for exponent in np.flatnonzero(np.bincount(exponents.ravel())).tolist():
        table[exponent] = 10**exponent
    return narrow(table)[exponents]


class Scan(NamedTuple):
    """The numbers in a text; the file's number for each line that has some, and how many it has."""

    numbers: ScannedNumbers
    lines: Indices
    lengths: Indices


def scan(text: str, line: int = 1) -> Scan:
    """Read numbers between white space. The text starts on this line of its file."""
    parts: list[ScannedNumbers] = []
    before = [np.zeros(1, np.int64)]
    start = count = newlines = 0
    while start < len(text):
        space = _SPACE.search(text, start + _PIECE)
        stop = space.end() if space else len(text)
        words = _Words(text[start:stop], line + newlines)
        parts.append(words.numbers())
        before.append(count + np.searchsorted(words.starts, np.flatnonzero(words.codes == ord("\n"))))
        start, count, newlines = stop, count + len(words), newlines + len(before[-1])
    lengths = np.diff(np.concatenate([*before, [count]]))
    used = np.flatnonzero(lengths)
    return Scan(_joined(parts), used + line, lengths[used])


def _joined(parts: list[ScannedNumbers]) -> ScannedNumbers:
    def column(index: int, default: int) -> Any:
        if all(part[index] is None for part in parts):
            return None
        return np.concatenate([np.full(len(p[0]), default) if p[index] is None else p[index] for p in parts])

    return (
        ScannedNumbers(column(0, 0), column(1, 1), column(2, 0))
        if parts
        else ScannedNumbers(np.zeros(0, np.int64))
    )


class _Words:
    """A piece of text, short enough to stay in the processor's cache, as words between white space."""

    def __init__(self, text: str, line: int) -> None:
        self.text, self.line = text, line
        self.data = text.encode("ascii", "replace")
        self.codes = np.frombuffer(self.data, np.uint8)
        solid = self.codes > 32
        first = solid.copy()
        first[1:] &= ~solid[:-1]
        self.starts = np.flatnonzero(first)

    def __len__(self) -> int:
        return len(self.starts)

    def numbers(self) -> ScannedNumbers:
        """Every word as a number."""
        if not len(self):
            return ScannedNumbers(np.zeros(0, np.int64))
        if self._are_integers():
            return ScannedNumbers(_integers(self.data))
        if re.fullmatch(_PLAIN_NUMBERS, self.data):
            return self._in_parts()
        return self._one_by_one()

    def _are_integers(self) -> bool:
        if self.data.translate(None, b"0123456789- \t\n") or self.data.endswith(b"-"):
            return False
        signs = np.flatnonzero(self.codes == ord("-"))
        if (self.codes[signs + 1] < ord("0")).any() or (self.codes[signs[signs > 0] - 1] > 32).any():
            return False
        return bool(np.diff(self.starts, append=len(self.data)).max() <= _LONGEST_INTEGER)

    def _marked(self, marks: Any) -> tuple[Indices, Indices]:
        """The places of the marked characters, and the words that hold them."""
        places = np.flatnonzero(marks)
        return places, np.searchsorted(self.starts, places, "right") - 1

    def _in_parts(self) -> ScannedNumbers:
        """Each word as its digits, then its exponent or its denominator where it has one."""
        codes = self.codes
        parts = _integers(self.data.translate(_SPLIT_PARTS, b"."))
        letters, scientific = self._marked(codes >= ord("E"))
        quotients = self._marked(codes == ord("/"))[1]
        dots, decimals = self._marked(codes == ord("."))
        sizes = np.ones(len(self), np.int64)
        sizes[scientific] = sizes[quotients] = 2
        first = np.cumsum(sizes) - sizes
        denominators = powers = None
        if len(quotients):
            denominators = np.ones(len(self), parts.dtype)
            denominators[quotients] = parts[first[quotients] + 1]
        if len(decimals) or len(scientific):
            solid = np.append(codes > 32, False)
            ends = np.flatnonzero(solid[:-1] & ~solid[1:]) + 1
            ends[scientific] = letters
            powers = np.zeros(len(self), np.int64)
            powers[scientific] = parts[first[scientific] + 1]
            powers[decimals] -= ends[decimals] - dots - 1
        return ScannedNumbers(parts[first], denominators, powers)

    def _one_by_one(self) -> ScannedNumbers:
        """The way for very long numbers and rare spellings, and the one that finds the fault."""
        reserve_digits(self.text)
        values = [
            number_at(word, line)
            for line, content in enumerate(self.text.split("\n"), self.line)
            for word in re.findall(r"[^\0- ]+", content)
        ]
        numerators = np.array([value.numerator for value in values], object)
        return ScannedNumbers(
            narrow(numerators), narrow(np.array([value.denominator for value in values], object))
        )


def reserve_digits(text: str) -> None:
    """Refuse a text whose exponents, each within the limit, together would fill the memory."""
    exponents = re.findall(r"[eE][+-]?0*([0-9]{4,6})(?![0-9])", text)
    reserve(
        sum(min(int(exponent), MAX_EXPONENT) for exponent in exponents),
        "the digits of these numbers",
        _ADVICE,
    )


def number_at(word: str, line: int) -> Any:
    """One word of a file as an int or Fraction."""
    try:
        return parse_number(word)
    except InputError as error:
        if "," in word or ";" in word:
            advice = "write a point for decimals, and only spaces between numbers"
            raise LineError(line, f"{excerpt(word)} is not a number; {advice}") from None
        raise LineError(line, str(error)) from None


def _integers(data: bytes) -> Matrix:
    """Checked integers between white space. NumPy stops at the largest int64, which `LIMIT` catches."""
    values = np.fromstring(data, np.int64, sep=" ")
    if height(values) < LIMIT:
        return values
    wide, words = values.astype(object), data.split()
    places = np.flatnonzero((values >= LIMIT) | (values <= -LIMIT)).tolist()
    wide[places] = np.fromiter((int(words[i]) for i in places), object, len(places))
    return wide
