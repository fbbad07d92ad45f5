# An area with rules of its own. In 3-D, it is an endless column.

int32 NO_LIMIT=-1

string name
geometry_msgs/Point[] polygon       # its corners
uint32[] outline_sizes              # for several parts or holes: how many of the corners each
                                    # outline has, in turn. Empty for one outline
float64 max_speed -1.0              # m/s
int32 capacity -1                   # robots at one time
bool closed false
