"""Matches rows to columns one to one, for the least largest cost or the least total."""

from bisect import bisect_left

import numpy as np
from scipy.sparse import csr_matrix

from ..._util.arrays import Floats, Ints
from ..._util.kernels import allocating_kernel
from ..budget import Budget

AUCTION_FROM = 200  # rows
BID_STEPS = 0.2 ** np.arange(1, 9)  # of the costs' range


def bottleneck(costs: Floats, budget: Budget) -> float:
    """The least that the largest cost of a matching can be."""
    from scipy.sparse.csgraph import maximum_bipartite_matching  # slow to import

    def suffices(level: float) -> bool:
        budget.enforce()
        return bool((maximum_bipartite_matching(csr_matrix(costs <= level)) >= 0).all())

    least = max(costs.min(axis=0).max(), costs.min(axis=1).max())
    if suffices(least):
        return float(least)
    levels = np.unique(costs[costs > least])
    return float(levels[bisect_left(levels, True, key=suffices)])


def cheapest(costs: Floats, budget: Budget) -> Ints:
    """Each row's column. There must be a matching of finite cost.

    A price on each column changes no matching's rank. Good prices, from Bertsekas's auction, leave
    little to do for the exact method, which on distances would take cubic time.
    """
    from scipy.optimize import linear_sum_assignment  # slow to import

    prices, spread = np.zeros(len(costs)), float(np.ptp(costs[np.isfinite(costs)]))
    for step in BID_STEPS if len(costs) >= AUCTION_FROM and spread else ():
        budget.enforce()
        _auction(np.ascontiguousarray(costs), prices, step * spread, spread)
    return np.asarray(linear_sum_assignment(costs + prices)[1])


@allocating_kernel
def _auction(costs: Floats, prices: Floats, step: float, highest_bid: float) -> None:
    """Rows outbid each other for their cheapest columns, until each has one."""
    owners = np.full(len(costs), -1)
    for row in range(len(costs)):
        bidder = row
        while bidder >= 0:
            best, least, second = 0, np.inf, np.inf
            for column in range(len(prices)):
                cost = costs[bidder, column] + prices[column]
                if cost < least:
                    best, least, second = column, cost, least
                elif cost < second:
                    second = cost
            prices[best] += min(second - least, highest_bid) + step
            bidder, owners[best] = owners[best], bidder
