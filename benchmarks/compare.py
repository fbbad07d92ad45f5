"""Runs the planner beside its sequential method and ORCA, and prints a Markdown table."""

from argparse import ArgumentParser
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from measuring import euclid, measured
from orca import orca

from euclid_planner import InputError, Mission, load_mission
from euclid_planner.patterns import pattern_mission

GENERATED = [
    ("circle", 2, 2),
    ("circle", 16, 2),
    ("circle", 100, 2),
    ("mirror", 100, 2),
    ("shuffle", 100, 2),
    ("shuffle", 1000, 2),
    ("shuffle", 1000, 3),
]
HEADER = ("mission", "planner", "time (s)", "memory (MB)", "makespan", "length", "valid")


def missions(paths: list[Path]) -> Iterator[tuple[str, Mission]]:
    for pattern, count, dimension in [] if paths else GENERATED:
        yield f"{pattern} {count}, {dimension}-D", pattern_mission(pattern, count, dimension)
    for path in paths:
        files = [*path.glob("*.json"), *path.glob("*.yaml")] if path.is_dir() else [path]
        for file in sorted(files):
            try:
                yield file.stem, load_mission(file)
            except InputError as error:
                row(file.stem, "", "", "", "", "", f"not read: {error}")


def row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def number(value: float, decimals: int) -> str:
    return "" if np.isnan(value) else f"{value:.{decimals}f}"


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, help="missions or folders; else generated")
    paths = parser.parse_args().paths
    row(*HEADER)
    row(*["---"] * len(HEADER))
    for name, mission in missions(paths):
        runs = {"auto": (euclid, mission, "auto"), "sequential": (euclid, mission, "sequential")}
        for planner, run in (runs | {"ORCA": (orca, mission)}).items():
            got = measured(*run)
            ratios = number(got.makespan, 2), number(got.length, 2)
            costs = number(got.seconds, 3), number(got.megabytes, 0)
            row(name * (planner == "auto"), planner, *costs, *ratios, got.verdict)


if __name__ == "__main__":
    main()
