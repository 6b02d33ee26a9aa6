"""Running a program under a time limit, and printing tables."""

import compileall
import json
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
    used_numba: bool = False
    stopped_at: float = 0.0

    @property
    def at_least(self) -> float:
        """The time, or the limit of a run that was stopped. It is 0 after a failure."""
        return self.stopped_at if self.note else self.seconds

    def __str__(self) -> str:
        return self.note or figure(self.seconds)


def figure(value: float) -> str:
    """Two significant digits."""
    return f"{value:,.0f}" if value >= 99.5 else f"{value:#.2g}".rstrip(".")


def stopped(limit: float) -> Timing:
    return Timing(note=f"> {figure(limit)}", stopped_at=limit)


def checked(timing: Timing, found: Any, expected: Any) -> Timing:
    return timing if timing.note or found == expected else Timing(note="WRONG")


def run(
    command: Sequence[Any], output: Path, limit: float, source: Path | None = None, errors: bool = False,
    **settings: str,
) -> Timing:  # fmt: skip
    """The wall time of a whole process, whose output goes to a file, with its `errors` if asked."""
    with open(output, "w") as sink, open(source or os.devnull) as stdin:
        started = time.perf_counter()
        process = subprocess.Popen(
            list(map(str, command)), stdin=stdin, stdout=sink, stderr=sink if errors else subprocess.DEVNULL,
            cwd=ROOT, env=_ENVIRONMENT | settings, start_new_session=True,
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
        return stopped(limit) if seconds >= limit else Timing(note="failed")
    return Timing(seconds)


def write_byte_code() -> None:
    """As pip does for an install. Under PYTHONDONTWRITEBYTECODE each process would parse the sources anew."""
    compileall.compile_dir(ROOT / "polyshell", quiet=2)


def whole_process(arguments: Sequence[Any], output: Path, limit: float, **settings: str) -> Timing:
    """The `polyshell` command, with its peak memory. `settings` are environment variables."""
    notes = output.with_suffix(".notes")
    command = [sys.executable, Path(__file__).with_name("command.py"), notes, *arguments]
    timing = run(command, output, limit, **settings)
    if timing.note:
        return timing
    megabytes, numba = notes.read_text().split()
    return timing._replace(megabytes=float(megabytes), used_numba=numba == "True")


def in_child(script: str, arguments: Sequence[Any], output: Path, limit: float) -> tuple[Timing, Any]:
    """Run one of our scripts, which times itself and ends by printing `[seconds, answer]` as JSON."""
    timing = run([sys.executable, script, *arguments], output, limit, PYTHONPATH=str(ROOT))
    if timing.note:
        return timing, None
    seconds, answer = json.loads(output.read_text().splitlines()[-1])
    return Timing(seconds), answer


def heading(*titles: str) -> None:
    print()
    line(titles)
    print("|---|" + "---:|" * (len(titles) - 1))


def line(cells: Iterable[Any]) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)
