"""Keeping robots on their plan: tracking, braking, supervision and simulated robots.

Nothing here knows ROS. Times are seconds on the clock that the whole fleet shares.
"""
