"""The topics by which a node reaches its robots: for one plan, or for a live fleet."""
