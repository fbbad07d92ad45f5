"""Routes that follow the traffic. They only advise: claims decide.

Far ahead, an edge costs its time and its toll, and `charts` has the time to go from each vertex.
For the next seconds, `space_time` also avoids the `occupancy` that others mean to have. `pibt`
claims the steps of those routes, and pushes robots out of the way.
"""
