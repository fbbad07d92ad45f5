"""Remedies for robots that get no further, from the mildest to the most thorough.

`blockages` routes others round a robot that does not move. `retreats` lets one out of a dead end.
`jams` stops a whole crowd, and has `shunting` find its moves. `watchdog` breaks a cycle of waiting.
"""
