"""What the hull table must show: that a cold command is about as quick as a warm function."""

import math
import statistics
from typing import NamedTuple

from timing import Timing, figure

SLOW_PEER, LEAD = 0.4, 4


class Hull(NamedTuple):
    """The times of one instance. `first` has only the machine code that an install compiles."""

    name: str
    whole: Timing
    warm: Timing
    peer: Timing
    numpy: float
    """The seconds of `python -c "import numpy"`, taken in turns with `whole`."""
    first: Timing

    @property
    def peer_seconds(self) -> float:
        """A lower bound, where every peer was stopped."""
        return self.peer.at_least

    @property
    def lead(self) -> str:
        if self.whole.note or not self.peer_seconds:
            return ""
        return ("> " if self.peer.note else "") + figure(self.peer_seconds / self.whole.seconds)


def _verdict(claim: str, failures: list[str], judged: int, remark: str = "") -> bool:
    result = "NOT MEASURED" if not judged else f"FAILS on {', '.join(failures)}" if failures else "holds"
    print(f"- {claim}: **{result}**. {remark if judged else ''}".rstrip())
    return not failures


def judge(hulls: list[Hull]) -> bool:
    """Print the verdicts, and return whether none fails."""
    print()
    extra = {h.name: math.inf if h.warm.note else (h.whole.seconds - h.warm.seconds) / h.numpy for h in hulls}
    leads = {h.name: h.peer_seconds / h.whole.seconds for h in hulls if h.peer_seconds >= SLOW_PEER}
    mean = statistics.geometric_mean(leads.values()) if leads and min(leads.values()) else 0.0
    tried = [hull for hull in hulls if hull.first.note != "-"]
    slow_starts = [h.name for h in tried if h.first.used_numba or h.first.seconds > 1.5 * h.whole.seconds]
    verdicts = [
        _verdict(
            'The whole process takes at most the warm time plus 3 times `python -c "import numpy"`',
            [name for name, factor in extra.items() if factor > 3],
            len(hulls),
            f"The largest factor is {figure(max(extra.values(), default=0))}.",
        ),
        _verdict("Numba is not imported", [hull.name for hull in hulls if hull.whole.used_numba], len(hulls)),
        _verdict(
            f"The whole process is ahead wherever the best exact peer needs {SLOW_PEER} s or more",
            [name for name, lead in leads.items() if lead <= 1],
            len(leads),
            f"The least lead is {figure(min(leads.values(), default=0))}.",
        ),
        _verdict(
            f"There it is ahead by {LEAD} times in the geometric mean",
            ["the mean"] if leads and mean < LEAD else [],
            len(leads),
            f"The mean is {figure(mean)} on {len(leads)} instances; a stopped peer counts with its limit.",
        ),
        _verdict(
            "A first run starts no compiler, and takes at most 1.5 times a later one",
            slow_starts,
            len(tried),
            f"It was tried on {len(tried)} instances.",
        ),
    ]
    return all(verdicts)
