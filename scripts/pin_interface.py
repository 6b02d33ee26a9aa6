"""Add what is new in the public interface to tests/data/interface.txt. Nothing is ever taken out.

A line of the pin is a name, a parameter or a flag, then a tab, then the facts about it that must stay
true. The one exception is the fact `required`, which may be lost and may never be gained.
"""

import argparse
import inspect
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any
from unittest import mock

import polyshell
from polyshell.cli import options

PIN = Path(__file__).resolve().parent.parent / "tests" / "data" / "interface.txt"

Interface = dict[str, set[str]]
Entries = Iterator[tuple[str, set[str]]]

_HEADING = (
    "# The public interface. scripts/pin_interface.py adds to it; no line is ever removed or weakened.\n"
)
_OPERATORS = """add and array call contains eq getitem hash iter le len lt mul neg or radd rmatmul rmul rsub
sub truediv xor ror rand matmul pow float"""
_SPECIAL = {f"__{name}__" for name in _OPERATORS.split()}
# These classes have public constructors, and their members are pinned under their tags like those of results.
_CONSTRUCTIBLE_RESULTS = {"Fan", "PolyhedralComplex", "Subdivision"}
_SEQUENCE = ("__getitem__", "__iter__", "__len__")
_INNER_TAGS = {"cell_frame", "contacts", "description", "frame", "generator_frame", "picture"}
_INNER_TAGS |= {"polygon", "stage", "statement", "sum"}


def _default(value: Any) -> str:
    return "default=" + re.sub(r" at 0x\w+|\s", "", repr(value))


def _parameters(name: str, function: Any, is_method: bool = False) -> Entries:
    parameters = list(inspect.signature(function).parameters.values())[is_method:]
    for position, parameter in enumerate(parameters, 1):
        kind = parameter.kind
        if kind is parameter.VAR_POSITIONAL:
            yield f"{name}(*)", {f"position={position}"}
        elif kind is parameter.VAR_KEYWORD:
            yield f"{name}(**)", set()
        else:
            facts = {"required" if parameter.default is parameter.empty else _default(parameter.default)}
            facts |= set() if kind is parameter.KEYWORD_ONLY else {f"position={position}"}
            facts |= set() if kind is parameter.POSITIONAL_ONLY else {"keyword"}
            yield f"{name}({parameter.name})", facts


def _members(name: str, cls: type) -> Entries:
    """What an instance offers. Of what it inherits from builtin types, only indexing and iterating count."""
    book = getattr(cls, "_book", None)
    yield from ((f"{name}.{member}", {"attribute"}) for member in (book.public_names if book else ()))
    for member in dir(cls):
        owner = next(base for base in cls.__mro__ if member in vars(base))
        value = vars(owner)[member]
        if member in _SPECIAL:
            if value is not None and (owner.__module__ != "builtins" or member in _SEQUENCE):
                yield f"{name}.{member}", {"operator"}
        elif member.startswith("_") or not owner.__module__.startswith("polyshell"):
            continue
        elif inspect.isfunction(value) or isinstance(value, classmethod | staticmethod):
            yield f"{name}.{member}", {"callable"}
            yield from _parameters(f"{name}.{member}", getattr(cls, member), inspect.isfunction(value))
        else:
            yield f"{name}.{member}", {"attribute"}
    for rule in book.rules.values() if book else ():
        if rule.algorithm:
            yield f"{name} algorithm {rule.algorithm}", set()
            yield from ((f"{name} algorithm {rule.algorithm}({option})", set()) for option in rule.options)


def _named(name: str, value: Any) -> Entries:
    if inspect.ismodule(value):
        yield name, {"module"}
        for member in value.__all__:
            yield from _named(f"{name}.{member}", getattr(value, member))
    elif inspect.isclass(value) and issubclass(value, Exception):
        yield name, {f"is={base.__name__}" for base in value.__mro__[1:-2]}
    elif name.rpartition(".")[2] in polyshell._RESULT_TYPES:
        yield name, {"type"}
        yield from () if value in result_classes().values() else _members(name, value)
    elif name.rpartition(".")[2] in _CONSTRUCTIBLE_RESULTS:
        yield name, {"type", "callable"}
        yield from _parameters(name, value)
    elif callable(value):
        yield name, {"callable"}
        yield from _parameters(name, value)
        yield from _members(name, value) if inspect.isclass(value) else ()
    else:
        yield name, {"attribute"}


def result_classes() -> dict[str, type]:
    """The classes that users get as results, under their tags."""
    from polyshell.engine.storable import STORABLE
    from polyshell.storage.classes import import_classes

    import_classes()
    return {tag: cls for tag, cls in STORABLE.items() if tag not in _INNER_TAGS}


def _flags(words: list[str]) -> Entries:
    """The arguments of the parser that answers `polyshell WORDS --help`."""
    with mock.patch.object(argparse.ArgumentParser, "print_help", autospec=True) as print_help:  # noqa: SIM117
        with suppress(SystemExit):
            options.parse([*words, "--help"])
    command, position = " ".join(["$ polyshell", *words]), 0
    yield command, set()
    for action in print_help.call_args.args[0]._actions:
        if isinstance(action, argparse._SubParsersAction):
            for word in action.choices:
                yield from _flags([*words, word])
            continue
        facts = {f"values={1 if action.nargs is None else action.nargs}"}
        facts |= {f"choice={choice}" for choice in action.choices or ()}
        facts |= {"required"} if action.required else set()
        facts |= set() if action.default in (None, False, argparse.SUPPRESS) else {_default(action.default)}
        position += not action.option_strings
        yield from ((f"{command}({flag})", facts) for flag in action.option_strings or [position])


def current() -> Interface:
    classes = result_classes()  # This imports all rules, and so comes first.
    entries = [*_named("polyshell", polyshell), *_flags([])]
    by_tag = {*polyshell._RESULT_TYPES, *_CONSTRUCTIBLE_RESULTS}
    public = [getattr(polyshell, name) for name in polyshell.__all__ if name not in by_tag]
    for tag, cls in classes.items():
        entries += [] if cls in public else _members(f"<{tag}>", cls)
    return {name.replace("polyshell.", "", 1): facts for name, facts in entries}


def pinned() -> Interface:
    lines = (line.partition("\t") for line in PIN.read_text(encoding="utf-8").splitlines()[1:])
    return {name: set(facts.split()) for name, _, facts in lines}


def broken(pin: Interface, now: Interface) -> list[str]:
    """The ways in which a program that was written against the pin could now fail."""
    problems = [f"{name} is gone" for name in pin if name not in now]
    for name, facts in now.items():
        problems += [f"{name} has lost {fact}" for fact in pin.get(name, set()) - facts - {"required"}]
        could_be_called = pin.get(name.partition("(")[0], {"type"}) != {"type"}
        if "required" in facts - pin.get(name, set()) and could_be_called:
            problems.append(f"{name} has become required")
    return sorted(problems)


def added(pin: Interface, now: Interface) -> list[str]:
    return sorted(name for name, facts in now.items() if name not in pin or facts - pin[name])


def write(interface: Interface) -> None:
    lines = (
        f"{name}\t{' '.join(sorted(facts))}".rstrip() + "\n" for name, facts in sorted(interface.items())
    )
    PIN.write_text(_HEADING + "".join(lines), encoding="utf-8")


def main() -> int:
    pin, now = pinned(), current()
    if problems := broken(pin, now):
        print("The pin is unchanged, since released programs would break:", *problems, sep="\n  ")
        return 1
    write(now)
    print(*(f"added {name}" for name in added(pin, now)), sep="\n")
    return 0


if __name__ == "__main__":
    sys.exit(main())
