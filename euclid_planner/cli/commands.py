"""One function a command; its docstring is the command's help.

Each imports what it needs when it runs, so that `--help` is instant and ROS stays optional.
"""

from __future__ import annotations

import shlex
import signal
from argparse import Namespace
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import euclid_planner

from .._util.ctrl_c import interrupt
from .._util.wording import counted, listing, quoted
from ..errors import EuclidError, InputError, NoPlanError, RosError
from ..formats.files import check_suffix
from ..model.settings import DEFAULTS, OVERRIDES, SETTINGS
from .terminal import (
    clearance_text,
    feedback_text,
    flowtime_text,
    run_summary,
    status_line,
    status_table,
    summary,
)

if TYPE_CHECKING:
    from ..model.mission import Mission
    from ..model.robots import Robots
    from ..model.site.site import Site
    from ..model.trajectory import Plan


def plan(options: Namespace) -> None:
    """Plan a mission, and print a summary."""
    _check_output(options.output, options.mission, kind=".json")
    mission = _mission(options)
    with status_line() as progress:
        result = euclid_planner.plan(mission, progress=progress)
    _deliver(result, options.output)


def check(options: Namespace) -> None:
    """Certify any plan, or name who breaks what, and when. Without one, survey the site."""
    if options.plan is None:
        _survey(options)
        return
    mission, given = _mission(options), euclid_planner.load_plan(options.plan)
    clearance = clearance_text(euclid_planner.certify(mission, given))
    headway = f", with a headway of {mission.headway:g} s" if mission.headway else ""
    print(f"certified: all five guarantees hold{headway}; clearance {clearance}")
    if mission.task.is_independent:
        print(f"flowtime {flowtime_text(given)}")


def _survey(options: Namespace) -> None:
    from ..roadmap.survey import survey

    site, robots = _site_and_robots(options)
    findings = survey(site, robots)
    for text, is_fault in findings:
        print(f"{'fault' if is_fault else 'note'}: {text}")
    counts = (counted(len(getattr(site, f"{noun}s")), noun) for noun in ("place", "lane", "zone"))
    surveyed = f"{listing(list(counts))}, for a radius of up to {robots.radius.max():g} m"
    if faults := sum(finding.is_fault for finding in findings):
        raise EuclidError(f"{counted(faults, 'fault')} in {surveyed}")
    print(f"no fault in {surveyed}")


def _site_and_robots(options: Namespace) -> tuple[Site, Robots]:
    """Of a mission; or of a site file, and two robots with the flags' size."""
    from ..formats.sites import holds_a_site
    from ..model.robots import Robots
    from ..model.site.site import Site

    if not holds_a_site(options.mission):
        mission = _mission(options)
        return mission.site, mission.robots
    if options.site:
        raise InputError(f"{options.mission} is a site, so it cannot go with --site")
    own = euclid_planner.load_site(options.mission, options.level, options.graph)
    given = DEFAULTS | {key: one for key in SETTINGS if (one := getattr(options, key)) is not None}
    dimension = max((len(place.position) for place in own.places.values()), default=2)
    site = Site(
        dimension,
        keep_out=options.keep_out and euclid_planner.load_keep_out(options.keep_out),
        speed_mask=(euclid_planner.load_speed_mask(options.speed_mask),)
        if options.speed_mask
        else (),
        lane_tolerance=given["lane_tolerance"],
        **{key: getattr(own, key) for key in ("places", "lanes", "zones", "drawn_walls")},
    )
    size = {key: given[key] for key in ("radius", "margin", "follows", "tracking_tolerance")}
    return site, Robots(dimension, ("one", "other"), **size)


def call(options: Namespace) -> None:
    """Send a mission to a running node."""
    from ..ros.client import Client

    _check_output(options.output, options.mission, kind=".json")
    mission = _mission(options)
    with Client(options.node, timeout=options.timeout) as client:
        if options.execute:
            with status_line() as show:
                tell = None if show is None else lambda feedback: show(feedback_text(feedback))
                result = client.execute(mission, feedback=tell)
        else:
            result = client.plan(mission, publish=not options.dry_run)
        _deliver(result, options.output)
        print(client.message)
        if options.execute:
            print(f"largest tracking error {client.tracking_error:.3f} m")


def simulate(options: Namespace) -> None:
    """Run planner, followers and simulator, with robots at their first waypoints, until Ctrl-C."""
    from ..ros.bringup.fleet import Bringup
    from ..ros.bringup.processes import fleet_processes, wait_for_any

    fleet = Bringup(_mission(options), options.kind, options.sim_speed, options.coordinator)
    signal.signal(signal.SIGTERM, interrupt)
    with suppress(KeyboardInterrupt), fleet_processes(fleet) as processes:
        file = shlex.quote(str(options.mission))
        advice = f"once the planner is ready, fly it: euclid-planner call {file} --execute"
        if options.coordinator:
            advice = f"once the coordinator is ready, keep it busy: euclid-planner dispatch {file}"
        print(advice + (f" --agents {options.agents}" if options.agents else ""), flush=True)
        raise RosError(f"the {wait_for_any(processes)} ended unexpectedly")


