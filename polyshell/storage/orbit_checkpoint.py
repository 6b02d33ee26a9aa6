"""Checkpoints of an adjacency decomposition: its bank of finished and unfinished cones, as JSON.

A cone goes by a hash of its rows, so an entry is either found for the very same cone or never used.
"""

import os
import time
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from typing import Any

from polyshell.algorithms.symmetry.decomposition import Bank, OrbitList
from polyshell.errors import InputError
from polyshell.exact.matrix import Matrix, from_entries, is_rational
from polyshell.storage import atomic, sealed

FORMAT, VERSION = "polyshell orbit checkpoint", 1
_SECONDS_BETWEEN = 2.0
_MOST_SHARE = 0.02
"""The share of the time that saving may take."""


def _encoded(orbit_list: OrbitList) -> dict[str, Any]:
    """Numbers are in hexadecimal, which Python converts at any length."""
    pairs = zip(orbit_list.sizes, orbit_list.slacks, strict=False)
    orbits = [" ".join(f"{number:x}" for number in (size, *slacks.tolist())) for size, slacks in pairs]
    return {"orbits": orbits, "treated": sorted(orbit_list.treated), "complete": orbit_list.is_complete}


def _decoded(saved: dict[str, Any]) -> OrbitList:
    orbits = [[int(word, 16) for word in line.split()] for line in saved["orbits"]]
    slacks = [from_entries([orbit[1:]], len(orbit) - 1)[0] for orbit in orbits]
    return OrbitList(slacks, [orbit[0] for orbit in orbits], set(saved["treated"]), saved["complete"])


class _SavedBank(Bank):
    """The first list of orbits that is asked for is that of the input."""

    def __init__(self, path: Any) -> None:
        super().__init__()
        self._path, self._due = atomic.path_text(path), 0.0
        self.input: Hashable = None
        self._saved_input = self._read() if os.path.exists(self._path) else None

    def _read(self) -> str:
        saved = sealed.read(self._path, FORMAT, VERSION)
        self.orbit_lists.update({key: _decoded(orbit_list) for key, orbit_list in saved["cones"].items()})
        return saved["input"]

    def orbit_list(self, *matrices: Matrix) -> OrbitList:
        if self.input is None:
            if not all(map(is_rational, matrices)):
                raise InputError("a checkpoint holds only rational numbers")
            if self._saved_input not in (None, self.key(matrices)):
                raise sealed.refusal(self._path, "it belongs to another input; name a new file")
            self.input = self.key(matrices)
        return super().orbit_list(*matrices)

    def save(self) -> None:
        cones = {key: _encoded(orbit_list) for key, orbit_list in self.orbit_lists.items()}
        content = {"format": FORMAT, "version": VERSION, "input": self.input, "cones": cones}
        sealed.write(self._path, content)

    def note(self) -> None:
        if (started := time.monotonic()) >= self._due:
            self.save()
            self._due = started + max(_SECONDS_BETWEEN, (time.monotonic() - started) / _MOST_SHARE)


@contextmanager
def saved_bank(path: Any) -> Iterator[Bank]:
    """A bank that starts from the file if that exists, and is saved there as it grows."""
    bank = _SavedBank(path)
    try:
        yield bank
    finally:
        if bank.input is not None:
            bank.save()
