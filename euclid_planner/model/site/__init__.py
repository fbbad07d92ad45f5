"""Where robots move: the workspace, obstacles, maps and masks."""
