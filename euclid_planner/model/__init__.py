"""The data: missions, maps, trajectories and their settings. What exists is valid."""
