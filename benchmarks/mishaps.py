"""Runs small random fleets through pushes, noise, stalls, loss, stops, cancels and new masks.

A fault is a robot that drives into a body that it had room to stop for, or an errand that does not
end. Each is printed with its seed, and makes the exit status 1.
"""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "test"))
from support.mishaps import Mishaps

REPORT_EVERY = 250  # fleets


def tally_of(seed: int) -> Counter[str]:
    try:
        return Counter(fleets=1) + Mishaps(seed).play().tally
    except Exception as error:  # a crash is a finding, and must not end the run
        print(f"seed {seed}: {error!r}", flush=True)
        return Counter(fleets=1, faults=1)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fleets", type=int, default=1000)
    parser.add_argument("--first", type=int, default=0, help="the first fleet's seed")
    parser.add_argument("--processes", type=int, help="default: one for each core")
    arguments = parser.parse_args()
    seeds, total = range(arguments.first, arguments.first + arguments.fleets), Counter[str]()
    with ProcessPoolExecutor(arguments.processes) as pool:
        for tally in pool.map(tally_of, seeds):
            total += tally
            if total["fleets"] % REPORT_EVERY == 0 or total["fleets"] == len(seeds):
                print(dict(total), flush=True)
    return int(total["faults"] > 0)


if __name__ == "__main__":
    sys.exit(main())
