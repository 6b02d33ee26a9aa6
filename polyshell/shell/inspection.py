"""What an expression stands for, found without running it. Completion and help rest on this.

Names, items of plain containers and known properties are looked up. For a call, or a property that is
not known yet, only the class of the result is found, from the annotation in its declaration.
"""

import ast
import builtins
import inspect
import re
from collections.abc import Mapping
from functools import cache, cached_property
from importlib import import_module
from types import MemberDescriptorType, ModuleType
from typing import Any, NamedTuple, get_origin

from polyshell.engine.declarations import Property
from polyshell.engine.lazy import Lazy
from polyshell.objects.approx import Approx
from polyshell.objects.polyhedron import Polyhedron
from polyshell.shell.names import ready_names, ready_value


class Instance(NamedTuple):
    """Some object of this class, which only running the expression would give."""

    kind: type


def class_of(subject: Any) -> Any:
    if isinstance(subject, Instance):
        return subject.kind
    return subject if isinstance(subject, type) else type(subject)


def declaration(subject: Any, name: str) -> Property | None:
    """The declared public property of this name, if the subject has one."""
    kind = class_of(subject)
    declared = kind._book.properties.get(name) if issubclass(kind, Lazy) else None
    return declared if declared and declared.public else None


def _behind(subject: Any) -> Any:
    """The polyhedron whose names a view offers, or else the subject itself."""
    if class_of(subject) is not Approx:
        return subject
    return subject._polyhedron if isinstance(subject, Approx) else Instance(Polyhedron)


def _declarer(subject: Any, name: str) -> Any:
    return subject if hasattr(class_of(subject), name) else _behind(subject)


def attribute_names(subject: Any) -> list[str]:
    subject = _behind(subject)
    kind = class_of(subject)
    if isinstance(subject, ModuleType) and subject.__name__.startswith("polyshell"):
        return list(subject.__all__)
    names = dir(kind if isinstance(subject, Instance) else subject)
    return sorted({*names, *(kind._book.public_names if issubclass(kind, Lazy) else ())})


def member(subject: Any, name: str) -> Any:
    """An attribute as it is defined: a declaration, function or descriptor is returned, never run."""
    subject = _declarer(subject, name)
    if declared := declaration(subject, name):
        return declared
    if isinstance(subject, ModuleType):
        return getattr(subject, name)
    found = inspect.getattr_static(subject.kind if isinstance(subject, Instance) else subject, name)
    is_slot = isinstance(found, MemberDescriptorType) and not isinstance(subject, Instance | type)
    return getattr(subject, name) if is_slot else found


@cache
def _imports(module: str) -> dict[str, str]:
    """The home of each of our names that a module imports, even if it does so only for type checkers."""
    nodes = ast.walk(ast.parse(inspect.getsource(import_module(module))))
    return {
        alias.name: node.module
        for node in nodes
        if isinstance(node, ast.ImportFrom) and node.module and node.module.startswith("polyshell")
        for alias in node.names
    }


def _named_type(annotation: str, scope: Mapping[str, Any]) -> Any:
    """The class with which an annotation starts, or None. The annotation is not evaluated."""
    name, module = re.split(r"[\[ ]", annotation)[0], scope.get("__name__", "")
    if name not in scope and module.startswith("polyshell.") and name in _imports(module):
        return getattr(import_module(_imports(module)[name]), name)
    return scope.get(name, vars(builtins).get(name))


def _result(function: Any) -> Instance:
    if isinstance(function, type):
        return Instance(function)
    annotation = getattr(function, "__annotations__", {}).get("return")
    if isinstance(annotation, str):
        annotation = _named_type(annotation, getattr(function, "__globals__", {}))
    annotation = get_origin(annotation) or annotation
    if not isinstance(annotation, type) or annotation is Any:
        raise LookupError
    return Instance(annotation)


def _attribute(subject: Any, name: str) -> Any:
    subject = _declarer(subject, name)
    found = member(subject, name)
    if isinstance(found, Property):
        if isinstance(subject, Lazy) and name in subject._known:
            return subject._known[name]
        if isinstance(declared := inspect.getattr_static(class_of(subject), name, None), property):
            return _result(declared.fget)
        # A property that a user added has only its rule.
        rules = [rule for rule in class_of(subject)._book.givers(name) if rule.gives == (name,)]
        return _result(rules[0].function)
    if isinstance(found, property | cached_property):
        return _result(found.fget if isinstance(found, property) else found.func)
    return found


def resolve(node: ast.expr, namespace: Mapping[str, Any]) -> Any:
    """The value of an expression, or an `Instance`. Raises LookupError or AttributeError if untold."""
    match node:
        case ast.Name(id=name) if name in namespace:
            return namespace[name]
        case ast.Name(id=name):
            return ready_value(name) if name in ready_names() else vars(builtins)[name]
        case ast.Constant(value=value):
            return value
        case ast.Attribute(value=owner, attr=name):
            return _attribute(resolve(owner, namespace), name)
        case ast.Call(func=function):
            return _result(resolve(function, namespace))
        case ast.Subscript(value=owner, slice=ast.Constant(value=key)):
            container = resolve(owner, namespace)
            if type(container) is dict or (type(container) in (list, tuple) and isinstance(key, int)):
                return container[key]
    raise LookupError


def trailing_expression(text: str) -> ast.expr:
    """The chain of names, calls and subscripts with which the text ends."""
    depth, start = 0, len(text)
    while start and (depth or re.match(r"[\w.)\]]", text[start - 1])):
        start -= 1
        depth += (text[start] in ")]") - (text[start] in "([")
    try:
        return ast.parse(text[start:], mode="eval").body
    except (SyntaxError, ValueError):
        raise LookupError from None


def documentation(thing: Any) -> str:
    """The help text of a declaration, function, class or module, or of a value's class."""
    if isinstance(thing, Property):
        return thing.doc
    return inspect.getdoc(thing.kind if isinstance(thing, Instance) else thing) or ""


def summary(thing: Any) -> str:
    return documentation(thing).partition("\n")[0]
