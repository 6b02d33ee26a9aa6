"""A script that interrupts fresh copies of itself, each at another place, and prints what went wrong.

Python raises Ctrl-C when a function begins and when a call into C returns. A profiler sees both, so it can
stand in for a signal and hit every such place. The arguments are parts of the names of the files to hit.
"""

import os
import pickle
import random
import signal
import sys
from collections import Counter
from contextlib import suppress
from functools import partial

from polyshell import Polyhedron, set_jobs
from polyshell.runtime import parallel, progress

rng = random.Random(1)
P = Polyhedron(vertices=[[rng.getrandbits(300) for _ in range(3)] for _ in range(7)])


def work():
    return (
        P.f_vector,
        list(parallel.in_order(abs, range(-4, 4))),
        parallel.aside(lambda: 1),
        progress.library("colorsys").__name__,
    )


def place_of(frame, event):
    return frame.f_code.co_filename, frame.f_lineno, event


def in_a_copy(function):
    reading, writing = os.pipe()
    if not (child := os.fork()):
        try:
            signal.alarm(60)
            with open(writing, "wb") as pipe:
                pickle.dump(function(), pipe)
        finally:
            os._exit(0)
    os.close(writing)
    with open(reading, "rb") as pipe:
        answer = pipe.read()
    os.waitpid(child, 0)
    return pickle.loads(answer) if answer else "hung or failed"


def survey():
    visits = Counter()
    sys.setprofile(lambda frame, event, _: visits.update([place_of(frame, event)]))
    answer = work()
    sys.setprofile(None)
    return answer, visits


def answer_after_interrupt(place, visit):
    visits = Counter()

    def interrupt(frame, event, _):
        visits[place_of(frame, event)] += 1
        if visits[place] == visit:
            raise KeyboardInterrupt

    sys.unraisablehook = lambda _: None
    with suppress(KeyboardInterrupt):
        sys.setprofile(interrupt)
        work()
    sys.setprofile(None)
    return "still running" if progress.running else work()


if __name__ == "__main__":
    set_jobs(2)
    expected, visits = in_a_copy(survey)
    places = [
        p for p in visits if p[2] in ("call", "c_return") and any(part in p[0] for part in sys.argv[1:])
    ]
    assert places
    for place in places:
        for visit in {1, visits[place]}:
            if (answer := in_a_copy(partial(answer_after_interrupt, place, visit))) != expected:
                sys.exit(f"{place}, visit {visit}: {answer}")
