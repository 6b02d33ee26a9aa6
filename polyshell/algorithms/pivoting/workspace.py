"""Running a kernel on a dictionary in the quickest numbers that hold it.

That is int64 while it is safe, and words beyond that. For number fields, and for entries of more than about
6,500 bits, the kernel runs plain on Python's objects.
"""

from typing import Any

import numpy as np

from polyshell.algorithms.pivoting.dictionary import Dictionary
from polyshell.algorithms.pivoting.tableau import NO_INDICES, SAFE, SCRATCH, RowBuffer, Tableau
from polyshell.exact.family import Indices
from polyshell.exact.matrix import Matrix, height, is_rational, narrow
from polyshell.exact.word_rows import Exact, as_matrix, in_words, lengthened, trimmed
from polyshell.exact.words import Words, from_words, length_for, prefers_words
from polyshell.runtime.compiled import Kernel
from polyshell.runtime.driver import MORE, OVERFLOW, run_slice
from polyshell.runtime.memory import reserve, resized
from polyshell.runtime.progress import check

# The forms, besides a positive number of words.
_INT64, _OBJECTS = 0, -1
_LONGEST_TRAIL, _WORDS_IN_COPIES = 24, 1 << 19
# Beyond this length Python's integers, with their quicker products, win.
_MOST_WORDS = 256
_FIELD_EFFORT = 256


def _marks(numbers: Words) -> Matrix:
    """The marks of `tableau`, from the top word that does not repeat the sign.

    Rounding that word to a float can add a bit to a number just below a power of 2, which does no harm.
    """
    signs = numbers.view(np.int64)[..., -1] >> 63
    sizes = numbers ^ signs.view(np.uint64)[..., None]
    top = numbers.shape[2] - 1 - (sizes[..., ::-1] != 0).argmax(axis=2)
    bits = np.frexp(np.take_along_axis(sizes, top[..., None], 2)[..., 0].astype(np.float64))[1]
    return np.where(bits > 0, 64 * top + bits + 1, -signs) * (2 * signs + 1)


class _TableForms:
    """Rows that nobody changes, with their size in `bits` (None in a number field) and their other forms."""

    def __init__(self, rows: Exact, marks: Matrix | None = None) -> None:
        self.rows, self.shape = rows, rows.shape[:2]
        self.length = 0
        """The words that a search from this table has come to need."""
        self._marks = marks
        self._words: dict[int, Words] = {}
        self.bits: int | None = None
        if rows.ndim == 3:
            self.bits = height(self.marks)
        elif is_rational(rows):
            self.bits = height(rows).bit_length()

    @property
    def marks(self) -> Matrix:
        if self._marks is None:
            self._marks = _marks(in_words(self.rows))
        return self._marks

    @property
    def effort(self) -> int:
        entries = self.shape[0] * self.shape[1]
        if self.bits is None:
            return entries * _FIELD_EFFORT
        return entries * (1 if 1 << self.bits <= SAFE else 8 + length_for(self.bits) ** 2)

    def in_form(self, form: int) -> tuple[Matrix, Any]:
        """A new table, and the words to copy or None."""
        if form <= 0:
            return np.array(as_matrix(self.rows), object if form == _OBJECTS else np.int64, order="C"), None
        if form not in self._words:
            self._words[form] = lengthened(in_words(self.rows), form)[..., :form]
        return self.marks.copy(), self._words[form]


_last_loaded = _TableForms(np.zeros((0, 0), np.int64))
"""All tasks of a search load the same table, which is then converted once."""


def pivot_effort(table: Matrix) -> int:
    """The steps of one pivot. They depend on the numbers alone, and never on the form that holds them."""
    return _TableForms(table).effort


