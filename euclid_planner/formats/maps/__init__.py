"""Nav2's maps and masks, and MovingAI's."""
