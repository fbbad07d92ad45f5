"""Distances and spatial indexes, on plain arrays."""
