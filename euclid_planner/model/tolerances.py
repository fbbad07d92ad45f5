"""By what share of the required distance robots that touch may overlap, and wheels may slip.

Each stage allows more than the one before it, so what one lets pass, the next can work with:

    PLACEMENT_TOLERANCE < TOUCH < TOLERANCE
"""

PLACEMENT_TOLERANCE = 2e-7  # what a mission accepts in its formations
TOUCH = 5e-7  # what a planner accepts in its motions
TOLERANCE = 1e-6  # what the certificate accepts in a plan, on its limits as well

SLIP = 0.02  # of its speed limit: how fast a differential drive may move across its heading
