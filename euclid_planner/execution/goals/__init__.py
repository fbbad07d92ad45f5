"""The life of a supervised mission, from its request until the fleet stands."""