class Workspace:
    """The first two arguments of a resumable kernel: a `Tableau`, and a `RowBuffer` that starts as `rows`.

    The buffer has `room` for so many more rows. A kernel that `retraces` its pivots gets a trail.
    """

    def __init__(self, kernel: Kernel, rows: Matrix, room: int, retraces: bool = False) -> None:
        self._kernel, self._retraces = kernel, retraces
        self._capacity = len(rows) + room
        self._form, self._rows = _OBJECTS, _TableForms(rows)
        self._buffer = RowBuffer(rows, None, np.array([len(rows)]))
        self._untouched: _TableForms | None = None

    def load(self, dictionary: Dictionary, rank: Indices = NO_INDICES) -> None:
        """Start from a dictionary, which stays as it is. Nobody may change its table in place later."""
        global _last_loaded
        numbers = _last_loaded
        if numbers.rows is not dictionary.table:
            numbers = _last_loaded = _TableForms(dictionary.table)
        self._loaded, self._spare_bits = numbers, 0
        self.cobasis, self.effort = dictionary.cobasis.copy(), numbers.effort
        self._tableau = Tableau(dictionary.table, self.cobasis, dictionary.count, rank, self.effort)
        self._settle(numbers)

    @property
    def _current(self) -> _TableForms:
        if self._untouched is not None:
            return self._untouched
        table, words = self._tableau.table, self._tableau.words
        return (
            _TableForms(table) if words is None else _TableForms(words[: len(table), : table.shape[1]], table)
        )

    @property
    def table(self) -> Matrix:
        return as_matrix(self._current.rows)

    @property
    def rows(self) -> Exact:
        """A copy of the rows of the buffer."""
        table, words, (size,) = self._buffer
        return narrow(table[:size].copy()) if words is None else trimmed(words[:size])

    @property
    def spare_row(self) -> Matrix:
        """The row after the last of the buffer, as a matrix."""
        table, words, (size,) = self._buffer
        return narrow(table[size : size + 1].copy()) if words is None else from_words(words[size : size + 1])

    def drive(self, state: Any, work: float = 0) -> int:
        """Run the kernel up to `DONE` or `FULL`. `work` guesses the steps that this takes."""
        while True:
            self._untouched = None
            status = run_slice(self._kernel, self._tableau, self._buffer, state, work=work)
            check()
            if status == OVERFLOW:
                # The spare row may be the cause, and the kernel will write it again.
                self._spare_bits = max(self._spare_bits, _TableForms(self.spare_row).bits or 0)
                self._settle(self._current)
            elif status != MORE:
                return int(status)
            work = 0

    def _settle(self, table: _TableForms) -> None:
        """Choose the form for this table."""
        if self._rows.shape[0] != self._buffer.size[0]:
            self._rows = _TableForms(self.rows)
        sizes = [table.bits, self._rows.bits, self._spare_bits]
        bits = None if None in sizes else max(size or 0 for size in sizes)
        # A quarter more leaves the entries room to grow.
        length = 0 if bits is None else max(length_for(5 * bits // 2 + 4), self._form, self._loaded.length)
        self._loaded.length = length
        if bits is not None and 1 << bits <= SAFE:
            self._recast(table, _INT64)
        else:
            self._recast(table, length if 0 < length <= _MOST_WORDS and prefers_words() else _OBJECTS)

    def _recast(self, numbers: _TableForms, form: int) -> None:
        columns, rows = numbers.shape
        entries = columns * rows + self._capacity * self._rows.shape[1]
        reserve(16 * entries * form, "the long numbers")
        if form != self._form or len(self._buffer.table) < self._capacity:
            values, words = self._rows.in_form(form)
            words = None if words is None else resized(words, self._capacity)
            self._buffer = RowBuffer(resized(values, self._capacity), words, self._buffer.size)
        self._untouched = numbers
        self._form, (table, words) = form, numbers.in_form(form)
        places = _LONGEST_TRAIL * self._retraces
        if words is not None:
            places = min(places, _WORDS_IN_COPIES // words.size)
            first, words = words, np.empty(((1 + places) * columns + 1, max(rows, SCRATCH), form), np.uint64)
            words[:columns, :rows] = first
        self._tableau = self._tableau._replace(
            effort=numbers.effort, table=table, words=words, trail=np.zeros(2 + 2 * places, np.int64)
        )
