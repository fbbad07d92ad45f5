"""The sequential planners of Zapata and González, and their widening for robots with size.

C. A. I. Zapata and J. González, "Multitasking collision-free optimal motion planning algorithms
in Euclidean spaces", 2019, arXiv:1906.03239. They are optimal in that no planner has fewer domains
of continuity.
"""

from .paper import Path, plan_path

__all__ = ["Path", "plan_path"]
