"""Time and memory of the search and of independent timing, at the usual size and ten times it."""

from argparse import ArgumentParser
from dataclasses import replace

from compare import row
from floors import floor
from measuring import euclid, measured
from scaling import blocks

from euclid_planner import Mission
from euclid_planner.model.settings import DEFAULTS, QUALITIES


def among_pillars(robots: int, cells: int, timing: str) -> Mission:
    """With so many `cells` of the floor for each robot."""
    mission = floor(robots, round((robots * cells) ** 0.5), radius=0.35)
    return replace(mission, formations=mission.formations[:2], timing=timing)


MISSIONS = {
    "search": lambda robots: among_pillars(robots, 5, "synchronized"),
    "errands": lambda robots: among_pillars(robots, 10, "independent"),
    "open": lambda robots: replace(blocks(robots, 2), timing="independent"),
}


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--missions", nargs="+", choices=MISSIONS, default=list(MISSIONS))
    parser.add_argument("--robots", nargs="+", type=int, default=[200, 2000])
    parser.add_argument("--time-limit", type=float, default=DEFAULTS["time_limit"])
    parser.add_argument("--quality", choices=QUALITIES, default=DEFAULTS["quality"])
    options = parser.parse_args()
    settings = {"time_limit": options.time_limit, "quality": options.quality}
    row("Mission", "Robots", "Time (s)", "Memory (MB)", "Makespan", "")
    for name in options.missions:
        for robots in options.robots:
            got = measured(euclid, replace(MISSIONS[name](robots), **settings), "auto")
            figures = f"{got.seconds:.1f}", f"{got.megabytes:.0f}", f"{got.makespan:.2f}"
            row(name, f"{robots:,}", *figures, got.verdict)


if __name__ == "__main__":
    main()
