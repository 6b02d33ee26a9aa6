"""Linking: from an ELF object file for x86-64 to bytes that run wherever they are put.

LLVM has a linker, but importing it takes longer than most jobs do. Little is needed here, since Numba's code
refers to everything by a full 64-bit address. Anything else in the file is refused.
"""

import mmap
import struct
from typing import NamedTuple


class Image(NamedTuple):
    """The instructions fill the first `code_size` bytes of `content`, and the data follow."""

    content: bytes
    code_size: int
    entries: dict[str, int]
    """The places of the functions that are to be called from outside."""
    patches: list[tuple[int, str, int]]
    """At each place goes the address of the symbol plus the number. The empty symbol is the image's start."""


class _Section(NamedTuple):
    name: int
    kind: int
    flags: int
    address: int
    offset: int
    size: int
    link: int
    target: int
    alignment: int
    entry_size: int


# The start of a 64-bit, little-endian file, and the numbers of the ELF standard.
_MAGIC, _X86_64 = b"\x7fELF\x02\x01", 62
_PROGRAM, _SYMBOLS, _RELOCATIONS, _ZEROS = 1, 2, 4, 8
_LOADED, _EXECUTABLE = 2, 4
_UNDEFINED, _GLOBAL, _ABSOLUTE_64 = 0, 1, 1


def link(elf: bytes) -> Image:
    if not elf.startswith(_MAGIC) or struct.unpack_from("<H", elf, 18) != (_X86_64,):
        raise ValueError("the object file is not ELF for x86-64")
    start, size, count = struct.unpack_from("<Q10xHH", elf, 40)
    sections = [_Section(*struct.unpack_from("<IIQQQQIIQQ", elf, start + i * size)) for i in range(count)]

    def data(section: _Section) -> bytes:
        return bytes(section.size) if section.kind == _ZEROS else elf[section.offset :][: section.size]

    # The tables for unwinding the stack are of another kind. No exception of C++ passes through a kernel.
    wanted = {i: s for i, s in enumerate(sections) if s.flags & _LOADED and s.kind in (_PROGRAM, _ZEROS)}
    content, places, code_size = bytearray(), {}, 0
    for executable in (_EXECUTABLE, 0):
        content += bytes(-len(content) % mmap.PAGESIZE)
        code_size = len(content)
        for index, section in wanted.items():
            if section.flags & _EXECUTABLE == executable:
                content += bytes(-len(content) % max(section.alignment, 1))
                places[index] = len(content)
                content += data(section)

    (table,) = (section for section in sections if section.kind == _SYMBOLS)
    names = data(sections[table.link])
    symbols = [
        (names[name : names.index(0, name)].decode(), info >> 4, home, value)
        for name, info, home, value in struct.iter_unpack("<IBxHQ8x", data(table))
    ]
    patches = []
    for section in sections:
        if section.kind == _RELOCATIONS and section.target in places:
            for offset, kind, symbol, addend in struct.iter_unpack("<QIIq", data(section)):
                if kind != _ABSOLUTE_64:
                    raise ValueError(f"the object file has a relocation of kind {kind}")
                name, _, home, value = symbols[symbol]
                goal = (name, addend) if home == _UNDEFINED else ("", places[home] + value + addend)
                patches.append((places[section.target] + offset, *goal))
    entries = {
        name: places[home] + value
        for name, scope, home, value in symbols
        if scope == _GLOBAL and home in places
    }
    return Image(bytes(content), code_size, entries, patches)
