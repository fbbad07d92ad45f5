"""What a spline comes too close to, as half-spaces that it should be in."""
