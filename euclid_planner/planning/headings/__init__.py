"""Which way robots face. Planners move discs, and leave them the time to turn.

`turns` says how long a turn takes. `fitting` finds the headings that go with a velocity over time,
which the optimizer checks its splines with, and from which `curves` makes a plan's yaws.
docs/kinematics.md has the method.
"""
