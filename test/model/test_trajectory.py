import numpy as np
from scipy.interpolate import BPoly

from euclid_planner import Trajectory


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
