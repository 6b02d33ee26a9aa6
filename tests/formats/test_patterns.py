"""Regular expressions must mean the same on every Python that we support."""

import ast
import re

import pytest

from tests.reference import ROOT

# What a repeat follows here is a group, or a part that an f-string puts in and that may be one.
_POSSESSIVE_GROUP = re.compile(r"(?:(?<!\\)\)|\0)(?:[*+?]|\{[0-9,]+\})\+")


def possessive_groups(code):
    """The lines of the strings that repeat a group possessively."""
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.JoinedStr):
            text = "".join(part.value if isinstance(part, ast.Constant) else "\0" for part in node.values)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str | bytes):
            text = node.value if isinstance(node.value, str) else node.value.decode("latin-1")
        else:
            continue
        if _POSSESSIVE_GROUP.search(text):
            yield node.lineno


def test_no_group_is_repeated_possessively():
    """Python 3.11.0 to 3.11.4 match `(?:ab)*+` wrongly. Write `(?>(?:ab)*)`, which means the same."""
    paths = sorted((ROOT / "polyshell").rglob("*.py"))
    assert paths
    assert not [f"{path}:{line}" for path in paths for line in possessive_groups(path.read_bytes())]


@pytest.mark.parametrize("code", ['"(?:ab)*+"', 'b"(a)?+"', '"(a){3,}+"', 'f"{part}++"'])
def test_the_search_finds_each_form(code):
    assert list(possessive_groups(code)) == [1]
