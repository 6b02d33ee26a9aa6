"""How far a distance matrix is from a tree: its tight span, which is a tree only if the distances are.

polyshell run tree_likeness.py [DISTANCES [PICTURE]]
"""

import sys
from pathlib import Path

from polyshell import load, tight_span

path = sys.argv[1] if len(sys.argv) > 1 else Path(__file__).parent / "data" / "distances.csv"
span = tight_span(load(path, rows="distances"))

print("f-vector:", span.f_vector)
print("a tree:", span.dim <= 1)
for label, vertex in span.vertex_of.items():
    # Lengths in a tight span are in the maximum norm.
    if span.graph.degree(vertex) == 1:
        (fork,) = span.graph[vertex]
        length = max(abs(a - b) for a, b in zip(span.vertices[vertex], span.vertices[fork], strict=True))
        print(f"{label} ends a branch of length {length}")
if len(sys.argv) > 2:
    span.plot(sys.argv[2])
