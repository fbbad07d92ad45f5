"""Poses in other frames, and without a twist."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from euclid_planner.execution.localization.localizer import (
    TRANSFORM_PATIENCE,
    Localizer,
    Measurement,
)
from euclid_planner.execution.localization.transforms import Transform

AHEAD = Measurement(1.0, "odom", Transform.level(1, 0, 0, 0))


class Table(dict):
    """Frames by name."""

    published, stamp = False, np.inf

    def lookup(self, robot, target, source):
        return (self[source], self.stamp) if source in self else None

    def is_published(self, robot):
        return self.published


def test_transforms_compose_as_rotations_and_translations_do():
    random = np.random.default_rng(0)
    for (a, b), (p, q) in zip(
        random.normal(size=(20, 2, 3)), random.normal(size=(20, 2, 4)), strict=True
    ):
        both, outer = Transform(a, p) @ Transform(b, q), Rotation.from_quat(p)
        assert both.translation == pytest.approx(a + outer.apply(b))
        assert both.yaw == pytest.approx((outer * Rotation.from_quat(q)).as_euler("ZYX")[0])


def test_origins_come_before_transforms():
    frames = Table(odom=Transform.level(5, 5, 0, np.pi / 2))
    localizer = Localizer(2, "map", frames, [[0, 0, 0, 0], [9, 0, 0, np.pi]])
    for robot in range(2):
        localizer.update(robot, AHEAD, 0)
    np.testing.assert_allclose(localizer.poses.positions, [[5, 6, 0], [8, 0, 0]], atol=1e-12)
    assert localizer.poses.headings == pytest.approx([np.pi / 2, np.pi])
    assert not localizer.poses.doubts


def test_a_transform_is_awaited_and_then_the_frame_is_unknown_until_it_comes():
    frames = Table()
    frames.published, localizer = True, Localizer(1, "map", frames)
    localizer.update(0, AHEAD, 0)
    assert np.isinf(localizer.poses.stamps[0])
    localizer.update(0, AHEAD, TRANSFORM_PATIENCE)
    assert localizer.poses.stamps[0] == 1
    assert "unknown frame 'odom': publish the transform" in localizer.poses.doubts[0]
    frames["odom"] = Transform()
    localizer.update(0, AHEAD, 9)
    assert not localizer.poses.doubts


@pytest.mark.parametrize(("age", "is_old"), [(-1, False), (0.9, False), (1.1, True)])
def test_a_pose_on_an_old_transform_is_in_doubt(age, is_old):
    frames = Table(odom=Transform())
    frames.stamp, localizer = AHEAD.stamp - age, Localizer(1, "map", frames)
    localizer.update(0, AHEAD, 0)
    assert ("restart its localization" in localizer.poses.doubts.get(0, "")) == is_old


@pytest.mark.parametrize(("speed", "turn_rate"), [(0, 0), (0.2, 0), (0, 0.5)])
def test_without_a_twist_rest_is_found_by_differences(speed, turn_rate):
    localizer, random = Localizer(1, "map", Table()), np.random.default_rng(0)
    for start in (50, 0):  # the clock is reset
        for time in np.arange(0, 1, 0.01):
            x, y = 0.002 * random.normal(size=2)
            pose = Transform.level(x - speed * time, y, 0, np.pi + turn_rate * (time - 0.9))
            localizer.update(0, Measurement(start + time, "map", pose), 0)
            assert time > 0.25 or not localizer.poses.at_rest[0]
        poses = localizer.poses
        assert poses.velocities[0] == pytest.approx([speed, 0, 0], abs=0.03)
        assert poses.turn_rates[0] == pytest.approx(turn_rate)
        assert poses.at_rest[0] == (not speed + turn_rate)
