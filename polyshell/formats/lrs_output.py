"""Whether what lrs printed is the whole polyhedron. lrs says so only in comments.

The functions take the text in lower case, with its comments.
"""

import re

from polyshell.errors import InputError
from polyshell.exact.matrix import Matrix, distinct
from polyshell.text.limits import count_in
from polyshell.text.source import LineError, Source, line_at

SIGNATURE = r"(?m)^\*(?:mp|p)?lrs:"

_CUT_SHORT = "the run of lrs was cut short by `{0}`, so rows may be missing; run it again without `{0}`"
_VORONOI = (
    "it is a Voronoi diagram from lrs, whose rows are no polyhedron; run lrs without `voronoi`, "
    "or use voronoi_vertices on the points"
)
_DUAL_DEGENERATE = (
    "lrs says that rows may be missing, as its objective has several optima; "
    "run it again without `maximize` or `minimize`"
)
_NOT_PRINTED = "the rows were not printed, because lrs ran with `countonly`; run it again without that"

# Each report of a limit, its option, and the counts that stay below the limit unless it was reached.
_LIMITS = [
    (r"tree truncated at depth ([0-9]+)", "maxdepth", ("depth",)),
    (r"maximum number of output lines *= *([0-9]+)", "maxoutput", ("vertices", "rays", "facets")),
    (r"maxcobases *= *([0-9]+)", "maxcobases", ("bases",)),
    (r"tree truncated at each", "truncate", ()),
    (r"(?:lower|upper) bound on objective function", "bound", ()),
]
# The options as lrs repeats them above its rows. In an input file these would be options switched off.
_ECHOES = r"(?m)^\*(countonly|truncate(?= *$)|restart|mindepth(?= +0*[1-9]))"


def _counts(text: str) -> dict[str, int]:
    """The figures of the last `*Totals` line, and the depth of the search tree."""
    lines = [*re.findall(r"\n\*totals:(.*)", text)[-1:], *re.findall(r"tree( depth= *[0-9]+)", text)[-1:]]
    return {name: count_in(n) for name, n in re.findall(r"(?<!\S)([a-z]+)= *([0-9]+)", " ".join(lines))}


def refuse_partial(text: str) -> None:
    """Refuse the output of a run that stopped early, or that answered another question."""
    text = "\n" + text
    if "\n*voronoi diagram" in text:
        raise InputError(_VORONOI)
    if (at := text.find("\n*complete enumeration may not have been produced")) >= 0:
        raise LineError(line_at(text, at), _DUAL_DEGENERATE)
    counts = _counts(text)
    for report, option, limited in _LIMITS:
        if found := re.search(rf"\n\*{report}", text):
            known = [counts[name] for name in limited if name in counts]
            if not known or sum(known) >= count_in(found[1]):
                raise LineError(line_at(text, found.start()), _CUT_SHORT.format(option))
    above, begin, below = text.partition("\nbegin")
    is_printed = re.match(r"\s*\*{3}", below) if begin else re.search(SIGNATURE, text)
    if is_printed and (echo := re.search(_ECHOES, above)):
        problem = _NOT_PRINTED if echo[1] == "countonly" else _CUT_SHORT.format(echo[1])
        raise LineError(line_at(above, echo.start()) - 1, problem)
    if not begin and "begin" not in text and re.search(SIGNATURE, text):
        raise InputError("it is output of lrs without a matrix, as after `lponly` or a failed run")


def check_totals(source: Source, text: str, rows: Matrix, is_untouched: bool) -> None:
    """Compare the rows that are no linearities with the totals. lrs itself leaves stars as their count."""
    counts = _counts(text)
    if "facets" in counts:
        parts = {"facets": rows}
    else:
        parts = {"vertices": rows[rows[:, 0] != 0], "rays": rows[rows[:, 0] == 0]}
    for name, part in parts.items():
        total = counts.get(name, len(part))
        # A restart prints rows again that it does not count again.
        if total == len(part) or len(distinct(part)) <= total <= len(part):
            continue
        line = line_at(text, text.rindex("\n*totals:") + 1)
        problem = f"the totals of lrs count {total} {name}, but the file has {len(part)}"
        may_be_thinned = 0 < len(part) < total and f"duplicate {name} may be present" in text
        if is_untouched and not may_be_thinned:
            raise LineError(line, f"{problem}; if the rows were changed on purpose, delete this line")
        source.warn(f"{problem}; delete this line if the rows are as you want them", line)
