"""The chart of the hull times."""

from pathlib import Path

from matplotlib.figure import Figure


def draw(times: dict[str, tuple[float, float]], path: Path) -> None:
    """One line for each instance, from our seconds to those of the fastest exact peer."""
    names = sorted(times, key=lambda name: times[name][1])
    own, peer = zip(*map(times.__getitem__, names), strict=True)
    figure = Figure(figsize=(7, 1.2 + 0.26 * len(names)), layout="constrained")
    axes = figure.subplots()
    axes.hlines(names, own, peer, color="#c8c8c8", zorder=1)
    axes.scatter(own, names, color="#1f6fb2", label="polyshell, warm")
    axes.scatter(peer, names, color="#d9822b", marker="s", label="fastest exact peer")
    axes.set(xscale="log", xlabel="seconds, file to file")
    axes.grid(axis="x", color="#eeeeee")
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="lower right", frameon=False)
    figure.savefig(path, dpi=110)
