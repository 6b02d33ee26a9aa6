"""Run every rule on polyhedra of several kinds and sizes, and compare its declared cost with its CPU time.

The rules run in one thread, as machine code. Only that thread's time counts, so compiling and other programs
hardly change the figures.

    python scripts/check_costs.py                 every rule, and then those that no plan chooses
    python scripts/check_costs.py volume barvinok the rules with one of these words in their name or module
    python scripts/check_costs.py --runs volume   each single run too

docs/internals/costs.md explains the report.
"""

import argparse
import gc
import math
import os
import signal
import statistics
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import Any, NamedTuple

os.environ.update(POLYSHELL_COMPILE="always", OPENBLAS_NUM_THREADS="1")

import numpy as np
from cost_samples import BATCH, BATCHED, LARGE, SAMPLES, arguments, origin

from polyshell import Polyhedron
from polyshell.engine.declarations import ASK, TRIVIAL, Rule
from polyshell.engine.lazy import store_of
from polyshell.engine.planner import Planner
from polyshell.errors import Decline, PolyshellError
from polyshell.rules.distances import points_of_rows
from polyshell.runtime.parallel import set_jobs
from polyshell.runtime.progress import activity

BOOK = Polyhedron._book
FACTOR = 5
"""A run agrees with its cost if the two differ by at most this factor."""
SHARE = 0.75
"""A rule passes if this share of its runs agree."""
LIMIT = 0.15
"""The seconds after which a run is stopped. Nothing is started that is predicted to take longer."""
BUDGET = 0.25
"""Once the runs of a rule have taken so many seconds, it gets only the samples that should be quick."""

FAULTS: list[str] = []
_GRACE = 0.5
_LARGER_BATCH = 256
_MISSING = object()


class OutOfTime(BaseException):
    pass


class Run(NamedTuple):
    sample: str
    predicted: float
    measured: float
    is_stopped: bool

    @property
    def ratio(self) -> float:
        """Times below `TRIVIAL` count as that, which is what the engine spends on any rule."""
        return max(self.measured, TRIVIAL) / max(self.predicted, TRIVIAL)

    @property
    def agrees(self) -> bool:
        return 1 / FACTOR <= self.ratio <= FACTOR and not self.is_stopped


def within(seconds: float, work: Callable[[], Any]) -> Any:
    """Stop the work at its first report after so many seconds, or like Ctrl-C if it makes none."""
    started = time.thread_time()

    def check(limit: float) -> None:
        if time.thread_time() - started > limit:
            raise OutOfTime

    signal.signal(signal.SIGALRM, lambda *_: check(seconds + _GRACE))
    signal.setitimer(signal.ITIMER_REAL, _GRACE, _GRACE / 4)
    try:
        return activity("checking a cost", lambda _: check(seconds)).run(work)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)


@contextmanager
def reporting(what: str) -> Iterator[None]:
    """A fault in one rule does not end the report on the others."""
    try:
        yield
    except Exception as error:
        FAULTS.append(f"{what}: {error!r}")


def forget(value: Any) -> None:
    """Drop what an earlier run has left on an input, so that the next run has to do its own work."""
    for part in (value, getattr(value, "_family", None), *(value if isinstance(value, tuple) else ())[:4]):
        for name in ("transposed", "vectors"):
            if isinstance(getattr(type(part), name, None), cached_property):
                vars(part).pop(name, None)


