"""A shift: robots pick from shelves at random, and take what they have to one of three stations."""

import argparse
import time

import numpy as np
from driving import PERIOD, IdealFleet

from euclid_planner import Box, Coordinator, Mission, Waypoint, load_map
from euclid_planner.fleet.precompilation import warm_up
from euclid_planner.geometry.obstacle_index import ObstacleIndex

PICK, DROP = 3.0, 10.0  # s of dwell
WHEELS = {"radius": 0.35, "margin": 0.3, "drive": "differential", "max_turn_rate": 1.5}


def generated() -> tuple[dict, np.ndarray, np.ndarray]:
    """A hall of 46 by 30 m: its keys, its picks along twelve shelves, and its drops by a wall."""
    corners = [(x, y) for x in (10, 28) for y in np.arange(3, 28, 4.6)]
    shelves = [Box([x, y], [x + 14, y + 1]) for x, y in corners]
    picks = [
        (x + along, y + side)
        for x, y in corners
        for along in range(1, 14, 2)
        for side in (-0.9, 1.9)
    ]
    site = {"workspace": Box([0, 0], [46, 30]), "obstacles": shelves}
    return site, np.array(picks), np.array([(1.0, 6), (1, 15), (1, 24)])


def mapped(path: str, random: np.random.Generator) -> tuple[dict, np.ndarray, np.ndarray]:
    """The same on a map: picks beside its obstacles, and the drops in three open places."""
    grid = load_map(path)
    points = random.uniform(grid.corners.min(axis=0), grid.corners.max(axis=0), (20_000, 2))
    room = ObstacleIndex.of(grid.solids(2)).nearest(points, 3)[0]
    picks: list[np.ndarray] = []
    for point in points[(room > 0.9) & (room < 1.2)]:
        picks += [point] * all(np.linalg.norm(point - other) > 2 for other in picks)
    wide = points[room > 2.2]
    wide = wide[np.argsort(wide[:, 1])]
    drops = wide[(len(wide) * np.array([0.1, 0.5, 0.9])).astype(int)]
    is_apart = np.linalg.norm(np.array(picks)[:, None] - drops, axis=2).min(axis=1) > 4
    return {"map": grid}, np.array(picks)[is_apart], drops


def shift(robots: int, options: argparse.Namespace) -> str:
    random = np.random.default_rng(options.seed)
    site, picks, drops = mapped(options.map, random) if options.map else generated()
    mission = Mission([random.permutation(picks)[:robots]] * 2, **site, **WHEELS)
    coordinator, fleet, idle = Coordinator(mission, PERIOD), IdealFleet(mission), mission.names
    done = failed = metres = spent = 0
    for now in PERIOD * np.arange(round(options.seconds / PERIOD)):
        before = fleet.positions.copy()
        fleet.drive_until(now)
        began = time.process_time()
        for name in idle:
            errand = Waypoint(random.choice(picks), PICK), Waypoint(random.choice(drops), DROP)
            coordinator.send(name, errand)
        update = coordinator.update(now, fleet.positions)
        spent += time.process_time() - began
        fleet.obey(update)
        idle = (*update.arrived, *update.failed)
        if now >= options.warm_up:
            done, failed = done + len(update.arrived), failed + len(update.failed)
            metres += np.linalg.norm(fleet.positions - before, axis=1).sum()
    rate = 60 * done / (options.seconds - options.warm_up)
    figures = (
        f"{rate:.1f} | {metres / max(done, 1):.0f} | {failed} | {spent / options.seconds:.3f} s"
    )
    return f"| {robots} | {figures} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--robots", type=int, nargs="+", default=[20, 40, 60])
    parser.add_argument("--seconds", type=float, default=900)
    parser.add_argument("--warm-up", type=float, default=120, help="s that do not count")
    parser.add_argument("--map", help="a Nav2 map's YAML file, in place of the generated floor")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    warm_up()
    print("| Robots | Drops a minute | Metres for each | Failed | Planning, a second |")
    for robots in options.robots:
        print(shift(robots, options), flush=True)


if __name__ == "__main__":
    main()
