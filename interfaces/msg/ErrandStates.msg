# All robots of a coordinator.

std_msgs/Header header
ErrandState[] robots
