"""Matches rows to columns one to one, for the least largest cost or the least total."""

from bisect import bisect_left

import numpy as np

from ..._util.arrays import Floats, Ints
from ..._util.budget import GRACE, Budget
from ..._util.kernels import allocating_kernel
from ..._util.kernels.interrupts import Interrupt, is_set
from .augmenting import has_perfect_matching, least_matching

AUCTION_FROM = 200  # rows
BID_STEPS = 0.2 ** np.arange(1, 9)  # of the costs' range


def bottleneck(costs: Floats, budget: Budget) -> float:
    """The least that the largest cost of a matching can be."""

    def suffices(level: float) -> bool:
        budget.enforce()
        return has_perfect_matching(costs <= level)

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
    prices, spread = np.zeros(len(costs)), float(np.ptp(costs[np.isfinite(costs)]))
    if len(costs) >= AUCTION_FROM and spread:
        costs = np.ascontiguousarray(costs)
        with budget.watched(GRACE) as interrupt:
            for step in BID_STEPS:
                _auction(costs, prices, step * spread, spread, interrupt)
                budget.enforce()
    return least_matching(costs + prices, budget)


@allocating_kernel
def _auction(
    costs: Floats, prices: Floats, step: float, highest_bid: float, interrupt: Interrupt
) -> None:
    """Rows outbid each other for their cheapest columns, until each has one."""
    owners = np.full(len(costs), -1)
    for row in range(len(costs)):
        bidder = row
        while bidder >= 0 and not is_set(interrupt):
            best, least, second = 0, np.inf, np.inf
            for column in range(len(prices)):
                cost = costs[bidder, column] + prices[column]
                if cost < least:
                    best, least, second = column, cost, least
                elif cost < second:
                    second = cost
            prices[best] += min(second - least, highest_bid) + step
            bidder, owners[best] = owners[best], bidder
