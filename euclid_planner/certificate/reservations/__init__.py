"""Proves that a live fleet is safe, whatever becomes of any command. It knows no search.

Each robot holds a *corridor*: a polyline, with some slack around it. `ledger` keeps these claims,
in which time plays no part:

1. No corridor grows closer to another, to a body that is seen or to an obstacle, than its robot
   must stay. Robots that stand too close may still part: a corridor may grow away from another.
   Nor does one leave the lanes, go against one, or enter one that is closed. It nears no closed
   zone, and enters none that other corridors fill to its capacity.
2. A corridor is given back only as odometry shows that the robot has left it.

A driver must add that its robots stay in their corridors. `trajectories` does so for timed ones:

3. Every command that a robot may still be driving lies in its corridor, and ends at rest.
4. No command leads too close to a body or an obstacle, off a lane, against it, or past a speed
   limit of the site, unless it only brakes. To hold that back would leave the robot with a command
   that goes further.

`paths` does so for robots that keep their own pace. Such a robot's corridor is wider by its
tolerance, and it is trusted to go only forwards and to keep within that:

5. Every point that it is sent is on its corridor, with a speed that the site allows.
"""
