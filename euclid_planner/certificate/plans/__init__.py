"""The proofs of a plan's five guarantees."""
