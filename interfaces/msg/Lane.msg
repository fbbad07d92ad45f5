# Joins two places, by their names. Lanes that cross without a place do not join.

float64 NO_LIMIT=-1.0

string start
string end
bool one_way false                  # from the start to the end only
float64 max_speed -1.0              # m/s
float64 speed_percent 100.0         # of each robot's own max_speed
geometry_msgs/Point[] via           # the corners of a lane that is not straight
string barred                       # why no robot may ever take it; or empty
