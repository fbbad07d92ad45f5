"""Builds a mission from arrays: any drone may take any point. Then exports it for Skybrush."""

import numpy as np

from euclid_planner import Box, Mission, export_plan, plan

angles = np.linspace(0, 2 * np.pi, 25, endpoint=False)
ground = np.c_[np.argwhere(np.ones((5, 5))) * 2 - 4, np.zeros(25)]
ring = np.c_[10 * np.cos(angles), 10 * np.sin(angles), np.full(25, 15)]
helix = np.c_[5 * np.cos(2 * angles), 5 * np.sin(2 * angles), 8 + 3 * angles]

mission = Mission(
    [ground, ring, helix, ground],
    assignment="free",
    radius=0.4,
    downwash=2,
    dwell=3,
    max_speed=4,
    max_vertical_speed=2,
    max_acceleration=2,
    workspace=Box([-20, -20, 0], [20, 20, 40]),
)
show = plan(mission)
print(f"{show.duration:.1f} s; r0 takes the points listed for {show.assignment[:, 0].tolist()}")
export_plan(show, "skybrush", "drone_show.zip")
