"""`polyshell compile`: make the machine code of all kernels ahead of their first use, on all cores."""

import sys
import threading
import time
from argparse import Namespace
from collections.abc import Iterator

from polyshell.cli import workload
from polyshell.errors import FileError
from polyshell.runtime import progress
from polyshell.runtime.machine import compilers, folders, loader
from polyshell.runtime.machine.variant import Variant
from polyshell.runtime.parallel import jobs, set_jobs
from polyshell.shell.terminal import showing_progress, tell

# Each compiler takes a few hundred megabytes, and more of them would only wait for the longest kernel.
_MOST_COMPILERS = 8
_POLL = 0.05


def _is_in(variant: Variant, folder: str) -> bool:
    """Whether the folder has the code. A copy is taken from another folder that has it."""
    if not folders.read(variant.key, folder) and (packed := folders.read(variant.key)):
        folders.write(folder, variant.key, packed)
    return folders.read(variant.key, folder) is not None


def _in_parallel(variants: list[Variant], folder: str) -> Iterator[Variant]:
    """Hand out the variants, the longest first, and yield each when its compiler has ended."""
    waiting = sorted(variants, key=lambda variant: variant.compile_seconds)
    under_way: dict[Variant, threading.Event | None] = {}
    while waiting or under_way:
        while waiting and len(under_way) < min(jobs(), _MOST_COMPILERS):
            under_way[waiting[-1]] = waiting[-1].start(folder)
            waiting.pop()
        time.sleep(_POLL)
        for variant, job in list(under_way.items()):
            if not compilers.is_under_way(job):
                del under_way[variant]
                yield variant


def _compiled(variants: list[Variant], folder: str | None) -> Iterator[Variant]:
    """Yield each variant once its code is in the folder, or without one in Numba's own cache."""
    for variant in _in_parallel(variants, folder) if folder else variants:
        if not (folder and _is_in(variant, folder)):
            variant.wait()
            if folder and not _is_in(variant, folder):
                raise FileError(f"cannot write machine code to {folder}")
        yield variant


def _say(message: str) -> None:
    """A log, as of a container's build, gets lines in place of the progress bar."""
    if not sys.stderr.isatty():
        tell(message, "note")


def run(options: Namespace) -> int:
    started = time.perf_counter()
    set_jobs(options.jobs)
    folder = folders.writable(for_all_users=True) if loader.is_supported() else None
    if folder is None and loader.is_supported():
        raise FileError("there is no writable folder that is safe from other users; set POLYSHELL_KERNELS")
    found: set[Variant] = set()
    with showing_progress():
        # Some routes are taken only once there is machine code, so a second look finds a few more kernels.
        for mode, label in (
            ("never", "finding the kernels"),
            ("always", "finding those that others lead to"),
        ):
            _say(label)
            with progress.activity(label):
                variants = [kernel.variant(signature) for kernel, signature in workload.survey(mode)]
            missing = [v for v in variants if v not in found and not (folder and _is_in(v, folder))]
            found.update(variants)
            with progress.activity("compiling kernels"):
                progress.report(0, len(missing))
                for done, variant in enumerate(_compiled(missing, folder), 1):
                    progress.report(done, len(missing))
                    _say(f"compiled {done}/{len(missing)}: {variant.kernel.function.__name__}")
    place = folder or "Numba's cache"
    print(f"{len(found)} kernels are ready in {place}, after {time.perf_counter() - started:.0f} s")
    return 0
