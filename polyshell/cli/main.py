"""The entry point: every way of ending becomes an exit status, and at most one line on standard error."""

import gc
import io
import os
import sys
import warnings
from contextlib import suppress
from importlib import import_module

from polyshell.cli import options
from polyshell.shell.terminal import tell

BAD_INPUT, WRONG_USAGE, INTERRUPTED = 1, 2, 130


def _prepare_streams() -> None:
    """Set up the standard streams so that any name and any number can be printed in any locale."""
    sys.set_int_max_str_digits(0)
    for name in ("stdin", "stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, "r+"))  # noqa: SIM115
    if sys.platform == "win32" and sys.stdout is sys.__stdout__ and not sys.stdout.isatty():
        from polyshell.storage.atomic import Output

        output = io.BufferedWriter(Output(sys.stdout.fileno(), "wb", closefd=False))
        sys.stdout = io.TextIOWrapper(output, sys.stdout.encoding, line_buffering=sys.stdout.write_through)
    warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}", "hint")
    with suppress(AttributeError):
        sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]


def _discard_output() -> None:
    """Keep Python from trying once more, as it exits, to write what could not be written."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def run(arguments: list[str] | None) -> int:
    """Run a command line, and return its exit status."""
    chosen = None
    try:
        chosen = options.parse(arguments)
        module = "programs" if chosen.command in (None, "run") else chosen.command
        module = "orbits" if getattr(chosen, "orbits", False) else module
        status = import_module(f"polyshell.cli.{module}").run(chosen)
        sys.stdout.flush()
        return status
    except options.UsageError as error:
        tell(f"error: {error}")
        return WRONG_USAGE
    except BrokenPipeError:
        _discard_output()
        return 0
    except Exception as error:
        from traceback import print_exception

        from polyshell.shell.hints import describe

        if chosen and chosen.traceback:
            print_exception(error)
        tell(f"error: {describe(error)}")
        try:
            sys.stdout.flush()
        except OSError:
            _discard_output()
        return BAD_INPUT


def main(arguments: list[str] | None = None) -> int:
    # What is imported stays to the end. Searching it for garbage would take a fifth of a small query's time.
    gc.freeze()
    try:
        _prepare_streams()
        return run(arguments)
    except KeyboardInterrupt:
        with suppress(OSError, KeyboardInterrupt):
            tell("interrupted", "hint")
        # An orderly exit would wait for worker threads, and pull LLVM from under a running compilation.
        os._exit(INTERRUPTED)