class Sample:
    """One polyhedron, which supplies the inputs of the rules."""

    def __init__(self, name: str, make: Callable[[], Polyhedron], limit: float = LIMIT) -> None:
        self.name, self.make, self.limit, self.P = name, make, limit, make()
        self.given = store_of(self.P).view() | {ASK: store_of(self.P).ask}
        self.values = self.given | arguments(self.P, make())
        self.is_result = "nesting" in self.given

    def value(self, name: str) -> Any:
        """The value of a property or an argument, or `_MISSING` if it has none or takes too long."""
        if name not in self.values:
            self.values[name] = _MISSING
            if name in BOOK.properties and self.P._price(name) < 10 * self.limit:
                with reporting(f"{name} of {self.name}"), suppress(PolyshellError, OutOfTime):
                    self.values[name] = within(self.limit, lambda: store_of(self.P).get(name))
        return self.values[name]

    def state_for(self, rule: Rule) -> dict[str, Any] | None:
        """What is known when the rule runs, with the true sizes; None if the rule does not apply."""
        known = dict(self.given)
        if "maps" in rule.needs and self.value("generator_symmetry") is not _MISSING:
            self.values["maps"] = self.values["generator_symmetry"].maps() or _MISSING
        for name in (*rule.inputs, *BOOK.properties[rule.gives[0]].arguments):
            if self.value(name) is _MISSING:
                return None
            known[name] = self.values[name]
            if rule.is_ruled_out(known):
                return None
        sizes = ["dim", "is_bounded"]
        sizes += [] if "v_description" in known else ["n_vertices", "n_rays"]
        sizes += [] if "h_description" in known else ["n_facets"]
        return known | {name: self.values[name] for name in sizes if self.value(name) is not _MISSING}

    def time(self, rule: Rule, known: dict[str, Any]) -> tuple[float, bool]:
        inputs = [type(known[name])() if name == "programs" else known[name] for name in rule.needs]
        for value in inputs:
            forget(value)
        seconds = 0.0

        def work() -> None:
            nonlocal seconds
            started = time.thread_time()
            try:
                rule.function(*inputs)
            except PolyshellError as error:
                # To say that a value does not exist is the job of some rules, but no work of the others.
                if rule.seconds_at(BOOK.advisor.sizes(known)) > TRIVIAL:
                    raise Decline(str(error)) from None
            finally:
                seconds = time.thread_time() - started

        try:
            within(self.limit, work)
        except OutOfTime:
            return seconds, True
        return seconds, False

    def run(self, rule: Rule, most: float) -> Run | None:
        """A comparison is with an equal polyhedron, and failing that with a point."""
        if self.is_result and not is_for_results(rule):
            return None
        run = self._run(rule, most)
        if run is None and "other" in rule.inputs and "ambient_dim" in self.given:
            equal, self.values["other"] = self.values["other"], origin(self.P)
            run, self.values["other"] = self._run(rule, most), equal
        return run

    def _run(self, rule: Rule, most: float) -> Run | None:
        if (known := self.state_for(rule)) is None:
            return None
        planner = Planner(BOOK, known, times=1 if BATCHED.isdisjoint(rule.needs) else BATCH)
        if "points" in rule.needs and planner.seconds(rule) < 10 * TRIVIAL:
            # These rules are meant for whole arrays of points, and their cost leaves out the call.
            many = np.tile(self.values["generators"], (_LARGER_BATCH, 1))
            planner = Planner(BOOK, known := known | {"points": points_of_rows(many)}, times=len(many))
        if planner.seconds(rule) > most:
            return None
        try:
            # The first run may import modules and load machine code, and it lets operands learn their part.
            seconds, is_stopped = self.time(rule, known)
            predicted = Planner(BOOK, known, times=planner.times).seconds(rule)
            if rule.uses or seconds > 2 * predicted:
                seconds, is_stopped = self.time(rule, known)
        except Decline:
            return None
        # A stopped run tells something only if it has outlasted its cost by the factor.
        if is_stopped and seconds <= FACTOR * predicted:
            return None
        return Run(self.name, predicted, seconds, is_stopped)

    def chosen(self, names: list[str]) -> Iterator[Rule]:
        """The rules that would run for each question: asked first, and asked after the others."""
        fresh = self.make()
        start = store_of(fresh).view()
        asked = arguments(fresh, self.make())
        learnt = {name: value for name, value in store_of(self.P).view().items() if name != ASK}
        for name in names:
            own = {key: asked[key] for key in BOOK.properties[name].arguments if key in asked}
            later = {key: value for key, value in learnt.items() if key != name}
            if "other" in own and "ambient_dim" in start:
                yield from self._follow(name, start | own | {"other": origin(fresh)}, 1)
            for times in (1, 10**4) if BOOK.is_query(name) else (1,):
                yield from self._follow(name, start | own, times)
            if learnt.keys() != start.keys():
                yield from self._follow(name, start | later | own, 1)

    def _follow(self, name: str, known: dict[str, Any], times: int) -> Iterator[Rule]:
        """Plan step by step as the engine does, but take the results from what is known of the sample."""
        if not known.keys() >= set(BOOK.properties[name].arguments):
            return
        values = store_of(self.P).values
        while name not in known and (plan := Planner(BOOK, known, times=times).plan(name)):
            for rule in plan.rules:
                if rule.is_ruled_out(known):
                    break
                yield rule
                if name in rule.gives:
                    return
                if not values.keys() >= set(rule.gives):
                    assumed = BOOK.advisor.likely(known)
                    likely = Planner(BOOK, known, times=times, assumed=assumed).plan(name)
                    yield from likely.rules if likely else ()
                    return
                known |= {given: values[given] for given in rule.gives}


def measure(sample: Sample, results: dict[Rule, list[Run]]) -> None:
    for rule, runs in results.items():
        is_spent = math.fsum(run.measured for run in runs) > BUDGET
        with reporting(f"{rule.name} on {sample.name}"):
            if run := sample.run(rule, LIMIT / 20 if is_spent else LIMIT):
                runs.append(run)


