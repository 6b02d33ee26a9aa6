"""What the shell offers, in Jupyter and IPython: short numbers, a progress line and hints."""

import sys
import threading
from collections.abc import Callable
from contextvars import copy_context
from fractions import Fraction
from typing import Any

from polyshell.objects.rounded_text import Rounding, number_text, rounding
from polyshell.runtime import progress
from polyshell.shell.display import inline
from polyshell.shell.hints import for_exact_number
from polyshell.shell.noise import Watcher
from polyshell.shell.terminal import DELAY, status, tell

_POLL, _WIDTH = 0.25, 100
_SHOWN = {
    "certificate": "Certificate",
    "integer_result": "IntegerResult",
    "optimization_result": "LPResult",
    "orbits": "Orbit Orbits",
    "rows": "Rows",
    "shapes": "Ball Box",
}
"""The classes that print numbers, by their modules in `objects/`."""


def _print_rounded(value: Any, printer: Any, is_cycle: bool) -> None:
    with rounding(Rounding()):
        text = inline(value) if type(value).__name__ in ("Ball", "Box") else repr(value)
    first, *rest = text.split("\n")
    printer.text(first)
    for line in rest:
        printer.break_()
        printer.text(line)


def _print_fraction(value: Fraction, printer: Any, is_cycle: bool) -> None:
    with rounding(Rounding()):
        text = number_text(value)
    printer.text(text if text.startswith(Rounding().mark) else repr(value))


def _show_progress(has_ended: Callable[[float], bool]) -> None:
    """Keep one line of the running cell's output up to date, and empty it at the end."""
    handle, shown, wait = None, "", 2 * DELAY
    while not has_ended(wait):
        wait, activities = _POLL, list(progress.running)
        if activities and (line := status(activities, _WIDTH)) != shown:
            shown, bundle = line, {"text/plain": line}
            if handle is None:
                handle = sys.modules["IPython.display"].display(bundle, raw=True, display_id=True)
            else:
                handle.update(bundle, raw=True)
    if handle is not None:
        handle.update({"text/plain": ""}, raw=True)


class _Cells:
    def __init__(self, shell: Any) -> None:
        self._shell, self._watcher = shell, Watcher()
        self._ended = threading.Event()
        self._meter: threading.Thread | None = None

    def begin(self, *_: Any) -> None:
        self._stop()
        if hasattr(self._shell, "kernel"):
            self._ended = threading.Event()
            # The context tells the kernel which cell the output belongs to.
            work = _show_progress, self._ended.wait
            self._meter = threading.Thread(target=copy_context().run, args=work, daemon=True)
            self._meter.start()

    def _stop(self) -> None:
        meter, self._meter = self._meter, None
        if meter is not None:
            self._ended.set()
            meter.join(1)

    def end(self, outcome: Any) -> None:
        self._stop()
        error = getattr(outcome, "error_in_exec", None)
        values = [getattr(outcome, "result", None), *self._shell.user_ns.values()]
        advice = for_exact_number(str(error)) if isinstance(error, TypeError) else None
        for hint in filter(None, (advice, self._watcher.remark(values))):
            tell(f"hint: {hint}", "hint")


def install() -> None:
    """Join the IPython session that is running, if there is one."""
    if (shell := getattr(sys.modules["IPython"], "get_ipython", lambda: None)()) is None:
        return
    progress.library("IPython.display")
    plain = shell.display_formatter.formatters["text/plain"]
    if Fraction not in plain:
        plain.for_type(Fraction, _print_fraction)
    for module, names in _SHOWN.items():
        for name in names.split():
            plain.for_type_by_name(f"polyshell.objects.{module}", name, _print_rounded)
    cells = _Cells(shell)
    shell.events.register("pre_run_cell", cells.begin)
    shell.events.register("post_run_cell", cells.end)
    cells.begin()
