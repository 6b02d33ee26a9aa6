"""Runs source code in a workspace. The prompt, scripts, `-c` and pipes all use this module."""

import ast
import linecache
import os
import re
import sys
import traceback
from collections.abc import Iterator
from functools import partial
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType
from typing import Any

from polyshell.errors import InputError
from polyshell.objects.rounded_text import rounding
from polyshell.shell import language
from polyshell.shell.commands import run_command
from polyshell.shell.display import plain_fractions, shown, style_for
from polyshell.shell.hints import suspected_powers, with_hint
from polyshell.shell.names import ready_names, ready_value
from polyshell.shell.noise import SEEN, Watcher, Watching
from polyshell.shell.terminal import tell
from polyshell.shell.vectors import VectorRewriter, VectorWatcher


def decoded(data: bytes, name: str) -> str:
    """The text of a script, by Python's rules for encodings and line ends."""
    try:
        return decode_source(data)
    except (SyntaxError, UnicodeError):
        raise InputError(f"{name} is not UTF-8 text") from None


class _Questions(ast.NodeTransformer):
    """Turns `help` and `help(P.f_vector)` into questions, so that asking computes nothing."""

    def visit_Expr(self, node: ast.Expr) -> ast.AST:
        match node.value:
            case ast.Name(id="help") | ast.Call(func=ast.Name(id="help"), args=[]):
                question = ""
            case ast.Call(func=ast.Name(id="help"), args=[ast.Constant(value=str(question))]):
                pass
            case ast.Call(func=ast.Name(id="help"), args=[subject]):
                question = ast.unparse(subject)
            case _:
                return node
        asking = language.parse(f"%help {question}").body[0]
        for part in ast.walk(asking):
            ast.copy_location(part, node)
        return asking


class Session:
    """`interactive` sessions shorten long results, and name no place for an error in the input itself."""

    def __init__(self, interactive: bool = False, digits: int | None = None) -> None:
        self.interactive = interactive
        self._style, self._has_explained_mark = style_for(digits, interactive), False
        self.module = ModuleType("__main__")
        self.namespace = vars(self.module)
        self.namespace.update(language.RUNTIME)
        self.namespace[language.COMMAND] = partial(run_command, self)
        self._watcher = Watcher()
        self.namespace[SEEN] = self._watcher.see
        self._vectors = VectorWatcher()
        self.namespace.update(self._vectors.functions())
        self.last_error: BaseException | None = None
        self._provided: dict[str, Any] = {}
        self._sources: dict[str, list[str]] = {}

    def workspace(self) -> dict[str, Any]:
        """The user's own objects, by name."""
        return {
            name: value
            for name, value in sorted(self.namespace.items())
            if name.isidentifier() and name != "_" and not name.startswith("__")
            if not isinstance(value, ModuleType) and value is not self._provided.get(name, self)
        }

    def _prepare(self, source: str, filename: str | None) -> tuple[ast.Module, str]:
        filename = filename or f"<input {len(self._sources) + 1}>"
        self._sources[filename] = lines = source.split("\n")
        linecache.cache[filename] = (len(source), None, [line + "\n" for line in lines], filename)
        tree = language.parse(source, filename)
        if "help" not in self.namespace:
            tree = _Questions().visit(tree)
        for number, hint in dict(suspected_powers(tree, source)).items():
            tell(f"{self._place(filename, number)}hint: {hint}", "hint")
        mentioned = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
        if mentioned & {"eval", "exec"}:  # Code in a string may use any name.
            mentioned.update(ready_names())
        for name in mentioned.intersection(ready_names()).difference(self.namespace):
            self.namespace[name] = self._provided[name] = ready_value(name)
        return tree, filename

    def _values(self, source: str, filename: str | None) -> Iterator[Any]:
        """Run the statements one by one, and yield the value of each: None unless it is an expression."""
        tree, filename = self._prepare(source, filename)
        tree = VectorRewriter().visit(Watching().visit(tree))
        flags = compile(tree, filename, "exec").co_flags & language.FUTURE_FLAGS
        for statement in tree.body:
            if isinstance(statement, ast.Expr):
                code = compile(ast.Expression(statement.value), filename, "eval", flags)
            else:
                code = compile(ast.Module([statement], []), filename, "exec", flags)
            yield eval(code, self.namespace)

    def evaluate(self, source: str) -> Any:
        """Run the source, and return the value of its last statement."""
        return [None, *self._values(source, None)][-1]

    def _show(self, value: Any) -> None:
        with rounding(style := self._style):
            print(text := shown(value, in_full=not self.interactive))
        if style and style.mark and not self._has_explained_mark and re.search(rf"{style.mark}-?\d", text):
            self._has_explained_mark = True
            tell(f"note: {style.mark} marks a number that is shown rounded; %all prints it exactly", "note")

    @plain_fractions()
    def run(self, source: str, filename: str | None = None) -> None:
        """Run the source, and print the value of each expression in it."""
        for value in self._values(language.cleaned(source), filename):
            if self.interactive and type(value).__name__ == "Quitter":
                raise SystemExit
            if value is not None:
                self.namespace["_"] = value
                self._show(value)
            remarks = self._vectors.remark(), self._watcher.remark(list(self.namespace.values()))
            for remark in filter(None, remarks):
                tell(f"hint: {remark}", "hint")

    @plain_fractions()
    def run_file(self, path: str, arguments: list[str]) -> None:
        """Run a script as Python would: it prints only what it asks to."""
        name = "<stdin>" if path == "-" else path
        source = decoded(sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes(), name)
        tree, _ = self._prepare(source, name)
        self.namespace["__file__"] = name
        outer = sys.argv, sys.path
        sys.argv, sys.path = [path, *arguments], [os.path.dirname(os.path.abspath(path)), *sys.path]
        try:
            exec(compile(tree, name, "exec"), self.namespace)
        finally:
            sys.argv, sys.path = outer

    def _place(self, filename: str, number: int) -> str:
        is_typed = filename.startswith("<input")
        return "" if is_typed or len(self._sources[filename]) == 1 else f"{filename}, line {number}: "

    def report(self, error: BaseException) -> None:
        """Tell of an error in one line, with its place in the user's source."""
        self.last_error = error
        places = [(frame.f_code.co_filename, n) for frame, n in traceback.walk_tb(error.__traceback__)]
        if isinstance(error, SyntaxError):
            places.append((error.filename or "", error.lineno or 1))
        places = [(filename, number) for filename, number in places if filename in self._sources and number]
        place = line = ""
        if places:
            filename, number = places[-1]
            place, line = self._place(filename, number), "".join(self._sources[filename][number - 1 : number])
        tell(f"{place}error: {with_hint(error, line, [*self.workspace(), *ready_names()])}")
