"""From odometry and transforms to the fleet's poses."""
