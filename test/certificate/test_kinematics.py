"""Each claim is refuted by a plan that breaks it only between its points, and only just."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from support.kinematics import body_velocities
from support.missions import seeds

from euclid_planner import CertificateError, Mission, Plan, Trajectory, certify

TIMES = np.linspace(0, 4, 20001)


def one_piece(start, goal, yaws=None):
    """From rest to rest in 4 s."""
    joints = np.array([start, goal], float) if yaws is None else np.c_[[start, goal], yaws]
    one = Trajectory("r0", np.array([0, 4.0]), joints, 0 * joints, 0 * joints)
    return one.with_yaw_apart(yaws is not None)


def check(one, **settings):
    mission = Mission(one.positions[[0, -1], None], max_acceleration=99, **settings)
    own = replace(one, arrivals=one.times[[0, -1]]) if mission.task.is_independent else one
    return certify(mission, Plan((own,), one.times[[0, -1]]))


def assert_limit_is(one, key, value, words, **settings):
    check(one, **settings, **{key: value * 1.001})
    with pytest.raises(CertificateError, match=words) as caught:
        check(one, **settings, **{key: value * 0.999})
    assert (caught.value.guarantee, caught.value.robots) == (3, ("r0",))


def test_jerk():
    assert_limit_is(one_piece([0, 0], [2, 0]), "max_jerk", 60 * 2 / 4**3, "exceeds its max_jerk")


def test_turn_rate():
    one = one_piece([0, 0], [1, 0], [1, -2])
    assert_limit_is(one, "max_turn_rate", 1.875 * 3 / 4, "exceeds its max_turn_rate at 2.0")


def test_turn_acceleration():
    one, hardest = one_piece([0, 0], [1, 0], [1, -2]), 10 / np.sqrt(3) * 3 / 4**2
    words = "exceeds its max_turn_acceleration"
    assert_limit_is(one, "max_turn_acceleration", hardest, words, max_turn_rate=9)


@pytest.mark.parametrize("reversing", ["allowed", "forbidden"])
@settings(max_examples=20)
@given(seed=seeds)
def test_slip(reversing, seed):
    random = np.random.default_rng(seed)
    one = one_piece([0, 0], random.normal(size=2), random.normal(size=2) * random.choice([0.1, 9]))
    body = body_velocities(one, TIMES)
    slip = np.maximum(abs(body.imag), -body.real * (reversing == "forbidden")).max()
    if slip / 0.02 > 1.01 * abs(body).max():
        settings = {"drive": "differential", "reversing": reversing}
        assert_limit_is(one, "max_speed", slip / 0.02, "moves sideways", **settings)
    else:
        check(one, drive="differential", reversing=reversing, max_speed=1.02 * abs(body).max())


def test_reversing():
    backwards = one_piece([0, 0], [-1, 0], [0, 0])
    check(backwards, drive="differential")
    with pytest.raises(CertificateError, match="sideways or backwards"):
        check(backwards, drive="differential", reversing="forbidden")


def test_a_dip_below_the_takeoff_height():
    level = one_piece([0, 0, 1], [2, 0, 1])
    dipping = replace(level, accelerations=np.array([[0, 0, -0.1], [0, 0, -0.1]]))
    lowest = dipping.at(TIMES)[:, 2].min()
    check(level, takeoff_height=1)
    check(dipping, takeoff_height=lowest - 1e-5)
    check(one_piece([0, 0, 0], [0, 0, 2]), takeoff_height=1)
    with pytest.raises(CertificateError, match="sideways below the takeoff_height"):
        check(dipping, takeoff_height=lowest + 1e-5)


@pytest.mark.parametrize("timing", ["synchronized", "independent"])
def test_yaws_count_modulo_a_turn(timing):
    one = one_piece([0, 0], [1, 0], [0.5, 7])
    check(one, yaws=[[0.5 - 4 * np.pi], [7 - 2 * np.pi]], timing=timing)
    with pytest.raises(CertificateError, match=r"3\.14 rad off its yaw") as caught:
        check(one, yaws=[[np.nan], [7 - np.pi]], timing=timing)
    assert (caught.value.guarantee, caught.value.time) == (4, 4)


@pytest.mark.parametrize(
    ("changes", "settings", "words"),
    [
        ({"yaws": None}, {"drive": "differential"}, "needs a finite yaw"),
        ({"yaw_rates": np.zeros(3)}, {}, "needs a finite yaw"),
        ({"yaws": np.array([0, np.nan])}, {}, "needs a finite yaw"),
        ({"yaw_rates": np.array([0, 1e-9])}, {}, "ends with a yaw rate"),
        ({"accelerations": np.eye(2) / 99}, {"max_jerk": 99}, "starts with a jerk limit and an"),
    ],
)
def test_ends_and_shapes(changes, settings, words):
    with pytest.raises(CertificateError, match=words):
        check(replace(one_piece([0, 0], [1, 0], [0, 0]), **changes), **settings)
