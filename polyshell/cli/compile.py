"""`polyshell compile`: make the machine code of all kernels ahead of their first use, on all cores."""

import os
import sys
import time
from argparse import Namespace

from polyshell.cli.compilers import compile_lines, lacks, listed
from polyshell.errors import FileError
from polyshell.runtime import progress
from polyshell.runtime.machine import folders, keys
from polyshell.runtime.machine.variant import CompilationError
from polyshell.runtime.parallel import set_jobs
from polyshell.shell.terminal import showing_progress, tell


def run(options: Namespace) -> int:
    started = time.perf_counter()
    set_jobs(options.jobs)
    needed = variants = listed()
    if not os.environ.get("POLYSHELL_KERNELS"):
        needed = {line: v for line, v in variants.items() if not folders.read(v.key(), folders.BUILT)}
    if not needed:
        print(f"{len(variants)} kernels are ready in {folders.BUILT}")
        return 0
    if (folder := folders.writable(for_all_users=True)) is None:
        raise FileError("there is no writable folder that is safe from other users; set POLYSHELL_KERNELS")
    missing = {line: variant for line, variant in needed.items() if lacks(folder, variant.key())}
    # The longest go first, so that all cores end at about the same time.
    missing = dict(sorted(missing.items(), key=lambda item: -item[1].compile_seconds))
    failures = []
    with showing_progress(), progress.activity("compiling kernels"):
        progress.report(0, len(missing))
        for done, (variant, failure) in enumerate(compile_lines(missing, folder, keys.usable[0]), 1):
            progress.report(done, len(missing))
            if failure:
                failures.append(failure)
            elif lacks(folder, variant.key()):
                raise FileError(f"cannot write machine code to {folder}")
            elif not sys.stderr.isatty():  # A log, as of a container's build, has no progress bar.
                tell(f"compiled {done}/{len(missing)}: {variant.kernel.function.__name__}", "note")
    if len(failures) == len(variants):
        raise CompilationError(failures[0])
    for failure in failures:
        tell(f"warning: {failure}", "hint")
    ready = len(variants) - len(failures)
    print(f"{ready} kernels are ready in {folder}, after {time.perf_counter() - started:.0f} s")
    return 0
