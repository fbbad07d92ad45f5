# One robot of a coordinator, and its latest errand.

string robot
string phase                # driving, making way, dwelling, acting, queued, waiting, parking, idle,
                            # paused, stopped, joining, stalled or silent
uint64 errand               # its number; 0 if the robot has had none
bool done                   # it has ended, or there is none
Status status               # once it is done: OK if the robot arrived, else why not
uint32 waypoints_reached

float64[] goal              # the coordinates of its last waypoint, until it is done,
string place                # the name of that, if it has one,
float64 eta                 # and the s until it ends; NaN if that cannot be told
string waiting_for          # a robot, a zone, a lane or a station; or empty
string blocker              # the robot that must move first; or empty
string reason               # the phase and its cause, in words that follow the robot's name
float64 waited              # s since it last drove or worked
