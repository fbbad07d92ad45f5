# A node's word to the simulator that it has done its work for one step of simulated time.

string node                     # differs between any two nodes
builtin_interfaces/Time stamp   # of the step
bool follows                    # it receives the trajectories below; else it has sent them
string[] robots
int64[] starts                  # ns: the stamp of each robot's latest trajectory, or -1
