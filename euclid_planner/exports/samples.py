"""Plans sampled at a steady rate: a CSV table, and Skybrush's zip of one table a drone."""

import zipfile

import numpy as np

from .._util.arrays import Floats
from .._util.colours import robot_colour
from ..errors import InputError
from ..formats.files import PathLike, replacing
from ..model.trajectory import Plan, Trajectory
from .names import file_names, text_cell

MOST_ROWS = 50_000_000
SKYBRUSH_HEADER = "Time_msec,x_m,y_m,z_m,Red,Green,Blue"


def write_csv(plan: Plan, path: PathLike, rate: float) -> None:
    times, count = _sample_times(plan, rate), plan.dimension
    axes = list("xyz"[:count]) if count <= 3 else [f"x{axis + 1}" for axis in range(count)]
    header = ["robot", "time", *(order + axis for order in ("", "v", "a") for axis in axes)]
    has_yaws = any(one.yaws is not None for one in plan.trajectories)
    header += ["yaw", "yaw_rate", "yaw_acceleration"] * has_yaws
    with replacing(path) as draft, draft.open("w", encoding="utf-8", errors="replace") as file:
        file.write(",".join(header) + "\n")
        for trajectory in plan.trajectories:
            heading = trajectory.heading or Trajectory.standing("", np.zeros(1), 1.0)
            curves = [trajectory, heading] if has_yaws else [trajectory]
            states = (curve.at(times, order) for curve in curves for order in range(3))
            rows = np.column_stack([times, *states])
            file.write(_lines(rows, 9, before=text_cell(trajectory.name) + ","))


def write_skybrush(plan: Plan, path: PathLike, rate: float) -> None:
    """Of a 3-D plan. Each drone shines in the colour that it has in pictures."""
    ticks = np.unique(np.ceil(_sample_times(plan, rate) * 1000 - 1e-6))
    with replacing(path) as draft, zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
        for index, name in enumerate(file_names(plan.names)):
            rows = np.column_stack([ticks, plan.trajectories[index].at(ticks / 1000)])
            colour = "".join(f",{round(255 * part)}" for part in robot_colour(index))
            archive.writestr(name, f"{SKYBRUSH_HEADER}\n{_lines(rows, 6, after=colour)}")


def _sample_times(plan: Plan, rate: float) -> Floats:
    """The last is the plan's end, even if that is no whole number of periods."""
    end = max(trajectory.times[-1] for trajectory in plan.trajectories)
    if not rate > 0:
        raise InputError(f"the rate must be positive, not {rate:g}")
    if (rows := end * rate * len(plan.names)) > MOST_ROWS:
        raise InputError(
            f"{rate:g} samples a second make {rows:,.0f} rows, and the limit is {MOST_ROWS:,}"
        )
    return np.r_[np.arange(max(np.ceil(end * rate - 1e-6), 1)) / rate, end]


def _lines(rows: Floats, decimals: int, before: str = "", after: str = "") -> str:
    numbers = ",".join(["%.15g"] * rows.shape[1])
    rounded = (np.round(rows, decimals) + 0.0).tolist()  # which also turns -0 into 0
    return "".join(f"{before}{numbers % tuple(row)}{after}\n" for row in rounded)
