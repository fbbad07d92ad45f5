# Certified trajectories on one clock.

std_msgs/Header header                      # stamp: when every robot starts
string[] names
trajectory_msgs/JointTrajectory[] trajectories
builtin_interfaces/Duration[] arrivals      # when each formation is reached
string method                               # optimized, routed, sequential, or mixed across legs
int32 region -1                             # the sequential planner's domain of continuity
float64 clearance                           # proven least distance over required distance
float64 makespan_ratio                      # moving time over its straight-line lower bound
float64 planning_time                       # s
int32[] assignment                          # free assignment: robot r takes the point listed for
                                            # robot assignment[f * len(names) + r] in formation f
string[] warnings                           # what its user should know, though it is valid
Arrivals[] robot_arrivals                   # with independent timing: one for each name, and
                                            # `arrivals` is only the start and the end
float64 flowtime_ratio                      # with independent timing: the robots' moving times
                                            # over their lower bounds, both summed; else 0
bool has_yaws                               # the last joint of each trajectory is its yaw
PackedTrajectories packed                   # on request, in place of `trajectories`
