"""What `.npz` and `.xlsx` files share: both are zip archives, and may hold several tables."""

import io
import zipfile

from polyshell.errors import InputError, excerpt, suggestion
from polyshell.runtime.memory import reserve
from polyshell.text import source as sources
from polyshell.text.source import Source

_DAMAGED = "it is no zip archive, or one that is damaged, cut off or locked"


class Archive(zipfile.ZipFile):
    def content(self, member: zipfile.ZipInfo) -> bytes:
        try:
            with self.open(member) as file:
                return file.read(member.file_size + 1)
        except Exception:  # Each method of packing has errors of its own.
            raise InputError(_DAMAGED) from None


def opened(source: Source) -> Archive:
    """The archive, if its unpacked size is within the limit. No member gives more than it declares."""
    try:
        archive = Archive(io.BytesIO(source.data))
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise InputError(_DAMAGED) from None
    size = sum(member.file_size for member in archive.infolist())
    if size > sources.MAX_BYTES:
        raise InputError(f"it is beyond the limit of {sources.MAX_BYTES:,} bytes for packed files")
    reserve(3 * size, "unpacking", "split the file")
    return archive


def chosen(source: Source, names: list[str], noun: str) -> str:
    """The name of the table that the user asked for, or of the only one."""
    listed = excerpt(", ".join(names), 120)
    if source.sheet is not None and source.sheet not in names:
        hint = suggestion(source.sheet, names) or f"; there are {listed}"
        raise InputError(f"it has no {noun} {excerpt(source.sheet)}{hint}")
    if source.sheet is None and len(names) != 1:
        choice = f"the {noun}s {listed}; choose one with --sheet (sheet= in Python)"
        raise InputError(f"it has {choice if names else f'no {noun}'}")
    return source.sheet or names[0]
