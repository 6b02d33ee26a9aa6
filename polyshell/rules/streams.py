"""The choice of the search that finds vertices or facets one at a time."""

from polyshell.algorithms.pivoting.streams import TASK_TYPES, Stream, best_by_trial, stream_by
from polyshell.engine.preferences import preferred
from polyshell.exact.description import Description
from polyshell.objects.polyhedron import declare_query, rule
from polyshell.objects.sizes import Sizes
from polyshell.objects.unit_costs import ARRAY_CALL, PYTHON_OBJECT

declare_query(
    "stream", "given side", 'The search that turns the `given` rows into those of `side`, "V" or "H".'
)


def _trial_seconds(size: Sizes) -> float:
    """A small input gets no trial."""
    return 20 * ARRAY_CALL + (size.known["given"].rows.size if "given" in size.known else 0) * PYTHON_OBJECT


@rule("stream", cost=_trial_seconds)
def stream_by_trial(given: Description, side: str) -> Stream:
    """Sizes cannot tell how degenerate the input is, so each method gets a short trial."""
    return best_by_trial(given, side)


def _declare(method: str) -> None:
    @rule("stream", name=f"stream_by_{method}", when=lambda: method in preferred.get(), algorithm=method)
    def search(given: Description, side: str) -> Stream:
        """The stream of the method that the user prefers, without a trial."""
        return stream_by(method, given, side)


for _method in TASK_TYPES:
    _declare(_method)
