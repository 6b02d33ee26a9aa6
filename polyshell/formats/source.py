"""The one place where a file becomes text: unpacked, decoded, and with `\\n` for every line end."""

import codecs
import io
import os
import sys
import zlib
from collections.abc import Iterator
from typing import Any

from polyshell.errors import InputError
from polyshell.exact.memory import reserve
from polyshell.exact.numbers import parse_number
from polyshell.formats.atomic import FileError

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
    b"PK\x03\x04": "a zip archive or a spreadsheet; unpack it, or save it as CSV",
    b"\xd0\xcf\x11\xe0": "a spreadsheet; save it as CSV",
    b"\x93NUMPY": "a NumPy array; use Polyhedron(vertices=numpy.load(...))",
    b"\xfd7zXZ": "packed with xz; unpack it, or use gzip",
    b"BZh91AY": "packed with bzip2; unpack it, or use gzip",
}
_PLAIN_FORMS = {"\N{MINUS SIGN}": "-", "\ufeff": "", "\u200b": "", "\x85": "\n", "\u2028": "\n"}
_PLAIN_FORMS |= dict.fromkeys("\xa0\u2009\u202f\u3000", " ")


class LineError(InputError):
    """A fault in one line of the text. `load` puts the file's name before it."""

    def __init__(self, line: int, problem: str) -> None:
        super().__init__(line, problem)
        self.line, self.problem = line, problem

    def __str__(self) -> str:
        return f"line {self.line}: {self.problem}"


def line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def read_bytes(name: str) -> bytes:
    """The bytes of a file, or of standard input for `-`."""
    try:
        if name == "-":
            stream = getattr(sys.stdin, "buffer", None)
            return sys.stdin.read().encode() if stream is None else b"".join(_chunks(stream))
        with open(name, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            reserve(3 * size, f"reading {name}", "split the file")
            return file.read() if size else b"".join(_chunks(file))
    except OSError as error:
        raise FileError(f"cannot read {name}: {error.strerror or error}") from None


def _chunks(stream: Any) -> Iterator[bytes]:
    total = 0
    while chunk := stream.read(_CHUNK):
        total += len(chunk)
        if total > MAX_BYTES:
            raise InputError(f"it is beyond the limit of {MAX_BYTES:,} bytes for packed files and pipes")
        yield chunk


def _unpacked(data: bytes) -> bytes:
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
    if data.startswith(b"\x1f\x8b"):
        data = _unpacked(data)
    for mark, kind in _OTHER_KINDS.items():
        if data.startswith(mark):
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
