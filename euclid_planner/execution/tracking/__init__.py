"""Following a trajectory, and handing one over to a controller."""
