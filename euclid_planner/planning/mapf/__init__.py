"""A search for the order in which robots pass each other, which is complete on its roadmap.

LaCAM* finds a solution on a sparse graph through the free space, with PIBT for its steps. Starts
under traffic guidance and large-neighbourhood search then improve it. docs/algorithms.md has more.
"""

from .anytime import Search, first_solution

__all__ = ["Search", "first_solution"]