def choices(sample: Sample) -> Iterator[Rule]:
    """The rules in the plans for all questions, and those that have run to supply the inputs of others."""
    for test in sorted({test for rule in BOOK.rules.values() for test in rule.tests}):
        sample.value(test)
    names = [name for name, declared in BOOK.properties.items() if declared.public or not BOOK.users(name)]
    yield from sample.chosen(names)
    yield from (BOOK.rules[step.rule] for step in sample.P.history if step.rule in BOOK.rules)


def passes(runs: list[Run]) -> bool:
    return sum(run.agrees for run in runs) >= SHARE * len(runs)


def is_for_results(rule: Rule) -> bool:
    """Whether the rule serves the results of operations. The other rules have samples enough without them."""
    return not home(rule).startswith("rules.") or "nesting" in rule.tests or "extension" in rule.gives


def home(rule: Rule) -> str:
    return rule.function.__module__.removeprefix("polyshell.")


def print_rule(rule: Rule, runs: list[Run], in_full: bool) -> None:
    ratios = [run.ratio for run in runs]
    spread = f"{min(ratios):8.2g} {statistics.median(ratios):8.2g} {max(ratios):8.2g}"
    agreeing = f"{sum(run.agrees for run in runs)}/{len(runs)}"
    longest = 1000 * max(run.measured for run in runs)
    print(f"{' ' if passes(runs) else '!'} {rule.name:48} {agreeing:>6} {spread} {longest:10.2f}")
    for run in runs if in_full else ():
        times = f"predicted {1000 * run.predicted:9.3f} ms, measured {1000 * run.measured:9.3f} ms"
        print(f"      {run.sample:20} {times}{', stopped' * run.is_stopped}{' !' * (not run.agrees)}")


def print_summary(title: str, results: list[list[Run]]) -> None:
    runs = [run for own in results for run in own]
    rules = f"{sum(map(passes, results))} of {len(results)} rules"
    print(f"{title}: {rules} and {sum(run.agrees for run in runs)} of {len(runs)} runs within {FACTOR} times")


def print_names(title: str, rules: list[Rule]) -> None:
    print(f"\n{title}: {len(rules)}")
    modules = defaultdict(list)
    for rule in rules:
        modules[home(rule)].append(rule.name)
    for module, names in modules.items():
        print(f"  {module}: {' '.join(names)}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("words", nargs="*", help="parts of the names of rules, algorithms or modules")
    parser.add_argument("--runs", action="store_true", help="print each run")
    parser.add_argument("--samples", default="", help="use only the samples with this in their name")
    parser.add_argument("--only", choices=["times", "choices"], help="make one half of the report")
    options = parser.parse_args()
    set_jobs(1)
    BOOK.load()
    rules = [
        rule
        for rule in sorted(BOOK.rules.values(), key=home)
        if any(word in f"{rule.name} {rule.algorithm} {home(rule)}" for word in options.words or [""])
    ]
    if not rules:
        parser.error(f"no rule, algorithm or module has {' or '.join(options.words)} in its name")
    results: dict[Rule, list[Run]] = {rule: [] for rule in rules}
    chosen: set[Rule] = set()
    gc.disable()
    try:
        for name, make in (SAMPLES | LARGE).items():
            if options.samples in name and (name in SAMPLES or options.only != "times"):
                print(f"{time.thread_time():5.0f} s  {name}", file=sys.stderr, flush=True)
                with reporting(name):
                    sample = Sample(name, make, LIMIT / 10 if name in LARGE else LIMIT)
                    if name in SAMPLES and options.only != "choices":
                        measure(sample, results)
                    if options.only != "times":
                        chosen.update(choices(sample))
                gc.collect()
    except KeyboardInterrupt:
        FAULTS.append("the run: it was interrupted, and the report is for the samples so far")
    measured = [runs for runs in results.values() if runs]
    if options.only != "choices":
        print(f"  {'measured / predicted':48}  agree    least   median     most longest ms")
        for rule in filter(results.__getitem__, rules):
            print_rule(rule, results[rule], options.runs)
        print_names("Ran on no sample", [rule for rule in rules if not results[rule]])
    if options.only != "times":
        print_names("Chosen by no plan", [rule for rule in rules if rule not in chosen])
    for fault in FAULTS:
        print(f"Fault in {fault}")
    if measured:
        print()
        print_summary("All", measured)
        print_summary("Over 1 ms", [runs for runs in measured if max(run.measured for run in runs) > 1e-3])
    return bool(FAULTS) or sum(map(passes, measured)) < 0.9 * len(measured)


if __name__ == "__main__":
    sys.exit(main())
