"""Plans random missions that mix every feature, and checks each plan by dense sampling.

A fault is a plan that breaks a guarantee, a crash, or a refusal where a plan is known to exist.
Every other mission is built to have a plan. A fault is printed with its seed, and makes the exit
status 1.
"""

import argparse
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "test"))
from support.soaking import TIME_LIMIT, mixed_mission, outcome, solvable_mission

REPORT_EVERY = 500  # missions


def outcome_of(time_limit: float, seed: int) -> str:
    try:
        if seed % 2:
            return outcome(solvable_mission(seed, time_limit), is_solvable=True)
        return outcome(mixed_mission(seed, time_limit))
    except Exception as error:  # a crash is a finding, and must not end the run
        return f"fault: {error!r}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--missions", type=int, default=1000)
    parser.add_argument("--first", type=int, default=0, help="the first mission's seed")
    parser.add_argument("--time-limit", type=float, default=TIME_LIMIT, help="of a mission, in s")
    parser.add_argument("--processes", type=int, help="default: one for each core")
    arguments = parser.parse_args()
    seeds = range(arguments.first, arguments.first + arguments.missions)
    counts, started = Counter[str](), time.perf_counter()
    with ProcessPoolExecutor(arguments.processes) as pool:
        results = pool.map(partial(outcome_of, arguments.time_limit), seeds)
        for seed, result in zip(seeds, results, strict=True):
            counts[result.partition(":")[0]] += 1
            if result.startswith("fault"):
                print(f"seed {seed}: {result}", flush=True)
            if counts.total() % REPORT_EVERY == 0 or seed == seeds[-1]:
                seconds = time.perf_counter() - started
                print(f"{counts.total()} in {seconds:.0f} s: {dict(counts)}", flush=True)
    return int(counts["fault"] > 0)


if __name__ == "__main__":
    sys.exit(main())
