"""The pieces of work of `polyshell query`: whole files, and batches of the records of long lists."""

import os
from argparse import Namespace
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

from polyshell.errors import InputError
from polyshell.formats.lists import contents
from polyshell.text.source import read_bytes

_BATCH = 64
_OWN_STREAMS = ("/dev/stdin", "/dev/fd/", "/proc/self/fd/")


class Task(NamedTuple):
    """A file, with its `data` if it cannot be read again, or some of its `records`, or else a `problem`."""

    file: str
    data: bytes | None = None
    records: Sequence[Any] = ()
    problem: str | None = None

    @property
    def labels(self) -> list[str]:
        """The name of each row of the answer."""
        return [f"{self.file}:{record[0].line}" for record in self.records] or [self.file]


def _of_file(file: str, options: Namespace) -> Iterator[Task]:
    is_own = file == "-" or file.startswith(_OWN_STREAMS)  # No other process can read these.
    is_table = options.rows or options.columns or options.sheet or options.header is not None
    # To open a named pipe may take for ever, so that is left to the task, which a timeout can end.
    if is_table or not (is_own or os.path.isfile(file)):
        yield Task(file, read_bytes(file) if is_own else None)
        return
    items = contents(file, options.source_format)
    if not isinstance(first := next(items), list):
        yield Task(file, read_bytes(file) if is_own and first is None else first)
        return
    records = chain([first], items)
    while batch := list(islice(records, 1 if options.timeout else _BATCH)):
        yield Task(file, records=batch)


def tasks_of(options: Namespace) -> Iterator[Task]:
    """At least one task for each file, in order."""
    for file in options.files:
        try:
            yield from _of_file(file, options)
        except InputError as error:
            yield Task(file, problem=str(error) if file in str(error) else f"{file}: {error}")
