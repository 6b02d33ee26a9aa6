"""The instances of Avis and Jordan's paper on mplrs, as whole processes. The files come with lrslib."""

import shutil
from argparse import Namespace
from pathlib import Path
from typing import NamedTuple

from answers import is_plausible, numbers, primitive
from ours import result_path
from peers import Peers
from timing import Timing, checked, figure, heading, line, run, whole_process


class Instance(NamedTuple):
    """`rows` is the published size of the answer. The `methods` and `peers` are those that can be best."""

    file: str
    rows: int
    methods: tuple[str, ...]
    peers: tuple[str, ...]


FINISHING = [
    Instance("bv7.ine", 5_040, ("double_description",), ("normaliz",)),
    Instance("c30-15.ext", 341_088, ("double_description", "reverse_search"), ("normaliz", "lrs")),
    Instance("fq48-19.ine", 119_184, ("double_description", "reverse_search"), ("normaliz", "lrs")),
    Instance("zcp6.ine", 32, ("primal_dual",), ("normaliz",)),
    Instance("perm10.ine", 3_628_800, ("reverse_search",), ()),
]
STREAMED = ["perm10.ine", "mit71-61.ine", "c40-20.ext"]
_OUR_LIMIT = 180


def _count_and_check(source: Path, result: Path) -> int | None:
    """The rows in a file that may be huge or cut off, without equations; None if a sampled row is wrong."""
    count, equations, sample = 0, set(), []
    with open(result, "rb") as file:
        for text in file:
            if text.startswith(b"linearity"):
                equations = set(map(int, text.split()[2:]))
            elif text.lstrip()[:1] in b"-0123456789" and text.rstrip()[-1:].isdigit() and text[-1:] == b"\n":
                count += 1
                if count & (count - 1) == 0 and count not in equations:
                    sample.append(primitive(numbers(text.decode())))
    return count - len(equations) if not sample or is_plausible(source, sample) else None


def _convert(source: Path, rows: int, limit: float, *flags: str) -> Timing:
    result = result_path(source)
    timing = whole_process(["convert", source, "-o", result, *flags], source.with_name("output"), limit)
    return timing if timing.note else checked(timing, _count_and_check(source, result), rows)


def _rate(source: Path, timing: Timing) -> str:
    count = _count_and_check(source, source.with_name("output")) if timing.at_least else None
    return "failed" if count is None else figure(count / timing.at_least)


def tables(options: Namespace, peers: Peers, folder: Path) -> None:
    def copy(name: str) -> Path | None:
        found = options.only in name and options.public and next(options.public.rglob(name), None)
        return Path(shutil.copyfile(found, folder / name)) if found else None

    heading("Instance", "Rows out", "Automatic", "MB", "Our best method", "Ratio", "Best peer", "Lead")
    for file, rows, methods, names in FINISHING:
        if source := copy(file):
            own = _convert(source, rows, _OUR_LIMIT)
            limit = own.at_least or _OUR_LIMIT
            named, method = min((_convert(source, rows, 1.5 * limit, "--algorithm", m), m) for m in methods)
            best, peer = Timing(note="-"), ""
            for name in (name for name in names if name in peers.names):
                patience = min(best.seconds, max(options.limit, min(6 * limit, _OUR_LIMIT)))
                timing, found = peers.convert(name, source, patience)
                if (timing := checked(timing, len(found), rows)).seconds < best.seconds or not peer:
                    best, peer = timing, name
            ratio = "" if own.note or named.note else figure(own.seconds / named.seconds)
            lead = "> " * bool(best.note) + figure(best.at_least / own.seconds)
            ours = own, f"{own.megabytes:.0f}", f"{method} {named}", ratio
            line([file, f"{rows:,}", *ours, f"{peer} {best}", lead if best.at_least and not own.note else ""])

    heading(f"Rows a second, in the first {options.limit:g} s", "polyshell convert --stream", "lrs")
    output = folder / "output"
    for source in filter(None, map(copy, STREAMED)):
        own_rate = _rate(source, whole_process(["convert", source, "--stream"], output, options.limit))
        theirs = _rate(source, run(["lrs", source], output, options.limit)) if "lrs" in peers.names else "-"
        line([source.name, own_rate, theirs])
