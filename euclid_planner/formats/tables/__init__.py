"""Missions as CSV tables."""
