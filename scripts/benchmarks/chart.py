"""The chart of the hull times."""

from pathlib import Path

from matplotlib.figure import Figure
from verdicts import Hull


def draw(hulls: list[Hull], path: Path) -> None:
    """One line for each instance, from our whole process to the fastest exact peer."""
    hulls = sorted((hull for hull in hulls if hull.peer_seconds >= 0.1), key=lambda hull: hull.peer_seconds)
    names, peer = [hull.name for hull in hulls], [hull.peer_seconds for hull in hulls]
    whole, warm, first = (
        [getattr(hull, way).seconds for hull in hulls] for way in ("whole", "warm", "first")
    )
    figure = Figure(figsize=(7, 1.6 + 0.26 * len(names)), layout="constrained")
    axes = figure.subplots()
    axes.hlines(names, whole, peer, color="#c8c8c8", zorder=1)
    axes.scatter(whole, names, color="#1f6fb2", label="polyshell, whole process")
    axes.scatter(warm, names, edgecolor="#1f6fb2", facecolor="white", s=20, label="polyshell, warm")
    axes.scatter(first, names, color="#777777", marker="|", label="polyshell, first run ever")
    for stopped, marker, label in ((False, "s", "fastest exact peer"), (True, ">", "every peer was stopped")):
        if chosen := [hull for hull in hulls if bool(hull.peer.note) == stopped]:
            places = [hull.peer_seconds for hull in chosen], [hull.name for hull in chosen]
            axes.scatter(*places, color="#d9822b", marker=marker, label=label)
    axes.set(xscale="log", xlabel="seconds, file to file")
    axes.grid(axis="x", color="#eeeeee")
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside lower center", ncols=3, frameon=False, fontsize="small")
    figure.savefig(path, dpi=110)
