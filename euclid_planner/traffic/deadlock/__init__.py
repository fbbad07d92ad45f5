"""Remedies for robots that get no further.

`blockages` routes others round a robot that does not move. `struggles` tells who is jammed. `jams`
then stops the crowd around that one, and has `shunting` find its moves.
"""
