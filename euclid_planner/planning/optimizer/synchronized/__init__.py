"""Seeds and durations for a fleet that shares one clock."""
