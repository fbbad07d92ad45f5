"""Keeping robots on their plan: a goal's life, tracking, braking, and simulated robots.

Nothing here knows ROS or reads a clock. Times are arguments, in seconds on the clock that the whole
fleet shares.
"""
