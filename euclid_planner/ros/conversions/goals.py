"""A goal's state as feedback."""

from euclid_planner_interfaces.action import ExecuteMission

from ...execution.goals.goal import Goal
from .times import SECOND, duration_message


def phase_of(goal: Goal, now: float) -> str:
    if goal.supervisor is None:
        return "planning"
    flight = goal.supervisor.flight
    return "stopping" if flight.braking else "waiting" if now < flight.start else "moving"


def feedback_message(goal: Goal, now: float) -> ExecuteMission.Feedback:
    feedback = ExecuteMission.Feedback(phase=phase_of(goal, now))
    if supervisor := goal.supervisor:
        feedback.formations_reached = supervisor.formations_reached
        feedback.remaining = duration_message(max(round((supervisor.flight.end - now) * SECOND), 0))
        feedback.tracking_error, feedback.worst_robot = supervisor.error, supervisor.worst_robot
        feedback.names, feedback.waypoints_reached = goal.request.names, goal.waypoints_reached
        feedback.times_remaining = supervisor.times_remaining(now).tolist()
        feedback.tracking_errors = supervisor.errors.tolist()
    return feedback
