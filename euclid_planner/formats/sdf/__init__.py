"""Worlds and robots for Gazebo."""
