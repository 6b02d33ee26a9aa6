"""The one place where a file becomes text: unpacked, decoded, and with `\\n` for every line end."""

import codecs
import io
import os
import re
import sys
import warnings
import zlib
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

from polyshell.errors import FileError, InputError
from polyshell.exact.numbers import parse_number
from polyshell.runtime.memory import reserve

MAX_BYTES = 1 << 31
"""The most that a packed file or a pipe may give. A plain file is limited by memory alone."""

MAX_NESTING = 100

_CHUNK = 1 << 20
_KEPT_UNCOUNTED = 1 << 25
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_OTHER_KINDS = {
    rb"(?s)PK\x03\x04.{26}mimetypeapplication/vnd.oasis": "an OpenDocument file; save it as .xlsx or CSV",
    rb"PK\x03\x04": "a zip archive; unpack it",
    rb"\xd0\xcf\x11\xe0": "a spreadsheet in Excel's old format, or a locked one; save it as .xlsx or CSV",
    rb"\x93NUMPY": "a NumPy array",
    rb"\xfd7zXZ": "packed with xz; unpack it, or use gzip",
    rb"BZh[1-9]1AY": "packed with bzip2; unpack it, or use gzip",
    rb"\x28\xb5\x2f\xfd": "packed with zstd; unpack it, or use gzip",
    rb"\x80[\x02-\x05]": "a Python pickle, which is never loaded; save it as .json, .npy or CSV",
    rb"\x89HDF": "an HDF5 file; save the array with numpy.save",
    rb"MATLAB [0-9.]+ MAT-file": "a file of MATLAB; read it with scipy.io.loadmat",
    rb"PAR1\x15": "a Parquet file; save it as CSV",
    rb"RD[XA][23]\n|X\n\0\0\0": "a file of R; save it with write.csv",
    rb"ply\s+format binary": "a mesh in the format PLY; save it as OFF",
    rb"\w*OFF BINARY": "a binary OFF file; save it as text",
    rb"%PDF-": "a PDF document",
    rb"\x89PNG|\xff\xd8\xff": "a picture",
}
_PLAIN_FORMS = {"\N{MINUS SIGN}": "-", "\ufeff": "", "\u200b": "", "\x85": "\n", "\u2028": "\n"}
_PLAIN_FORMS |= dict.fromkeys("\xa0\u2009\u202f\u3000", " ")
_PLAIN_FORMS |= {chr(ord(plain) + 0xFEE0): plain for plain in "0123456789+-./"}  # Their full-width forms.


class LineError(InputError):
    """A fault in one line of the text. `load` puts the file's name before it."""

    def __init__(self, line: int, problem: str) -> None:
        super().__init__(line, problem)
        self.line, self.problem = line, problem

    def __str__(self) -> str:
        return f"line {self.line}: {self.problem}"


class FileWarning(UserWarning):
    """A file that was read may mean something else, or another program will misread one that was saved.

    The message names the cause and the remedy.
    """


def warn_on_saving(problem: str) -> None:
    """Warn, at the user's own line, of a file that is right but that another program will misread."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("polyshell."):
        frame, level = frame.f_back, level + 1
    warnings.warn(problem, FileWarning, stacklevel=level)


class Source:
    """A file as its reader gets it: the content, and what the user said about it.

    `rows`, `header`, `columns` and `sheet` are the arguments of `load`. The reader fills `warnings`.
    """

    def __init__(
        self,
        content: bytes | str,
        name: str = "",
        rows: str | None = None,
        header: bool | None = None,
        columns: Sequence[int | str] | None = None,
        sheet: str | None = None,
    ) -> None:
        self._content = _unpacked(content) if isinstance(content, bytes) else content
        self.name, self.rows, self.header, self.columns, self.sheet = name, rows, header, columns, sheet
        self.warnings: list[InputError] = []

    @property
    def suffix(self) -> str:
        """The end of the file's name in lower case, without `.gz`. It may break a tie, and no more."""
        return os.path.splitext(self.name.lower().removesuffix(".gz"))[1]

    @property
    def data(self) -> bytes:
        """The bytes of a binary file, unpacked. They are let go once `text` is asked for."""
        return self._content if isinstance(self._content, bytes) else b""

    @cached_property
    def text(self) -> str:
        if isinstance(self._content, bytes):
            self._content = decoded(self._content)
        if not re.search(r"\S", self._content):
            raise InputError("the file is empty")
        return self._content

    @cached_property
    def head(self) -> str:
        """The start of the text, which is enough to tell its format."""
        return self.text[:100_000]

    @cached_property
    def json(self) -> dict[str, Any]:
        """The text as a JSON object."""
        data = parse_json(self.text)
        if not isinstance(data, dict):
            raise InputError("its JSON is no object between `{` and `}`")
        return data

    def warn(self, problem: str, line: int | None = None) -> None:
        """Note a warning, with its remedy. The user hears of it only if the file is read to the end."""
        self.warnings.append(InputError(problem) if line is None else LineError(line, problem))


