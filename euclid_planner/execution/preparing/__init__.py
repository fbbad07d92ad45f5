"""Plans a mission for real robots: from where they stand, with room for how they move."""
