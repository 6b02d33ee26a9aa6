"""Tab completion of names, attributes, keywords, arguments, commands and paths. It runs nothing."""

import builtins
import inspect
import keyword
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from prompt_toolkit.completion import CompleteEvent, Completer, Completion, PathCompleter
from prompt_toolkit.document import Document

from polyshell.engine.declarations import Property
from polyshell.engine.lazy import Lazy
from polyshell.objects.polyhedron import Polyhedron
from polyshell.shell.commands import COMMANDS
from polyshell.shell.display import brief
from polyshell.shell.inspection import (
    attribute_names,
    class_of,
    member,
    resolve,
    summary,
    trailing_expression,
)
from polyshell.shell.names import ready_names, ready_value

_OPEN_STRING = re.compile(r"""((?:[^'"#]|'[^']*'|"[^"]*")*)(?:'([^']*)|"([^"]*))""")
Choices = Mapping[str, Callable[[], str]]
"""Candidates, each with the function that describes it if the menu gets to show it."""


def _about_member(owner: Any, name: str) -> str:
    found = member(owner, name)
    is_known = isinstance(found, Property) and isinstance(owner, Lazy) and name in owner._known
    return ("[known] " if is_known else "") + summary(found)


def _about_value(value: Any) -> str:
    if isinstance(value, Lazy | int | str):
        return brief(value)
    return summary(value) if callable(value) or inspect.ismodule(value) else type(value).__name__


def _safely(describe: Callable[[], str]) -> str:
    try:
        return describe()
    except Exception:
        return ""


def _matching(choices: Choices, start: str) -> Iterator[Completion]:
    for name, describe in choices.items():
        if name.startswith(start) and (start or not name.startswith("_")):
            yield Completion(name, -len(start), display_meta=partial(_safely, describe))


def _open_call(text: str) -> str:
    """The text before the parenthesis that is still open."""
    depth = 0
    for index in reversed(range(len(text))):
        depth += (text[index] in ")]}") - (text[index] in "([{")
        if depth < 0:
            return text[:index] if text[index] == "(" else ""
    return ""


class ShellCompleter(Completer):
    def __init__(self, namespace: Mapping[str, Any]) -> None:
        self.namespace = namespace

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterable[Completion]:
        # Any object may lie in the workspace, and none may break the prompt.
        with suppress(Exception):
            return list(self._complete(document.text_before_cursor, complete_event))
        return []

    def _complete(self, text: str, event: CompleteEvent) -> Iterable[Completion]:
        line = text.rpartition("\n")[2]
        paths = PathCompleter(expanduser=True)
        if match := re.fullmatch(r"\s*%(\w*)", line):
            return _matching({name: partial(summary, run) for name, run in COMMANDS.items()}, match[1])
        if match := re.fullmatch(r"\s*%(?:save|open|run)\s+(.*)", line):
            return paths.get_completions(Document(match[1]), event)
        if match := _OPEN_STRING.fullmatch(line):
            start = match[2] or match[3] or ""
            choices = self._words(match[1])
            return _matching(choices, start) if choices else paths.get_completions(Document(start), event)
        before = re.sub(r"\w+\Z", "", text)
        choices = self._attributes(before[:-1]) if before.endswith(".") else self._names(before)
        return _matching(choices, text[len(before) :])

    def _resolve(self, text: str) -> Any:
        return resolve(trailing_expression(text), self.namespace)

    def _words(self, before: str) -> Choices:
        """What a string may hold where it names an algorithm or a property."""
        if re.search(r"(algorithm\s*=|prefer\()\s*$", before):
            rules = Polyhedron._book.rules.values()
            return {rule.algorithm: partial(str, rule.summary) for rule in rules if rule.algorithm}
        if match := re.search(r"\.(explain|compute)\(\s*$", before):
            owner = self._resolve(before[: match.start()])
            return {name: partial(_about_member, owner, name) for name in class_of(owner)._book.public_names}
        return {}

    def _attributes(self, before: str) -> Choices:
        owner = self._resolve(before)
        return {name: partial(_about_member, owner, name) for name in attribute_names(owner)}

    def _names(self, before: str) -> Choices:
        choices: dict[str, Callable[[], str]] = {}
        if before.rstrip().endswith(("(", ",")):
            with suppress(LookupError, AttributeError, TypeError, ValueError):
                for name, parameter in inspect.signature(
                    self._resolve(_open_call(before))
                ).parameters.items():
                    if name != "self" and parameter.kind in (
                        parameter.KEYWORD_ONLY,
                        parameter.POSITIONAL_OR_KEYWORD,
                    ):
                        choices[f"{name}="] = lambda: "argument"
        for name, value in sorted(self.namespace.items()):
            if name.isidentifier():
                choices[name] = partial(_about_value, value)
        for name in ready_names():
            choices.setdefault(name, partial(lambda name: summary(ready_value(name)), name))
        for name in keyword.kwlist:
            choices[name] = lambda: "keyword"
        for name, value in vars(builtins).items():
            choices.setdefault(name, partial(_about_value, value))
        return choices