def line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def read_bytes(name: str) -> bytes:
    """The bytes of a file, or of standard input for `-`."""
    try:
        if name == "-":
            stream = getattr(sys.stdin, "buffer", None)
            return sys.stdin.read().encode() if stream is None else rest_of(stream)
        with open(name, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            reserve(3 * size, f"reading {name}", "split the file")
            return file.read() if size else rest_of(file)
    except OSError as error:
        raise FileError(f"cannot read {name}: {error.strerror or error}") from None


def rest_of(stream: Any) -> bytes:
    """What is left in a pipe."""
    return b"".join(_chunks(stream))


def _chunks(stream: Any) -> Iterator[bytes]:
    total = 0
    while chunk := stream.read(_CHUNK):
        total += len(chunk)
        if total > MAX_BYTES:
            raise InputError(f"it is beyond the limit of {MAX_BYTES:,} bytes for packed files and pipes")
        yield chunk


def _unpacked(data: bytes) -> bytes:
    if not data.startswith(b"\x1f\x8b"):
        return data
    import gzip

    try:
        start = gzip.GzipFile(fileobj=io.BytesIO(data)).read(_KEPT_UNCOUNTED)
        if len(start) < _KEPT_UNCOUNTED:
            return start
        # The size that the file declares may lie, so count the bytes before keeping them.
        size = sum(map(len, _chunks(gzip.GzipFile(fileobj=io.BytesIO(data)))))
        reserve(3 * size, "unpacking", "split the file")
        return gzip.GzipFile(fileobj=io.BytesIO(data)).read()
    except (OSError, EOFError, zlib.error):
        raise InputError("the packed data is damaged or cut off") from None


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:200:2], data[1:200:2]
    if 2 * odd.count(0) > len(odd) and 0 not in even:
        return "utf-16-le"
    if 2 * even.count(0) > len(even) and 0 not in odd:
        return "utf-16-be"
    return "utf-8"


def decoded(data: bytes) -> str:
    """The text in a file's bytes. What is not Unicode is read as Windows-1252: only names can differ."""
    data = _unpacked(data)
    for mark, kind in _OTHER_KINDS.items():
        if re.match(mark, data):
            raise InputError(f"it is {kind}")
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"its {encoding.upper()} text is damaged or cut off") from None
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
    if "\0" in text:
        raise InputError("it is not a text file")
    return plain_text(text)


def plain_text(text: str) -> str:
    """The text with plain line ends, spaces and minus signs."""
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    for fancy, plain in () if text.isascii() else _PLAIN_FORMS.items():
        text = text.replace(fancy, plain)
    return text.removesuffix("\x1a")


def parse_json(text: str) -> Any:
    """JSON as plain data. Integers may be of any length, and decimals stay text."""
    import json

    def refuse(word: str) -> None:
        raise InputError(f"{word} is not a finite number")

    def integer(digits: str) -> Any:
        return int(digits) if len(digits) < 100 else parse_number(digits)

    try:
        return json.loads(text, parse_int=integer, parse_float=str, parse_constant=refuse)
    except json.JSONDecodeError as error:
        cut = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        problem = "is cut off" if cut else f"is damaged at column {error.colno}"
        raise LineError(error.lineno, f"the JSON {problem}") from None
    except RecursionError:
        raise InputError(f"the JSON is nested beyond the limit of {MAX_NESTING} levels") from None
