# One robot of a coordinator, and its latest errand.

string robot
string phase                # idle, joining, moving, stopped, stalled or silent
uint64 errand               # its number; 0 if the robot has had none
bool done                   # it has ended, or there is none
Status status               # once it is done: OK if the robot arrived, else why not
uint32 waypoints_reached
