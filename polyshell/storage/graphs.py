"""networkx graphs in our format: nodes in their order, edges as pairs of positions, and attributes."""

from itertools import chain
from typing import Any

import numpy as np

from polyshell.runtime.progress import library
from polyshell.storage.arrays import require

networkx = library("networkx")


def take_apart(graph: Any) -> dict[str, Any]:
    """The parts of a Graph or DiGraph. Those that say nothing are left out."""
    position = {node: index for index, node in enumerate(graph)}
    ends = np.fromiter(map(position.__getitem__, chain.from_iterable(graph.edges)), np.int64)
    parts = {"directed": graph.is_directed(), "frozen": networkx.is_frozen(graph)}
    parts |= {"nodes": tuple(graph), "edges": ends.reshape(-1, 2)}
    for name, items in [("node_data", graph.nodes(data=True)), ("edge_data", graph.edges(data=True))]:
        if any(item[-1] for item in items):
            parts[name] = tuple(dict(item[-1]) for item in items)
    return parts | ({"data": dict(graph.graph)} if graph.graph else {})


def put_together(
    directed: bool,
    frozen: bool,
    nodes: tuple[Any, ...],
    edges: np.ndarray,
    node_data: tuple[dict[Any, Any], ...] | None = None,
    edge_data: tuple[dict[Any, Any], ...] | None = None,
    data: dict[Any, Any] | None = None,
) -> Any:
    require(edges.shape[1:] == (2,) and ((edges >= 0) & (edges < len(nodes))).all(), "an edge has no node")
    graph = networkx.DiGraph() if directed else networkx.Graph()
    graph.graph.update(data or {})
    graph.add_nodes_from(zip(nodes, node_data or [{}] * len(nodes), strict=True))
    columns = [[nodes[index] for index in column] for column in edges.T.tolist()]
    graph.add_edges_from(zip(*columns, edge_data or [{}] * len(edges), strict=True))
    return networkx.freeze(graph) if frozen else graph
