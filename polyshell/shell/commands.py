"""The commands that start with `%`. Each docstring is the command's line in the help."""

import ast
import os
import shlex
import sys
import time
import traceback
from collections.abc import Callable
from typing import Any, Protocol

from polyshell.engine.lazy import Lazy
from polyshell.errors import InputError, suggestion
from polyshell.shell.display import aligned, brief, shown
from polyshell.shell.terminal import tell


class Host(Protocol):
    """What a command needs of the session in which it runs."""

    namespace: dict[str, Any]
    last_error: BaseException | None

    def workspace(self) -> dict[str, Any]: ...

    def evaluate(self, source: str) -> Any: ...

    def run_file(self, path: str, arguments: list[str]) -> None: ...


Command = Callable[[Host, str], Any]
COMMANDS: dict[str, Command] = {}
_USAGE: dict[str, str] = {}


def _command(usage: str) -> Callable[[Command], Command]:
    def register(function: Command) -> Command:
        name = usage.split()[0].removeprefix("%")
        COMMANDS[name], _USAGE[name] = function, usage
        return function

    return register


def run_command(session: Host, name: str, argument: str) -> Any:
    """Run a command. What it returns is the value of its line."""
    if name not in COMMANDS:
        raise InputError(f"there is no command %{name}{suggestion(name, COMMANDS) or '; `help` lists them'}")
    wanted = _USAGE[name].partition(" ")[2]
    if not argument and wanted and not wanted.startswith("["):
        raise InputError(f"write {_USAGE[name]}")
    return COMMANDS[name](session, argument)


def _lazy(session: Host, expression: str) -> Lazy:
    value = session.evaluate(expression)
    if not isinstance(value, Lazy):
        raise InputError(f"{expression} has no computed properties: it is of type {type(value).__name__}")
    return value


def _path(argument: str) -> str:
    quoted = len(argument) > 1 and argument[0] == argument[-1] in "'\""
    return os.path.expanduser(argument[1:-1] if quoted else argument)


@_command("%who")
def _who(session: Host, argument: str) -> None:
    """List the objects in the workspace."""
    rows = [(name, type(value).__name__, brief(value)) for name, value in session.workspace().items()]
    print(aligned(rows) or "the workspace is empty")


@_command("%known P")
def _known(session: Host, argument: str) -> None:
    """Show the properties that an object has at hand."""
    subject = _lazy(session, argument)
    print(aligned((name, brief(getattr(subject, name))) for name in subject.known) or "nothing is known yet")


@_command("%explain P.NAME")
def _explain(session: Host, argument: str) -> None:
    """Show the plan for a property as a tree, without running it."""
    node = ast.parse(argument, mode="eval").body
    if not isinstance(node, ast.Attribute):
        raise InputError("name an object and a property, as in %explain P.f_vector")
    print(_lazy(session, ast.unparse(node.value)).explain(node.attr))


@_command("%time CODE")
def _time(session: Host, argument: str) -> Any:
    """Run a line, and say how long it took."""
    started = time.perf_counter()
    value = session.evaluate(argument)
    seconds = time.perf_counter() - started
    print(f"time: {seconds:.2f} s" if seconds >= 1 else f"time: {seconds * 1000:.1f} ms")
    return value


@_command("%all [CODE]")
def _all(session: Host, argument: str) -> None:
    """Print a value, or the last result, without shortening or rounding it."""
    print(shown(session.evaluate(argument or "_"), in_full=True))


@_command("%save FILE")
def _save(session: Host, argument: str) -> None:
    """Save the workspace, with all that its objects know."""
    from polyshell.shell.workspace import save_workspace

    objects = session.workspace()
    left_out = save_workspace(objects, _path(argument))
    print(f"saved {', '.join(name for name in objects if name not in left_out) or 'nothing'}")
    if left_out:
        tell(f"not saved, because files hold only data: {', '.join(left_out)}", "hint")


@_command("%open FILE")
def _open(session: Host, argument: str) -> None:
    """Add the objects of a saved workspace to this one."""
    from polyshell.shell.workspace import open_workspace

    objects = open_workspace(_path(argument))
    session.namespace.update(objects)
    print(f"opened {', '.join(objects) or 'nothing'}")


@_command("%run FILE [ARGS]")
def _run(session: Host, argument: str) -> None:
    """Run a script in this workspace."""
    path, *arguments = shlex.split(argument, posix=os.name == "posix")
    session.run_file(os.path.expanduser(path), arguments)


@_command("%traceback")
def _traceback(session: Host, argument: str) -> None:
    """Show where the last error happened."""
    if session.last_error is None:
        print("there has been no error")
    else:
        traceback.print_exception(session.last_error, file=sys.stderr)


@_command("%help [NAME]")
def _help(session: Host, argument: str) -> None:
    """Explain a name, as NAME? does."""
    from polyshell.shell.help import answer, overview

    lines = {f"%{name}": (_USAGE[name], function.__doc__ or "") for name, function in COMMANDS.items()}
    if argument in lines:
        print(aligned([lines[argument]]))
    else:
        print(answer(argument, session.namespace) if argument else overview(lines.values()))
