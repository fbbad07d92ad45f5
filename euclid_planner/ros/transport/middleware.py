"""The settings that the nodes give Fast DDS 3. Earlier versions and other middlewares ignore them.

Fast DDS 3 asks its peers for each message type that it does not know. It goes through the
endpoints that wait for the answer without a lock, while discovery adds to them, and that can crash
the process. Endpoints also match by their type's name, so the nodes go without that lookup.
"""

import os
from pathlib import Path

from rclpy.utilities import get_rmw_implementation_identifier

PROFILE = Path(__file__).resolve().with_name("fastdds.xml")
PROFILE_VARIABLE = "FASTDDS_DEFAULT_PROFILES_FILE"
OLD_PROFILE_VARIABLE = "FASTRTPS_DEFAULT_PROFILES_FILE"
LOCAL_PROFILE = Path("DEFAULT_FASTDDS_PROFILES.xml")  # in the working directory
SECURITY_VARIABLE = "ROS_SECURITY_ENABLE"
UNDER_SECURITY = (
    "SROS2 makes rmw_fastrtps drop the setting that keeps Fast DDS 3 from a rare crash in"
    " discovery: on Kilted or later, set RMW_IMPLEMENTATION to another middleware"
)


def is_overridden() -> bool:
    """rmw_fastrtps puts the properties for security in the place of all others."""
    is_secured = os.environ.get(SECURITY_VARIABLE) == "true"
    return is_secured and "fastrtps" in get_rmw_implementation_identifier()


def configure_middleware() -> None:
    """For the whole process, before ROS starts. A user's own profile takes the place of ours."""
    is_named = os.environ.get(PROFILE_VARIABLE) or os.environ.get(OLD_PROFILE_VARIABLE)
    if not is_named and not os.access(LOCAL_PROFILE, os.R_OK):
        os.environ[PROFILE_VARIABLE] = str(PROFILE)