def coordinate(options: Namespace) -> None:
    """Run a mission's errands through the coordinator, without ROS."""
    from ..views import kind_of

    _check_output(options.output, options.mission)
    if options.output:
        kind_of(options.output)
    mission = _mission(options)
    with status_line() as progress:
        run = euclid_planner.run_errands(mission, options.endless, options.seed, progress=progress)
    print(run_summary(run, options.endless))
    if options.output:
        euclid_planner.show(run.mission, run.plan, options.output, options.mission.stem)
        print(f"wrote {options.output}")
    if run.failures:
        raise NoPlanError(f"{counted(len(run.failures), 'errand')} failed")


def dispatch(options: Namespace) -> None:
    """Send a running coordinator's robots between a mission's waypoints at random, until Ctrl-C."""
    from ..fleet.stations import Stations
    from ..ros.bringup.endless import endless_errands
    from ..ros.client import Client

    stations = Stations(_mission(options), options.seed)
    signal.signal(signal.SIGTERM, interrupt)
    with suppress(KeyboardInterrupt), Client(options.node, timeout=options.timeout) as client:
        for count, state in enumerate(endless_errands(client, stations), 1):
            print(f"errand {count}: {state.status.message}", flush=True)
            if count >= options.errands:
                break


def serve(options: Namespace) -> None:
    """Run a coordinator without ROS, with its console and HTTP, until Ctrl-C."""
    from ..console import standalone
    from ..fleet.stations import Stations
    from ..journal import journal_path

    if not (options.simulate or options.mqtt_url):
        raise InputError("--mqtt-url must not be empty")
    mission, files = _mission(options), filter(None, [options.mission, options.site])
    identity = [str(file.resolve()) for file in files]
    journal = journal_path(options.journal, options.simulate, "serve", identity)
    stations = Stations(mission) if options.endless else None
    standalone.serve(mission, journal, (options.host, options.port), options.mqtt_url, stations)


def status(options: Namespace) -> None:
    """Print what each robot of a running coordinator does, and why it waits."""
    if options.url:
        from ..console.client import statuses_at

        statuses = statuses_at(options.url, options.timeout)
    else:
        from ..ros.client import Client

        with Client(options.node, timeout=options.timeout) as client:
            statuses = client.statuses()
    if unknown := [name for name in options.robots if name not in statuses]:
        raise InputError(f"there is no robot {quoted(unknown[0])}, only {listing([*statuses])}")
    print(status_table(statuses, options.robots or [*statuses]))


def show(options: Namespace) -> None:
    """Draw a mission or its plan, as a picture, an animation or a page."""
    from ..views import MOVING, kind_of

    _check_output(options.output, options.mission, options.plan)
    is_moving, mission = kind_of(options.output) in MOVING, _mission(options)
    result = options.plan and euclid_planner.load_plan(options.plan)
    if result is None and is_moving:
        with status_line() as progress:
            result = euclid_planner.plan(mission, progress=progress)
    euclid_planner.show(mission, result, options.output, options.mission.stem)
    print(f"wrote {options.output}")


def export(options: Namespace) -> None:
    """Write a plan in the format of another stack."""
    _check_output(options.output, options.plan, options.mission)
    if (_overrides(options) or options.agents) and not options.mission:
        raise InputError("the fleet's settings apply only with --mission")
    given, mission = euclid_planner.load_plan(options.plan), options.mission and _mission(options)
    written = euclid_planner.export_plan(
        given,
        options.format,
        options.output,
        rate=options.rate,
        height=options.height,
        mission=mission,
    )
    print(f"wrote {options.output}")
    if written is not given:
        print(f"fitted with fewer pieces and certified again; it takes {written.duration:.5g} s")
    if given.dimension == 2 and options.format != "csv" and not options.height:
        print("the plan is 2-D, so z is 0: --height lifts it")


def _overrides(options: Namespace) -> dict[str, Any]:
    given = {key: value for key in OVERRIDES if (value := getattr(options, key)) is not None}
    if choice := {key: one for key in ("level", "graph") if (one := getattr(options, key))}:
        if not options.site:
            raise InputError(f"--{next(iter(choice))} applies only to --site, or to a site file")
        given["site"] = {"file": options.site, **choice}
    return given


def _mission(options: Namespace) -> Mission:
    return euclid_planner.load_mission(
        options.mission, _overrides(options), options.encoding, agents=options.agents
    )


def _check_output(output: Path | None, *inputs: Path | None, kind: str = "") -> None:
    """Refuse an output that cannot work, before any time is spent."""
    if output is None:
        return
    if kind:
        check_suffix(output, kind)
    if not output.absolute().parent.is_dir():
        raise InputError(f"{output}: cannot be written: there is no folder {output.parent}")
    if output.exists() and any(path and path.exists() and output.samefile(path) for path in inputs):
        raise InputError(f"{output}: the output would overwrite an input")


def _deliver(result: Plan, output: Path | None) -> None:
    if output:
        euclid_planner.save_plan(result, output)
    print(summary(result))
