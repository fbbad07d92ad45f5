"""The colours that a fleet has in RViz, in Gazebo and in pictures."""

from colorsys import hsv_to_rgb

GREY = (0.55, 0.57, 0.6)  # of obstacles
KEEP_OUT = (0.95, 0.65, 0.6)  # of areas that a mask forbids


def robot_colour(index: int) -> tuple[float, float, float]:
    """Hues a golden angle apart, so that neighbours in the list look different."""
    return hsv_to_rgb((0.58 + 0.381966 * index) % 1, 0.7, 0.85)
