"""Pictures, and the summary that Jupyter shows.

Each object becomes a `Scene`. The scenes of one picture form a `Drawing`, which each format writes in its own
way. Which faces there are is decided exactly; floats only place them.
"""

__all__: list[str] = []

KINDS = ("shape", "schlegel", "graph", "hasse")
ASPECTS = ("equal", "auto", "round")
