from euclid_planner.execution.simulation.lockstep import DELIVERY_TIME, Lockstep, Report


def test_a_step_lasts_until_all_nodes_that_are_there_have_done_it():
    lockstep = Lockstep(awaited=2)
    lockstep.hear("follower", Report(0, True, {}))
    assert not lockstep.is_over(1, 1e6)
    lockstep.hear("planner", Report(0, False, {}))
    assert lockstep.is_over(2, 1e6)
    lockstep.begin(20)
    lockstep.hear("follower", Report(20, True, {}))
    lockstep.hear("planner", Report(0, False, {}))
    assert not lockstep.is_over(2, 2e6)
    assert lockstep.is_over(1, 2e6)


def test_a_step_lasts_until_its_trajectories_have_arrived():
    def step(time, received):
        lockstep.hear("planner", Report(time, False, {"ada": 500, "not_followed": 500}))
        lockstep.hear("follower", Report(time, True, {"ada": received, "bolt": -1}))

    lockstep = Lockstep(0)
    step(0, received=-1)
    assert not lockstep.is_over(2, 0)
    assert lockstep.is_over(2, DELIVERY_TIME + 1)
    step(0, received=500)
    assert lockstep.is_over(2, 0)
    lockstep.begin(20)
    step(20, received=777)  # from somebody else
    assert lockstep.is_over(2, 0)
