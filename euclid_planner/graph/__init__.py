"""One directed graph and one set of searches, for the planner and for traffic control alike."""

from .graph import Graph, distinct_pairs
from .searches import NONE, Query, SearchTree, components, count_steps, shortest_paths

__all__ = [
    "NONE",
    "Graph",
    "Query",
    "SearchTree",
    "components",
    "count_steps",
    "distinct_pairs",
    "shortest_paths",
]
