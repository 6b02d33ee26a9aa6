"""Running a program under a time limit, and printing tables."""

import math
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parents[2]
_ENVIRONMENT = os.environ | {"POLYSHELL_CACHE": "off"}


class Timing(NamedTuple):
    """`note` says why there is no time."""

    seconds: float = math.inf
    note: str = ""
    megabytes: float = 0.0

    def __str__(self) -> str:
        return self.note or figure(self.seconds)


def figure(value: float) -> str:
    """Two significant digits."""
    return f"{value:,.0f}" if value >= 99.5 else f"{value:#.2g}".rstrip(".")


def run(
    command: Sequence[Any], output: Path, limit: float, source: Path | None = None, errors: bool = False
) -> Timing:
    """The wall time of a whole process, whose output goes to a file, with its `errors` if asked."""
    with open(output, "w") as sink, open(source or os.devnull) as stdin:
        started = time.perf_counter()
        process = subprocess.Popen(
            list(map(str, command)), stdin=stdin, stdout=sink, stderr=sink if errors else subprocess.DEVNULL,
            cwd=ROOT, env=_ENVIRONMENT, start_new_session=True,
        )  # fmt: skip

        def kill() -> None:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)

        # A timer, because waiting with a timeout polls, and so rounds short times up.
        alarm = threading.Timer(limit, kill)
        alarm.start()
        try:
            process.wait()
            seconds = time.perf_counter() - started
        finally:
            alarm.cancel()
            kill()
    if process.returncode:
        return Timing(note=f"> {figure(limit)}" if seconds >= limit else "failed")
    return Timing(seconds)


def whole_process(arguments: Sequence[Any], output: Path, limit: float) -> Timing:
    """The `polyshell` command, with its peak memory."""
    peak = output.with_suffix(".peak")
    timing = run([sys.executable, Path(__file__).with_name("command.py"), peak, *arguments], output, limit)
    return timing if timing.note else timing._replace(megabytes=float(peak.read_text()))


def heading(*titles: str) -> None:
    print()
    line(titles)
    print("|---|" + "---:|" * (len(titles) - 1))


def line(cells: Iterable[Any]) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)
