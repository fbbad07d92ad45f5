import numpy as np
from scipy.interpolate import BPoly

from euclid_planner import Plan, Trajectory


def test_points_are_joined_by_quintic_hermite_curves_and_the_last_is_held():
    times, states = np.array([0, 0.4, 2]), np.random.default_rng(0).normal(size=(3, 3, 2))
    trajectory = Trajectory("ada", times, *states)
    reference, samples = BPoly.from_derivatives(times, states.swapaxes(0, 1)), np.linspace(0, 2, 31)
    for order in range(3):
        np.testing.assert_allclose(
            trajectory.at(samples, order), reference(samples, order), atol=1e-9
        )
    np.testing.assert_allclose(trajectory.at(9), states[0, -1])
    assert not trajectory.at([-1, 9], 1).any()


def test_one_instant_gives_what_many_do():
    times, states = np.array([0, 0.4, 2]), np.random.default_rng(0).normal(size=(3, 3, 2))
    trajectory, samples = Trajectory("ada", times, *states), [-1, 0, 0.1, 0.4, 1.3, 2, np.inf]
    for order in range(4):
        singly = [trajectory.at(time, order) for time in samples]
        np.testing.assert_allclose(singly, trajectory.at(samples, order), atol=1e-12)


def test_a_plan_is_a_collection_of_names():
    rest = np.zeros((2, 2))
    plan = Plan(tuple(Trajectory(name, np.arange(2), *[rest] * 3) for name in "ab"), np.arange(2))
    assert ("a" in plan, "c" in plan, 0 in plan) == (True, False, False)
    assert (len(plan), [plan[name].name for name in plan]) == (2, ["a", "b"])
