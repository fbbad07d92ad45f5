"""Between the package's own types and ROS messages."""
