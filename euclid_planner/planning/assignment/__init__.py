"""Free assignment: who takes which point."""
