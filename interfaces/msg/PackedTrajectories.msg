# The points of a plan's trajectories in flat arrays, robot after robot.
# They are decoded far sooner than a message for each point.

uint32[] counts             # how many points each robot has
int64[] times               # of each point, in ns from the start
float64[] positions         # of each point, one for each joint
float64[] velocities
float64[] accelerations
