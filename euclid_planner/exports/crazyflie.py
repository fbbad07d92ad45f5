"""Crazyswarm2's polynomials: a folder with one CSV file a drone."""

import numpy as np

from .._util.arrays import Floats
from ..errors import CertificateError, InputError, NoPlanError
from ..formats.files import PathLike, filling
from ..model.mission import Mission
from ..model.trajectory import Plan, Trajectory
from .names import file_names
from .refit import refitted

MOST_PIECES = 31  # that the firmware's memory holds
TERMS = 8
HEADER = ["duration", *(f"{axis}^{n}" for axis in ("x", "y", "z", "yaw") for n in range(TERMS))]


def fitted(plan: Plan, mission: Mission | None) -> Plan:
    """The plan, or a certified fit to it, with few enough pieces."""
    longest = max(plan.trajectories, key=lambda trajectory: len(trajectory.times))
    if (pieces := len(longest.times) - 1) <= MOST_PIECES:
        return plan
    excess = f"{longest.name} has {pieces} pieces, and a Crazyflie holds {MOST_PIECES}"
    if mission is None:
        raise InputError(
            f"{excess}: give the mission (--mission), so that a fit with fewer can be certified",
            [longest.name],
        )
    try:
        return refitted(mission, plan, MOST_PIECES)
    except (CertificateError, NoPlanError) as error:
        advice = "Split the mission" + (", or give it later times" if mission.times else "")
        raise NoPlanError(f"{excess}, but with that few {error}. {advice}", error.robots) from None


def write_crazyflie(plan: Plan, folder: PathLike) -> None:
    """Of a 3-D plan. Where it has no yaw, that stays zero."""
    with filling(folder) as draft:
        for name, trajectory in zip(file_names(plan.names), plan.trajectories, strict=True):
            rows = [HEADER, *(map(repr, row) for row in _pieces(trajectory.joints()).tolist())]
            (draft / name).write_text("".join(",".join(row) + "\n" for row in rows))


def _pieces(trajectory: Trajectory) -> Floats:
    if len(trajectory.times) == 2:  # a file of one piece does not load
        times = np.linspace(0, trajectory.times[1], 3)
        trajectory = Trajectory("", times, *(trajectory.at(times, order) for order in range(3)))
    spans = np.diff(trajectory.times)
    terms = np.zeros((len(spans), 4, TERMS))
    terms[:, : trajectory.positions.shape[1], :6] = trajectory.coefficients(
        np.arange(len(spans))
    ).swapaxes(1, 2)
    return np.column_stack([spans, terms.reshape(len(spans), -1)])
