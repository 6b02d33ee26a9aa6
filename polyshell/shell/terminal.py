"""Messages and progress on standard error.

A thread polls `progress.running` and keeps one line up to date. Whatever else is printed wipes that
line first, so results never mix with it. Off a terminal there is no thread and no line.
"""

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO

from polyshell.runtime import progress

DELAY = 0.5
POLL = 0.1
_COLOURS = {"error": "31", "hint": "33", "note": "2", "title": "1"}

_HINT_SECONDS = 2.0


def styled(text: str, style: str, stream: TextIO) -> str:
    """The text in colour, if the stream is a terminal and the user allows it."""
    plain = os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb" or not stream.isatty()
    return text if plain else f"\x1b[{_COLOURS[style]}m{text}\x1b[0m"


def printable(text: str) -> str:
    """One line that cannot steer the terminal, whatever a file or its name holds."""
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def tell(message: str, style: str = "error") -> None:
    """Write one line to standard error, after any results that are still buffered."""
    with suppress(OSError):
        sys.stdout.flush()
    # In one piece, so that the lines of several processes do not run into each other.
    print(styled(printable(message), style, sys.stderr) + "\n", end="", file=sys.stderr, flush=True)


def status(activities: list[progress.Activity], width: int) -> str:
    """What runs, how far it is and how many it has found."""
    from tqdm import tqdm

    *outer, current = activities
    steps = [a.label if a.total is None else f"{a.label} {a.done}/{a.total}" for a in outer]
    label = printable(": ".join([*steps, current.label]))
    found = "" if current.found is None else f", {current.found:,} found"
    if current.total and current.done is not None:
        layout = "{desc} |{bar:20}| {n:,}/{total:,} [{elapsed}" + found + "]"
    else:
        layout = "{desc}" + ("" if current.done is None else ": {n:,} done") + " [{elapsed}" + found + "]"
    done = current.done or 0
    total = max(current.total, done) if current.total else None
    elapsed = time.perf_counter() - current.started
    plain = "utf" not in (sys.stderr.encoding or "").lower()
    line = tqdm.format_meter(done, total, elapsed, prefix=label, bar_format=layout, ascii=plain)
    if elapsed > _HINT_SECONDS and (hint := next((a.hint for a in activities if a.hint), None)):
        line += f" {hint}"
    return line if len(line) <= width else "..." + line[3 - width :]


class _Meter:
    def __init__(self, stream: TextIO) -> None:
        self.stream = stream
        self.lock = threading.RLock()
        self.stopped = threading.Event()
        self.shown = 0
        self.quiet_since = time.monotonic()
        self.mid_line = False

    def watch(self) -> None:
        with suppress(OSError):
            while not self.stopped.wait(POLL):
                activities = list(progress.running)
                line = ""
                if activities and time.monotonic() - self.quiet_since >= DELAY:
                    line = status(activities, (os.get_terminal_size(self.stream.fileno()).columns or 80) - 3)
                with self.lock:
                    if time.monotonic() - self.quiet_since >= DELAY and not self.stopped.is_set():
                        self.draw("" if self.mid_line else line)

    def draw(self, line: str) -> None:
        if line or self.shown:
            # Two more columns cover the terminal's echo of Ctrl-C.
            self.stream.write(f"\r{line.ljust(self.shown + 2)}\r{line}")
            self.stream.flush()
            self.shown = len(line)


class _Wiping:
    """A stream that wipes the progress line before it writes."""

    def __init__(self, stream: Any, meter: _Meter) -> None:
        self._stream = stream
        self._meter = meter

    def write(self, text: Any) -> int:
        with self._meter.lock:
            self._meter.draw("")
            self._meter.quiet_since = time.monotonic()
            if text:
                self._meter.mid_line = text[-1:] not in ("\n", b"\n")
            return self._stream.write(text)

    def __getattr__(self, name: str) -> Any:
        value = getattr(self._stream, name)
        return _Wiping(value, self._meter) if name == "buffer" else value


@contextmanager
def showing_progress() -> Iterator[None]:
    """Within the block, work that takes longer than `DELAY` shows on a terminal."""
    if not sys.stderr.isatty():
        yield
        return
    meter = _Meter(sys.stderr)
    with ExitStack() as streams:
        streams.enter_context(redirect_stderr(_Wiping(sys.stderr, meter)))  # type: ignore[type-var]
        if sys.stdout.isatty():
            streams.enter_context(redirect_stdout(_Wiping(sys.stdout, meter)))  # type: ignore[type-var]
        try:
            threading.Thread(target=meter.watch, daemon=True).start()
            yield
        finally:
            meter.stopped.set()
            with meter.lock:
                meter.draw("")
