"""The one line that stands for a polyhedron. It tells what is known, and computes nothing."""

from collections.abc import Mapping
from typing import Any


def headline(known: Mapping[str, Any]) -> str:
    if known.get("is_empty") or known.get("dim") == -1:
        title = "empty polyhedron"
    else:
        title = "polytope" if known.get("is_bounded") else "polyhedron"
        title = f"{known['dim']}-dimensional {title}" if "dim" in known else title
    place = f"in R^{known['ambient_dim']}" if "ambient_dim" in known else "without coordinates"
    return f"<{title} {place}{''.join(', ' + count for count in _counts(known))}>"


def _counts(known: Mapping[str, Any]) -> list[str]:
    """What is known of the numbers of rows, in words."""

    def phrase(count: int, one: str, many: str) -> list[str]:
        return [f"{count:,} {one if count == 1 else many}"] if count else []

    counts = []
    for many, one in [("vertices", "vertex"), ("rays", "ray"), ("lines", "line"), ("facets", "facet")]:
        counts += phrase(len(known[many]) if many in known else known.get(f"n_{many}", 0), one, many)
    if not counts and "cloud" in known:
        counts = [f"from {len(known['cloud']):,} generators"]
    if not counts and "v_description" in known:
        counts = [
            "from " + c for c in phrase(sum(map(len, known["v_description"])), "generator", "generators")
        ]
    if not counts and "h_description" in known:
        counts = [
            "from " + c for c in phrase(sum(map(len, known["h_description"])), "constraint", "constraints")
        ]
    if not counts and "sparse_description" in known:
        counts = [
            "from " + c for c in phrase(sum(known["sparse_description"][-2:]), "constraint", "constraints")
        ]
    return counts
