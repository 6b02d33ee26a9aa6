"""What Jupyter shows for an object: a table of the properties at hand. It computes nothing."""

from fractions import Fraction
from html import escape
from typing import Any

from polyshell.engine.lazy import Lazy
from polyshell.objects.rounded_text import Rounding, is_exact_number, number_text, rounding

_LONGEST = 2000


def _cell(value: Any) -> str:
    text = number_text(value) if is_exact_number(value) else str(value)
    if type(value) is tuple and Fraction in map(type, value) and all(map(is_exact_number, value)):
        text = f"({', '.join(map(number_text, value))})"
    text = escape(text if len(text) <= _LONGEST else text[:_LONGEST] + " ...")
    if "\n" not in text:
        return f"<code>{text}</code>"
    caption = f"{len(value):,} rows" if hasattr(value, "__len__") else "show"
    return f"<details><summary>{caption}</summary><pre>{text}</pre></details>"


@rounding(Rounding())
def summary(subject: Lazy) -> str:
    values, declared = subject._known, subject._book.properties
    rows = "".join(
        f'<tr><th style="text-align:left" title="{escape(declared[name].summary)}">{escape(name)}</th>'
        f'<td style="text-align:left">{_cell(values[name])}</td></tr>'
        for name in subject.known
        if values[name] is not None
    )
    return f"<div><b>{escape(repr(subject).strip('<>'))}</b><table>{rows}</table></div>"
