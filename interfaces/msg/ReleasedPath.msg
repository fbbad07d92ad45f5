# Points for a robot that keeps its own pace. It drives through them in order, and stops at the last.
# Within one run, a later message only adds points. Each is repeated until a PathState shows it.

std_msgs/Header header
uint64 run                      # another one begins with point 0, and ends the one before
uint64 first                    # the number of points[0], which the robot is known to have
geometry_msgs/Point[] points    # none: it is to stop, and to drop all that it has
float64[] speeds                # m/s, the most on each segment
float64 yaw                     # rad on the last point, or NaN for any
bool paused                     # it is to stand, and to keep its points
