"""Graphs through a site's free space, for the planner and for traffic control alike."""
