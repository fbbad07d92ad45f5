# A named point, which may stand for any waypoint.

string name
geometry_msgs/Point position        # z counts only in a 3-D mission
bool has_yaw false
float64 yaw                         # rad: the heading of a robot that is sent there
string kind                         # station, parking, charger, or empty
