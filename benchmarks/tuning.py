"""Searches for the optimizer's constants with a (μ + λ) evolution strategy, and prints the best.

A tuning's cost is the mean, over the missions, of log(makespan ratio) + weight · log(planning
time). The search starts from the present constants, and changes no file. Every other mission is
held out of it, to tell a better tuning from a lucky one. With --independent, the constants for
independent timing are searched instead, on the same missions, and the flowtime ratio counts too.
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from euclid_planner import Cylinder, InputError, Mission, NoPlanError, load_mission
from euclid_planner._util.budget import Budget
from euclid_planner.patterns import pattern_mission
from euclid_planner.planning import warm_up
from euclid_planner.planning.optimizer import Tuning
from euclid_planner.planning.planner import plan_with

PRESENT = Tuning()
# Switches and limits on effort, and what only a variant turns on.
FIXED = {
    "first_detour",
    "stall_limit",
    "most_stretch",
    "most_jam",
    "most_pieces",
    "retry",
    "window",
}
FIXED |= {"compression", "recovery", "smoothing_sweeps", "tightening", "arriving"}
SHARES = {"activation_share", "smoothing_decay", "smoothing_floor", "least_progress"}  # at most 1
SHARES |= {"own_progress", "route_speed", "slack_stiffness"}
FIRST, LAST = map(Tuning._fields.index, ("excess_patience", "errand_pieces"))
INDEPENDENT = Tuning._fields[FIRST : LAST + 1]
SYNCHRONIZED = [key for key in Tuning._fields if key not in {*FIXED, *INDEPENDENT}]
PARENTS = 4
MUTATED = 0.2  # share of the constants that a child changes
SPREAD = 0.3  # standard deviation of a change, in the constant's logarithm
RANGE = 4.0  # factor on the present value within which a constant stays
FAILURE = 3.0  # cost of a mission that is not optimized: that of a plan 20 times too slow
FLEETS = [("circle", 30), ("circle", 80), ("mirror", 64), ("shuffle", 100), ("shuffle", 300)]


def generated(random: np.random.Generator) -> list[Mission]:
    """Each fleet in 2-D and 3-D, and a forest. Every kind comes twice in a row, in two sizes."""
    missions = [
        pattern_mission(pattern, count + extra, dimension, int(random.integers(2**32)))
        for pattern, count in FLEETS
        for dimension in (2, 3)
        for extra in random.choice(count // 4, 2, replace=False).tolist()
    ]
    for count in (24, 28):
        trees = [Cylinder(spot, 0.3) for spot in random.uniform(-2.5, 2.5, (6, 2))]
        missions.append(Mission(pattern_mission("circle", count).formations, obstacles=trees))
    return missions


def loaded(paths: list[Path]) -> list[Mission]:
    missions = []
    for path in paths:
        files = [*path.glob("*.json"), *path.glob("*.yaml")] if path.is_dir() else [path]
        missions += [load_mission(file) for file in sorted(files)]
    return missions


def cost(tuning: Tuning, missions: list[Mission], options: Namespace) -> float:
    def cost_of(mission: Mission) -> float:
        try:
            with Budget.started(options.time_limit) as budget:
                plan = plan_with(mission, tuning, budget)
        except NoPlanError:
            return FAILURE
        if plan.method != "optimized":
            return FAILURE
        ratio = plan.makespan_ratio
        if mission.task.is_independent:
            ratio = ratio**0.25 * plan.flowtime_ratio**0.75
        return np.log(ratio) + options.time_weight * np.log(plan.planning_time)

    return float(np.mean([cost_of(mission) for mission in missions]))


def child_of(parents: list[Tuning], keys: Sequence[str], random: np.random.Generator) -> Tuning:
    """Uniform crossover of two parents, and a log-normal mutation of a few constants."""
    pair, values = random.integers(len(parents), size=2), {}
    for key in keys:
        value, present = getattr(parents[random.choice(pair)], key), getattr(PRESENT, key)
        if random.random() < MUTATED:
            most = min(present * RANGE, 1.0 if key in SHARES else np.inf)
            value = np.clip(value * random.lognormal(0, SPREAD), present / RANGE, most)
        # The kernels are compiled for each field's type.
        values[key] = round(value) if isinstance(present, int) else float(f"{value:.3g}")
    return PRESENT._replace(**values)


def search(missions: list[Mission], random: np.random.Generator, options: Namespace) -> Tuning:
    parents, keys = [PRESENT], INDEPENDENT if options.independent else SYNCHRONIZED
    for generation in range(1, options.generations + 1):
        children = [child_of(parents, keys, random) for _ in range(options.children)]
        # Parents are measured again, or one that was timed luckily would stay for ever.
        costs = {one: cost(one, missions, options) for one in dict.fromkeys(parents + children)}
        parents = sorted(costs, key=costs.__getitem__)[:PARENTS]
        print(f"generation {generation}: least cost {costs[parents[0]]:.4f}", flush=True)
    return parents[0]


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, help="more missions, or folders of them")
    for flag, default, meaning in [
        ("--seed", 0, "of the generated missions and the mutations"),
        ("--generations", 30, "of the search"),
        ("--children", 12, "in each generation"),
        ("--time-weight", 0.05, "of the planning time; with 0, a run repeats exactly"),
        ("--time-limit", 10.0, "s for one mission"),
    ]:
        text = f"{meaning} (%(default)s)"
        parser.add_argument(flag, type=type(default), default=default, help=text)
    parser.add_argument("--independent", action="store_true", help="for independent timing")
    options = parser.parse_args()
    random = np.random.default_rng(options.seed)
    try:
        missions = generated(random) + loaded(options.paths)
        if options.independent:
            missions = [replace(one, timing="independent") for one in missions]
    except InputError as error:
        parser.error(str(error))
    warm_up()
    training, held_out = missions[::2], missions[1::2]
    best = search(training, random, options)

    print("\n| | present | found |\n| --- | --- | --- |")
    for label, some in (("cost in the search", training), ("cost held out", held_out)):
        print(f"| {label} | {cost(PRESENT, some, options):.4f} | {cost(best, some, options):.4f} |")
    for key, present, found in zip(Tuning._fields, PRESENT, best, strict=True):
        if found != present:
            print(f"| `{key}` | {present:g} | {found:g} |")


if __name__ == "__main__":
    main()
