"""On a warehouse's map, how long a plan takes, and the coordinator to start or to add a pallet."""

import argparse
import time

import numpy as np
from driving import PERIOD, IdealFleet

from euclid_planner import Coordinator, Mission, OccupancyMap, plan
from euclid_planner.fleet.precompilation import warm_up

CELL = 0.05  # m
ROBOTS, PALLETS = 10, 5


def warehouse(side: int, pallets: int) -> OccupancyMap:
    """Shelves of 8 by 1 m with aisles of 3 m, and so many pallets in an aisle near its middle."""
    along = (np.arange(round(side / CELL)) + 0.5) * CELL
    is_inside = (along > 3) & (along < side - 3)
    blocked = np.outer(is_inside & (along % 4 < 1), is_inside & (along % 11 < 8))
    row = round((side // 8 * 4 + 2) / CELL)
    for column in range(60, 60 + 60 * pallets, 60):
        blocked[row : row + 16, column : column + 24] = True
    return OccupancyMap(blocked, CELL)


def crossing(side: int, positions: np.ndarray) -> Mission:
    return Mission([positions, side - positions], map=warehouse(side, 0), radius=0.3, margin=0.1)


def figures(side: int) -> tuple[float, float, float, float]:
    """The seconds of a plan, of the start, of the longest `set_map`, and of the longest update."""
    positions = np.c_[np.full(ROBOTS, 1.5), np.linspace(1.5, side - 1.5, ROBOTS)]
    planned = plan(crossing(side, positions)).planning_time
    mission = crossing(side, positions)  # with nothing cached
    began = time.perf_counter()
    coordinator, changes, updates = Coordinator(mission, PERIOD), [], []
    start, fleet = time.perf_counter() - began, IdealFleet(mission)
    for name, position in zip(mission.names, positions, strict=True):
        coordinator.send(name, [(side - position).tolist()])
    for tick in range(20 * (PALLETS + 1)):
        fleet.drive_until(tick * PERIOD)
        if tick and not tick % 20:
            grid, began = warehouse(side, tick // 20), time.perf_counter()
            coordinator.set_map(grid)
            changes.append(time.perf_counter() - began)
        began = time.perf_counter()
        fleet.obey(coordinator.update(tick * PERIOD, fleet.positions))
        updates.append(time.perf_counter() - began)
    return planned, start, max(changes), max(updates)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sides", type=int, nargs="+", default=[30, 100, 300], help="m")
    sides = parser.parse_args().sides
    warm_up()
    print("| Side (m) | Plan (s) | Start (s) | A new pallet (s) | Longest update (s) |")
    for side in sides:
        print(f"| {side} |", *(f"{seconds:.2f} |" for seconds in figures(side)), flush=True)


if __name__ == "__main__":
    main()
