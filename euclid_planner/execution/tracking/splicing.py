"""Commands as trajectories that a controller may take over at once.

joint_trajectory_controller drops what it drives as soon as it gets another trajectory, and makes up
its own way to that one's first point. So a command that takes over in motion is sent with the rest
of the one before it.
"""

import numpy as np

from ...model.trajectory import Trajectory

Command = tuple[float, Trajectory]  # with its start in s

SAME = 1e-4  # m and m/s: times near 2e9 s are rounded, so two commands do not quite meet
SHORTEST_PIECE = 1e-3  # s


def spliced(before: Command | None, command: Command, now: float) -> Command:
    """From `now` on, if the command continues the one before. Otherwise it is left as it is."""
    start, new, has_yaw = command[0], command[1].joints(), command[1].yaws is not None
    if before is None or start - now < SHORTEST_PIECE:
        return command
    since, old = before[0], before[1].joints()
    if now >= since + old.times[-1]:
        return command
    first, last = now - since, start - since
    is_between = (old.times > first + SHORTEST_PIECE) & (old.times < last - SHORTEST_PIECE)
    knots = np.concatenate([[first], old.times[is_between]])
    olds = [old.at(np.append(knots, last), order) for order in range(3)]
    news = new.positions, new.velocities, new.accelerations
    if any(np.linalg.norm(olds[order][-1] - news[order][0]) > SAME for order in (0, 1)):
        return command
    states = (np.concatenate([own[:-1], column]) for own, column in zip(olds, news, strict=True))
    whole = Trajectory(new.name, np.r_[knots - first, start - now + new.times], *states)
    return now, whole.with_yaw_apart(has_yaw)
