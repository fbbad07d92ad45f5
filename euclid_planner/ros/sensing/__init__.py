"""What nodes hear of the world: odometry, transforms and maps."""
