"""Reservations: geometry and order, with no clock.

A robot's path is first *claimed*, which fixes who passes a shared place first. It is then
*released* to the driver, as far as those who come first have left.
"""
