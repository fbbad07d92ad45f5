# When one robot is on each of its waypoints, from the plan's start.

builtin_interfaces/Duration[] times
