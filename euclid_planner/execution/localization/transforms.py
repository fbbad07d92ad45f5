"""Rigid transforms in space, as TF has them."""

from dataclasses import dataclass
from math import atan2, cos, hypot, isfinite, sin

Vector = tuple[float, float, float]
Quaternion = tuple[float, float, float, float]  # x, y, z and w


@dataclass(frozen=True)
class Transform:
    """Where a frame or a body is in another frame."""

    translation: Vector = (0.0, 0.0, 0.0)
    rotation: Quaternion = (0.0, 0.0, 0.0, 1.0)

    @classmethod
    def level(cls, x: float, y: float, z: float, yaw: float) -> "Transform":
        return cls((x, y, z), (0.0, 0.0, sin(yaw / 2), cos(yaw / 2)))

    @classmethod
    def reported(cls, translation: Vector, rotation: Quaternion) -> "Transform":
        """A quaternion of zeros, as from a sensor of positions only, is no turn."""
        return cls(translation, rotation) if any(rotation) else cls(translation)

    @property
    def is_finite(self) -> bool:
        return isfinite(sum(self.translation) + sum(self.rotation))

    @property
    def yaw(self) -> float:
        x, y, z, w = self.rotation
        return atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)

    def __matmul__(self, inner: "Transform") -> "Transform":
        """`inner`, which is given in this frame, in the frame that this one is given in."""
        length = hypot(*self.rotation)
        x, y, z, w = (part / length for part in self.rotation)
        turned = _product(_product((x, y, z, w), (*inner.translation, 0.0)), (-x, -y, -z, w))
        a, b, c = self.translation
        moved = a + turned[0], b + turned[1], c + turned[2]
        return Transform(moved, _product((x, y, z, w), inner.rotation))


def _product(left: Quaternion, right: Quaternion) -> Quaternion:
    (a, b, c, d), (x, y, z, w) = left, right
    return (
        d * x + a * w + b * z - c * y,
        d * y - a * z + b * w + c * x,
        d * z + a * y - b * x + c * w,
        d * w - a * x - b * y - c * z,
    )
