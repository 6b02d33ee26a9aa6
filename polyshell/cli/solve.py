"""`polyshell solve`: the optimum of an LP or MPS file, under its own objective."""

import json
import math
import sys
from argparse import Namespace
from typing import Any

from polyshell.cli.inputs import subject
from polyshell.cli.options import applied
from polyshell.cli.values import as_data
from polyshell.errors import InputError
from polyshell.formats.model import RELAXED
from polyshell.objects.polyhedron import Polyhedron
from polyshell.objects.rounded_text import number_text, rounding
from polyshell.objects.row_text import default_names
from polyshell.shell.display import style_for
from polyshell.shell.terminal import showing_progress


def _solved(model: Polyhedron, is_relaxed: bool, time_limit: float | None) -> dict[str, Any]:
    assert model.objective is not None
    sense, coefficients, constant = model.objective
    integers = model.integer_variables if model.integer_variables and not is_relaxed else False
    result = getattr(model, sense)(coefficients, integer=integers, time_limit=time_limit)
    names = model.variables or default_names(model.ambient_dim)
    answer: dict[str, Any] = {"status": result.status}
    if result.status != "unbounded" and result.value is not None:
        answer["value"] = result.value + constant
    if result.status == "time_limit" and abs(result.bound) != math.inf:
        answer["bound"] = result.bound + constant
    if result.point is not None:
        answer["point"] = dict(zip(names, result.point, strict=True))
    if result.status == "unbounded":
        answer["ray"] = dict(zip(names, result.certificate, strict=True))
    return answer


def _as_lines(answer: dict[str, Any]) -> list[str]:
    lines = [f"status: {answer['status']}"]
    lines += [f"{part}: {number_text(answer[part])}" for part in ("value", "bound") if part in answer]
    for part in ("point", "ray"):
        if part in answer:
            lines += [f"{part}:", *(f"  {name} = {number_text(x)}" for name, x in answer[part].items())]
    return lines


def run(options: Namespace) -> int:
    with applied(options), showing_progress():
        model = subject(options.file, options, expected=RELAXED)
        if not isinstance(model, Polyhedron) or model.objective is None:
            raise InputError(f"{options.file} has no objective; solve takes an LP or MPS file that has one")
        answer = _solved(model, options.relax, options.time_limit)
    with rounding(style_for(options.digits, options.format == "text" and sys.stdout.isatty())):
        print(json.dumps(as_data(answer)) if options.format == "json" else "\n".join(_as_lines(answer)))
    return 0
