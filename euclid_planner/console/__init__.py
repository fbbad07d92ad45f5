"""The console and HTTP, for operators and for fleet managers that have no ROS.

The server in `web/` is a process of its own, so that no client can take the interpreter from the
fleet. It can only ask what the `desk` answers. `host` starts it, and lets its calls in between two
updates. `standalone` runs a fleet without ROS, and `page/` is what a browser gets.
"""

LOOPBACK, PORT = "127.0.0.1", 8080
TOKEN_VARIABLE = "EUCLID_PLANNER_TOKEN"
