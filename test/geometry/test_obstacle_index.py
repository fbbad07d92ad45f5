import numpy as np
from hypothesis import given
from support.missions import seeds

from euclid_planner import Box, Cylinder, Sphere
from euclid_planner.geometry.obstacle_index import ObstacleIndex, signed_distance
from euclid_planner.model.site.obstacles import solids_of


def distance(obstacle, points):
    if isinstance(obstacle, Box):
        beyond = np.maximum(obstacle.min - points, points - obstacle.max)
        return np.linalg.norm(np.maximum(beyond, 0), axis=1) + np.minimum(beyond.max(axis=1), 0)
    offsets = points[:, : len(obstacle.center)] - obstacle.center
    return np.linalg.norm(offsets, axis=1) - obstacle.radius


def clutter(random, count):
    makers = [
        lambda spot: Box(spot, spot + random.uniform(0, 3, 3)),
        lambda spot: Sphere(spot, random.uniform(0, 2)),
        lambda spot: Cylinder(spot[:2], random.uniform(0, 1)),
    ]
    return [makers[index % 3](random.uniform(0, 30, 3)) for index in range(count)]


@given(seeds)
def test_the_tree_finds_the_nearest_obstacle(seed):
    random = np.random.default_rng(seed)
    obstacles, points = clutter(random, random.integers(1, 200)), random.uniform(0, 30, (50, 3))
    found, _ = ObstacleIndex.of(solids_of(obstacles, 3)).nearest(points, 5.0)
    expected = np.min([distance(obstacle, points) for obstacle in obstacles], axis=0)
    np.testing.assert_allclose(found, np.minimum(expected, 5.0), atol=1e-12)


@given(seeds)
def test_the_clearance_of_a_segment_is_that_of_its_closest_point(seed):
    random = np.random.default_rng(seed)
    obstacles = ObstacleIndex.of(solids_of(clutter(random, 40), 3))
    starts, ends = random.uniform(0, 30, (2, 10, 3))
    ends[0], ends[1, 1:] = starts[0], starts[1, 1:]
    points = np.linspace(starts, ends, 4000)
    sampled = obstacles.nearest(points.reshape(-1, 3), 5.0)[0].reshape(4000, -1).min(axis=0)
    found = obstacles.clearances(starts, ends, 0, 5.0)
    np.testing.assert_allclose(np.maximum(found, 0), np.maximum(sampled, 0), atol=5e-3)
    assert (found <= np.maximum(sampled, 0) + 1e-7).all()


@given(seeds)
def test_the_normal_is_the_gradient_of_the_distance(seed):
    random = np.random.default_rng(seed)
    solids = solids_of(clutter(random, 3), 3)._replace(turn=np.tile([0.6, 0.8], (3, 1)))
    point, normal = random.uniform(0, 30, 3), np.zeros(3)
    for index in range(3):
        ahead, behind = (
            np.array([signed_distance(solids, index, point + step, normal) for step in steps])
            for steps in (1e-6 * np.eye(3), -1e-6 * np.eye(3))
        )
        signed_distance(solids, index, point, normal)
        np.testing.assert_allclose((ahead - behind) / 2e-6, normal, atol=1e-6)
