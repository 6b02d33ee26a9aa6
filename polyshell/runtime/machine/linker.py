"""A shortcut for Linux on x86-64: linking an ELF object file into this process without LLVM.

Importing llvmlite takes about 40 ms, which is a fifth of a short command. Little is needed here, since
Numba's code refers to everything by a full 64-bit address. Anything else in the file is refused.
"""

import ctypes
import mmap
import struct
from collections.abc import Callable
from typing import Any, NamedTuple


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
_UNDEFINED, _ABSOLUTE_64 = 0, 1


def link(elf: bytes, address_of: Callable[[str], int]) -> tuple[Any, Callable[[str], int]]:
    """The memory that holds the code, and a function that gives the address of each of its symbols."""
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

    memory = mmap.mmap(-1, len(content), mmap.MAP_PRIVATE)
    memory.write(content)
    base = ctypes.addressof(ctypes.c_char.from_buffer(memory))
    (table,) = (section for section in sections if section.kind == _SYMBOLS)
    names, addresses, defined = data(sections[table.link]), {}, {}
    for index, (offset, home, value) in enumerate(struct.iter_unpack("<I2xHQ8x", data(table))):
        name = names[offset : names.index(0, offset)].decode()
        if home in places:
            addresses[index] = defined[name] = base + places[home] + value
        elif home == _UNDEFINED and name:
            addresses[index] = address_of(name)
    for section in sections:
        if section.kind == _RELOCATIONS and section.target in places:
            for offset, kind, symbol, addend in struct.iter_unpack("<QIIq", data(section)):
                if kind != _ABSOLUTE_64:
                    raise ValueError(f"the object file has a relocation of kind {kind}")
                struct.pack_into("<Q", memory, places[section.target] + offset, addresses[symbol] + addend)
    if ctypes.pythonapi.mprotect(
        ctypes.c_void_p(base), ctypes.c_size_t(code_size), mmap.PROT_READ | mmap.PROT_EXEC
    ):
        raise OSError("this system does not let a process make memory executable")
    return memory, defined.__getitem__
