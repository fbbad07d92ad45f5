"""The planner node's parameters. config/planner.yaml lists the same ones."""

from .. import validation
from ..settings import SETTINGS
from .parameters import FRAME, JOINTS, TRAJECTORY_TOPIC, Declaration, between

PLANNER_PARAMETERS = {
    **{
        key: Declaration(
            setting.default,
            f"default for missions: {setting.meaning}",
            validation.choice if setting.choices else validation.number,
        )
        for key, setting in SETTINGS.items()
    },
    "frame_id": FRAME,
    "joint_names": JOINTS,
    "trajectory_topic": TRAJECTORY_TOPIC,
    "start_delay": Declaration(0.5, "s from a finished plan to its start", between(0.001, 3600)),
}
