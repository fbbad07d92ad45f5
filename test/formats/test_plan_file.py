import json

import numpy as np
import pytest
from support.missions import swap

from euclid_planner import InputError, certify, load_plan, plan, save_plan


@pytest.mark.parametrize("radius", [0, 0.25])
def test_a_saved_plan_opens_with_every_digit(tmp_path, radius):
    saved = plan(swap(radius=radius))
    save_plan(saved, tmp_path / "plan.json")
    json.loads((tmp_path / "plan.json").read_text(), parse_constant=pytest.fail)
    opened = load_plan(tmp_path / "plan.json")
    for key, value in vars(saved).items():
        if key != "trajectories":
            np.testing.assert_equal(getattr(opened, key), value)
    for one, other in zip(opened.trajectories, saved.trajectories, strict=True):
        np.testing.assert_equal(vars(one), vars(other))
    assert certify(swap(radius=radius), opened) == saved.clearance


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda plan: plan.update(format=2), "format 2"),
        (lambda plan: plan.pop("arrivals"), "lacks the key 'arrivals'"),
        (lambda plan: plan.update(robots=[]), "needs robots"),
        (lambda plan: plan.update(region=1e300), "whole numbers"),
        (lambda plan: plan["robots"][1]["times"].pop(), "bolt needs one position"),
        (lambda plan: plan["robots"][0]["positions"][1].pop(), "positions of ada"),
        (lambda plan: plan["robots"][0].update(times=["0", "1"]), "times of ada"),
    ],
)
def test_a_damaged_plan_is_refused(tmp_path, change, message):
    path = tmp_path / "plan.json"
    save_plan(plan(swap()), path)
    document = json.loads(path.read_text())
    change(document)
    path.write_text(json.dumps(document))
    with pytest.raises(InputError, match=f"plan.json: .*{message}"):
        load_plan(path)
