"""Simulated robots, and simulated time."""
