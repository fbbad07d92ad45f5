"""The settings of a mission: one table for files, flags, messages and node parameters."""

from dataclasses import dataclass
from math import inf
from typing import Any

MOST_ROBOTS = 20_000
MOST_INDEPENDENT = 5_000  # robots on their own clocks
MOST_SEARCHED = 4_000  # robots that take turns in a building
MOST_COORDINATED = 2_000
MOST_FORMATIONS = 1_000
MOST_WAYPOINTS = 1_000_000
MOST_COORDINATES = 16
MOST_OBSTACLES = 100_000
MOST_PLACES, MOST_LANES = 50_000, 200_000
MOST_ZONES, MOST_ZONE_CORNERS = 2_000, 100_000
MOST_CELLS = 64_000_000  # of a map
LARGEST_VALUE = 1e8  # of a coordinate or a setting
SMALLEST_VALUE = 1e-9  # of a setting that must be positive
TIMINGS = ("synchronized", "independent")
QUALITIES = ("first", "good", "best")
DRIVES, REVERSING = ("holonomic", "differential"), ("short", "allowed", "forbidden")
FOLLOWS = ("trajectory", "path")
EXPORT_FORMATS = ("csv", "crazyflie", "skybrush")
EXPORT_RATE = 20.0  # samples a second


@dataclass(frozen=True)
class Setting:
    default: Any
    meaning: str
    choices: tuple[str, ...] = ()  # none for a number
    may_be_zero: bool = False
    per_robot: bool = False


SETTINGS = {
    "radius": Setting(0.25, "radius of a robot in m", may_be_zero=True, per_robot=True),
    "max_speed": Setting(1.0, "speed limit in m/s", per_robot=True),
    "max_acceleration": Setting(1.0, "acceleration limit in m/s^2", per_robot=True),
    "max_vertical_speed": Setting(inf, "limit on climbing and sinking in m/s", per_robot=True),
    "max_jerk": Setting(inf, "limit on the change of acceleration in m/s^3", per_robot=True),
    "max_turn_rate": Setting(inf, "limit on turning in rad/s", per_robot=True),
    "max_turn_acceleration": Setting(inf, "limit on turning in rad/s^2", per_robot=True),
    "drive": Setting("holonomic", "whether a robot can move sideways", DRIVES, per_robot=True),
    "reversing": Setting("short", "of a differential drive", REVERSING, per_robot=True),
    "follows": Setting("trajectory", "whether a robot keeps to times", FOLLOWS, per_robot=True),
    "tracking_tolerance": Setting(0.15, "m that a robot may be from its path", per_robot=True),
    "priority": Setting(1.0, "weight of a robot's arrival, if independent", per_robot=True),
    "margin": Setting(0.0, "free space around robots and obstacles in m", may_be_zero=True),
    "waypoint_margin": Setting(None, "the lesser margin near waypoints in m", may_be_zero=True),
    "lane_tolerance": Setting(0.1, "m that a robot may leave a lane's line", may_be_zero=True),
    "unknown": Setting("blocked", "what a map's unknown cells are", ("blocked", "free")),
    "downwash": Setting(1.0, "vertical separation over horizontal separation"),
    "takeoff_height": Setting(-inf, "z in m below which moves are vertical", may_be_zero=True),
    "dwell": Setting(0.0, "rest at each intermediate formation in s", may_be_zero=True),
    "headway": Setting(0.0, "s for which a place stays clear after a robot", may_be_zero=True),
    "timing": Setting("synchronized", "whether robots share a clock", TIMINGS),
    "assignment": Setting("fixed", "whether any robot may take any point", ("fixed", "free")),
    "method": Setting("auto", "the planner", ("auto", "optimized", "sequential")),
    "construction": Setting("auto", "the sequential planner's kind", ("auto", "general", "even")),
    "time_limit": Setting(60.0, "longest planning time in s"),
    "quality": Setting("good", "the first plan, or the best by the time limit", QUALITIES),
}
DEFAULTS = {key: setting.default for key, setting in SETTINGS.items()}
ROBOT_SETTINGS = tuple(key for key, setting in SETTINGS.items() if setting.per_robot)
# What a caller may give in place of a file's own.
OVERRIDES = (*SETTINGS, "times", "keep_out", "speed_mask", "site")
