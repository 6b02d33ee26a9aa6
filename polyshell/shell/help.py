"""Help, made from the declarations and docstrings. Asking computes nothing."""

import ast
import inspect
import shutil
import sys
import textwrap
from collections.abc import Iterable, Mapping
from contextlib import suppress
from types import ModuleType
from typing import Any

from polyshell.engine.declarations import Property
from polyshell.engine.lazy import Lazy
from polyshell.errors import InputError, excerpt
from polyshell.objects.polyhedron import Polyhedron
from polyshell.shell.display import aligned, brief
from polyshell.shell.inspection import (
    Instance,
    attribute_names,
    class_of,
    documentation,
    member,
    resolve,
    summary,
)
from polyshell.shell.names import ready_names, ready_value
from polyshell.shell.terminal import styled
from polyshell.spellings import hint

_INTRODUCTION = """\
The language is Python, except that 1/3 is exact. Properties are computed at first use, then kept.

    P = polytopes.cube(3)
    Q = Polyhedron("x >= 0", "y >= 0", "x + y <= 1")
    P.f_vector
    P.f_vector?          meaning, convention and an example
    P?                   all that a polyhedron has; `polytopes?` lists the catalogue

Tab completes, Ctrl-R searches the history, _ is the last result, Ctrl-C stops a computation, and
Ctrl-D leaves."""


def _title(text: str) -> str:
    return styled(text, "title", sys.stdout)


def _listing(title: str, entries: Iterable[tuple[str, str]]) -> str:
    width = shutil.get_terminal_size((120, 0)).columns - 3
    lines = [
        line if len(line) <= width else line[: width - 3] + "..." for line in aligned(entries).split("\n")
    ]
    return f"{_title(title)}\n{textwrap.indent(chr(10).join(lines), '  ')}"


def overview(commands: Iterable[tuple[str, str]]) -> str:
    names = textwrap.fill(", ".join(ready_names()), 98, initial_indent="  ", subsequent_indent="  ")
    return "\n\n".join([_INTRODUCTION, _listing("Commands", commands), f"{_title('Names')}\n{names}"])


def signature(function: Any) -> str:
    """The parameters with their defaults, and without the noise of annotations."""
    with suppress(TypeError, ValueError):
        parameters = inspect.signature(function).parameters.values()
        bare = [
            p.replace(annotation=p.empty) for p in parameters if p.name != "self" and p.annotation != "Never"
        ]
        return str(inspect.Signature(bare))
    return ""


def about(thing: Any, name: str = "") -> str:
    """Help on a value, function, class or module."""
    if inspect.isroutine(thing) or isinstance(thing, type):
        heading = thing.__name__ + signature(thing)
    elif isinstance(thing, ModuleType | property):
        heading = name or getattr(thing, "__name__", "property")
    else:
        value = class_of(thing).__name__ if isinstance(thing, Instance) else brief(thing)
        heading = f"{name}: {value}" if name else value
    parts = [_title(textwrap.fill(heading, 100, subsequent_indent="    ")), documentation(thing)]
    home = thing.__name__ if isinstance(thing, ModuleType) else class_of(thing).__module__
    if home.startswith("polyshell"):
        members = {n: member(thing, n) for n in attribute_names(thing) if not n.startswith("_")}
        members = {n: m for n, m in members.items() if getattr(m, "__module__", "") != "collections.abc"}
        titles = {False: "Properties", True: "Functions" if isinstance(thing, ModuleType) else "Methods"}
        for is_function, title in titles.items():
            if entries := [(n, summary(m)) for n, m in members.items() if callable(m) == is_function]:
                parts.append(_listing(title, entries))
    return "\n\n".join(filter(None, parts))


def _about_member(owner: Any, name: str) -> str:
    names = attribute_names(owner)
    if name not in names:
        raise InputError(f"no help on {name}{hint(name, names)}")
    found = member(owner, name)
    if not isinstance(found, Property):
        return about(found, name)
    state = "property"
    if isinstance(owner, Lazy):
        known = owner._known
        state += f", known: {brief(known[name])}" if name in known else ", not computed yet"
    return f"{_title(name)} ({state})\n\n{found.doc}"


def answer(question: str, namespace: Mapping[str, Any]) -> str:
    """Help on an expression, or on the bare name of a property, method or construction."""
    try:
        node = ast.parse(question, mode="eval").body
        if isinstance(node, ast.Call):
            node = node.func
        if isinstance(node, ast.Attribute):
            return _about_member(resolve(node.value, namespace), node.attr)
        return about(resolve(node, namespace), question)
    except (SyntaxError, LookupError, AttributeError):
        pass
    name = question.rpartition(".")[2]
    if not name.isidentifier():
        raise InputError(f"no help on {excerpt(question)}; give its value a name first")
    catalogue = ready_value("polytopes")
    return _about_member(catalogue if name in attribute_names(catalogue) else Instance(Polyhedron), name)
