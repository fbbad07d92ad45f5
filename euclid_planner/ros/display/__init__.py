"""What nodes show: markers and diagnostics."""
