"""Plans in the formats of other stacks. docs/integration.md describes them."""

from dataclasses import replace

import numpy as np

from .._util.wording import listing, quoted
from ..certificate import certify
from ..errors import InputError
from ..formats.files import PathLike, check_suffix
from ..model.mission import Mission
from ..model.settings import EXPORT_FORMATS, EXPORT_RATE, LARGEST_VALUE
from ..model.trajectory import Plan, check_playable
from .crazyflie import fitted, write_crazyflie
from .samples import write_csv, write_skybrush


def export_plan(
    plan: Plan,
    format: str,
    path: PathLike,
    *,
    rate: float = EXPORT_RATE,
    height: float = 0.0,
    mission: Mission | None = None,
) -> Plan:
    """Write a plan as `csv`, `crazyflie` or `skybrush`, and return the plan that was written.

    `rate` is in samples a second. Drones fly a 2-D plan at `height`. A plan with too many pieces
    for a Crazyflie is fitted with fewer, and needs its `mission` to be certified again. Where that
    is given, the plan is certified for any format.

    Raises:
        InputError: where the plan does not suit the format, or cannot be written.
        CertificateError: where the plan is not valid for the mission.
        NoPlanError: where no fit can be certified.
    """
    if format not in EXPORT_FORMATS:
        raise InputError(f"format must be {listing(EXPORT_FORMATS, 'or')}, not {quoted(format)}")
    check_playable(plan)
    check_suffix(path, {"csv": ".csv", "skybrush": ".zip"}.get(format, "a folder"))
    if mission:
        certify(mission, plan)
    if format == "csv":
        write_csv(_in_space(plan, height) if height else plan, path, rate)
    elif format == "skybrush":
        write_skybrush(_in_space(plan, height), path, rate)
    else:
        _in_space(plan, height)  # what would be refused is not fitted first
        plan = fitted(plan, mission)
        write_crazyflie(_in_space(plan, height), path)
    return plan


def _in_space(plan: Plan, height: float) -> Plan:
    if plan.dimension not in (2, 3):
        raise InputError(f"drones fly in 2 or 3 coordinates, and the plan has {plan.dimension}")
    if not abs(height) <= LARGEST_VALUE or (height and plan.dimension == 3):
        raise InputError(f"a {plan.dimension}-D plan cannot be flown at a height of {height:g} m")
    if plan.dimension == 3:
        return plan
    trajectories = tuple(
        replace(
            one,
            positions=np.insert(one.positions, 2, height, axis=1),
            velocities=np.insert(one.velocities, 2, 0, axis=1),
            accelerations=np.insert(one.accelerations, 2, 0, axis=1),
        )
        for one in plan.trajectories
    )
    return replace(plan, trajectories=trajectories)
