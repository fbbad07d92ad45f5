"""The commands and their flags."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from math import inf
from pathlib import Path

from ..console import LOOPBACK, PORT
from ..model.settings import EXPORT_FORMATS, EXPORT_RATE, SETTINGS
from . import commands

VERBOSE_HELP = "log what the planner tries on stderr; -vv adds every sweep"


def build_parser() -> ArgumentParser:
    parser = ArgumentParser(
        prog="euclid-planner", description="Certified collision-free trajectories for robot fleets."
    )
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(run: Callable[[Namespace], None]) -> ArgumentParser:
        subparser = subparsers.add_parser(run.__name__, help=run.__doc__, description=run.__doc__)
        subparser.set_defaults(run=run)
        subparser.add_argument("-v", "--verbose", action="count", default=0, help=VERBOSE_HELP)
        return subparser

    plan = command(commands.plan)
    _add_mission(plan)
    plan.add_argument("-o", "--output", type=Path, metavar="PLAN", help="write the plan here")

    check = command(commands.check)
    _add_mission(check, help="a mission; without a plan, it may be a site file")
    check.add_argument("plan", type=Path, nargs="?", metavar="PLAN", help="from any planner")

    call = command(commands.call)
    _add_mission(call)
    call.add_argument("-o", "--output", type=Path, metavar="PLAN", help="write the plan here")
    _add_node(call, "/euclid_planner")
    purpose = call.add_mutually_exclusive_group()
    purpose.add_argument("--dry-run", action="store_true", help="send nothing to the robots")
    purpose.add_argument(
        "--execute", action="store_true", help="start from odometry, and supervise until arrival"
    )

    simulate = command(commands.simulate)
    _add_mission(simulate)
    simulate.add_argument(
        "--kind", default="", help="holonomic, differential or drone; or one a robot, with commas"
    )
    simulate.add_argument(
        "--sim-speed",
        type=_positive,
        default=0.0,
        metavar="X",
        help="run on /clock, X times real time",
    )
    simulate.add_argument(
        "--coordinator", action="store_true", help="run the coordinator in place of the planner"
    )

    coordinate = command(commands.coordinate)
    _add_mission(coordinate)
    coordinate.add_argument(
        "-o", "--output", type=Path, metavar="FILE", help="draw the run: .html, .gif, .png or .svg"
    )
    coordinate.add_argument(
        "--endless",
        type=_positive,
        default=0.0,
        metavar="S",
        help="for so many seconds, send robots between the mission's waypoints at random",
    )
    coordinate.add_argument("--seed", type=int, default=0, help="of those errands (%(default)s)")

    dispatch = command(commands.dispatch)
    _add_mission(dispatch)
    _add_node(dispatch, "/euclid_coordinator")
    dispatch.add_argument("--errands", type=_positive, default=inf, metavar="N", help="end after N")
    dispatch.add_argument("--seed", type=int, default=0, help="of the errands (%(default)s)")

    serve = command(commands.serve)
    _add_mission(serve)
    robots = serve.add_mutually_exclusive_group(required=True)
    robots.add_argument("--simulate", action="store_true", help="play the robots")
    robots.add_argument("--mqtt-url", metavar="URL", help="the broker of the VDA 5050 vehicles")
    serve.add_argument(
        "--endless",
        action="store_true",
        help="send idle robots to the mission's waypoints at random",
    )
    serve.add_argument("--port", type=int, default=PORT, help="0 for any (%(default)s)")
    serve.add_argument("--host", default=LOOPBACK, help="the address to bind to (%(default)s)")
    serve.add_argument(
        "--journal",
        default="",
        metavar="FILE",
        help="or none; by default, only a real fleet has one",
    )

    status = command(commands.status)
    status.add_argument("robots", nargs="*", metavar="ROBOT", help="by default all")
    _add_node(status, "/euclid_coordinator")
    status.add_argument("--url", help="ask a console, and not a node")

    show = command(commands.show)
    _add_mission(show)
    show.add_argument(
        "plan", type=Path, nargs="?", metavar="PLAN", help="GIF and HTML make one if need be"
    )
    show.add_argument(
        "-o", "--output", type=Path, required=True, metavar="FILE", help=".png, .svg, .gif or .html"
    )

    export = command(commands.export)
    export.add_argument("plan", type=Path, metavar="PLAN", help="a plan file")
    export.add_argument("--format", choices=EXPORT_FORMATS, required=True)
    export.add_argument(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="PATH",
        help="a file; for crazyflie, a folder",
    )
    export.add_argument(
        "--rate", type=_positive, default=EXPORT_RATE, help="samples a second (%(default)s)"
    )
    export.add_argument(
        "--height", type=float, default=0.0, help="m at which drones fly a 2-D plan"
    )
    _add_mission(export, "--mission", "certify the plan, and any fit to it, against this")
    return parser


def _add_mission(
    parser: ArgumentParser, name: str = "mission", help: str = "a JSON, YAML, CSV or .scen file"
) -> None:
    parser.add_argument(name, type=Path, metavar="MISSION", help=help)
    parser.add_argument("--encoding", help="the file's code page, if not Unicode or Windows-1252")
    parser.add_argument("--agents", type=int, metavar="N", help="take the first N of a .scen file")
    group = parser.add_argument_group("settings of the fleet, which override the file's")
    for key, setting in SETTINGS.items():
        flag = "--" + key.replace("_", "-")
        if setting.choices:
            group.add_argument(flag, choices=setting.choices, help=setting.meaning)
        else:
            group.add_argument(flag, type=float, metavar="X", help=setting.meaning)
    group.add_argument(
        "--times", type=_times, metavar="0,T,...", help="when each formation is reached in s"
    )
    group.add_argument("--keep-out", type=Path, metavar="FILE", help="a keep-out mask's YAML file")
    group.add_argument("--speed-mask", type=Path, metavar="FILE", help="a speed mask's YAML file")
    group.add_argument("--site", type=Path, metavar="FILE", help="places, lanes and zones")
    group.add_argument("--level", help="of the site: a building's level, or LIF's layout")
    group.add_argument("--graph", help="of the site: a building's graph, or LIF's vehicle type")


def _add_node(parser: ArgumentParser, name: str) -> None:
    parser.add_argument("--node", default=name, help="default: %(default)s")
    parser.add_argument(
        "--timeout", type=_positive, default=10.0, help="s to wait for the node (%(default)s)"
    )


def _times(text: str) -> list[float]:
    try:
        return [float(time) for time in text.split(",")]
    except ValueError:
        raise ArgumentTypeError(f"must be seconds with commas between, not '{text}'") from None


def _positive(text: str) -> float:
    try:
        if 0 < (value := float(text)) < inf:
            return value
    except ValueError:
        pass
    raise ArgumentTypeError(f"must be a positive number, not '{text}'")
