from dataclasses import replace

import numpy as np
import pytest

from euclid_planner import Floorplan, InputError, Lane, Mission, Place, SpeedMask, Waypoint, Zone

PLACES = {"gate": (0, 0), "rack": (8, 0), "dock": Place((8, 3), 1.5, "charger"), "café": (0, 3)}
LANES = [Lane("gate", "rack"), Lane("rack", "dock")]
SQUARE = [(-1, -1), (1, -1), (1, 1), (-1, 1)]
HALL = [(-1, -1), (9, -1), (9, 4), (-1, 4)]


def mission(**changes):
    given = {"waypoints": [["gate", "rack"]], "places": PLACES, "lanes": LANES}
    return Mission(**given | {"timing": "independent"} | changes)


def test_a_name_gives_its_point_and_its_yaw_unless_the_waypoint_has_one():
    errand = ["cafe\N{COMBINING ACUTE ACCENT}", "dock", Waypoint("dock", 2, yaw=0)]
    assert mission(waypoints=[errand], lanes=[]).waypoints_of(0) == (
        Waypoint((0, 3)),
        Waypoint((8, 3), yaw=1.5),
        Waypoint((8, 3), 2, yaw=0),
    )


def test_places_need_no_lanes_and_may_be_in_space():
    flight = Mission(waypoints=[["pad", "roof"]], places={"pad": (0, 0, 0), "roof": (1, 1, 5)})
    assert flight.formations[1].tolist() == [[1, 1, 5]]
    with pytest.raises(InputError, match="lanes need a 2-D mission, not 3-D"):
        replace(flight, lanes=[Lane("pad", "roof")])


def test_keys_and_arrays_stand_for_records():
    lanes = [{"from": "gate", "to": "rack", "via": np.array([[4, 1]])}]
    made = mission(lanes=lanes, zones={"door": {"polygon": np.array([*SQUARE, SQUARE[0]])}})
    assert made.lanes == (Lane("gate", "rack", via=((4, 1),)),)
    assert made.zones == {"door": Zone(tuple(SQUARE))}


def test_a_changed_copy_has_its_site_once():
    site = Floorplan({"gate": Place((0, 0)), "rack": Place((8, 0))}, LANES[:1])
    made = mission(site=site, places={"dock": (8, 3)}, lanes=LANES[1:], home=["dock"])
    changed = replace(made, radius=0.1)
    assert (changed.lanes, changed.home.tolist()) == (tuple(LANES), ["dock"])


def test_a_waypoint_may_be_as_far_from_a_lane_as_the_tolerance():
    errand = [["gate", (4, 0.3)]]
    assert mission(waypoints=errand, lane_tolerance=0.3).site.lane_distance(np.array([4, 0.3]))
    with pytest.raises(InputError, match=r"0\.30 m from the nearest lane, .* is 0\.10 m"):
        mission(waypoints=errand)


def test_a_pinned_robot_may_stand_off_the_lanes():
    made = mission(waypoints=[["gate", "rack"], ["café"]], pinned=[False, True])
    assert made.formations[0, 1].tolist() == [0, 3]


def test_drawn_walls_are_no_obstacles():
    made = mission(drawn_walls=[[(0, -1), (0, 1)]])
    assert made.drawn_walls.shape == (1, 2, 2)
    assert not made.site.has_solids


def test_robots_on_their_own_clocks_may_visit_a_zone_in_turn():
    given = {
        "waypoints": [["rack", "gate", "rack"], ["dock", (0.8, 0), "dock"]],
        "zones": {"porch": Zone(SQUARE, capacity=1)},
    }
    assert mission(**given).zones["porch"].capacity == 1
    with pytest.raises(InputError, match="capacity of 1, but holds r0 and r1 in formation 1"):
        mission(**given, timing="synchronized")


def test_a_speed_mask_rounds_to_the_slower_and_frees_the_unknown():
    assert SpeedMask([[-1, 0.2, 100]], 1).values.tolist() == [[0, 1, 100]]
    with pytest.raises(InputError, match="from 0 to 100, or -1"):
        SpeedMask([[101]], 1)


BARRED = Lane("rack", "dock", barred="it is steep")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"waypoints": [["gate", "Rakc"]]}, "waypoint 1 of r0: .* did you mean 'rack'"),
        ({"places": None, "lanes": []}, "there are none; give a list of coordinates, or places"),
        ({"home": ["dok"]}, "the home of r0: there is no place 'dok': did you mean 'dock'"),
        ({"home": 5}, "home needs a place's name"),
        ({"waypoints": [["gate"], ["rack"]], "home": "dock"}, "no room to be at home together"),
        ({"waypoints": [["gate", "café"]]}, r"at 'café' \(0, 3\), is 3.00 m from the nearest lane"),
        ({"waypoints": [["dock"]], "lanes": [LANES[0], BARRED]}, "which is barred: it is steep"),
        ({"lanes": [BARRED]}, "is on no lane, as every lane is barred"),
        ({"lanes": [Lane("gate", "rack", speed_percent=101)]}, "lane 0: .* at most 100"),
        ({"lanes": [("gate", "rack")]}, "lane 0: it must be a Lane"),
        ({"method": "sequential"}, "lanes cannot go with method 'sequential'"),
        ({"places": PLACES | {" ": (1, 1)}}, "places need names of printable text"),
        ({"places": PLACES | {"cafe\u0301": (1, 1)}}, "two places are called"),
        ({"places": PLACES | {"a": (np.nan, 1.0)}}, "the place 'a' is .nan, 1."),
        ({"places": PLACES | {"a": Place((1, 1), kind="dock")}}, "station, parking or charger"),
        ({"zones": {"a": Zone(SQUARE, capacity=1.5)}}, "the zone 'a': capacity must be a whole"),
        ({"zones": {"a": Zone([(0, 0), (1, 1), (1, 0), (0, 1)])}}, "not cross itself"),
        ({"zones": {"a": Zone(HALL, closed=True)}}, "the zone 'a' is closed, but holds r0"),
        ({"drawn_walls": [[(0, 0), (np.inf, 0)]]}, "an end of drawn wall 0 is"),
        ({"speed_mask": "slow.yaml"}, "speed_mask must be a SpeedMask"),
        ({"site": "site.yaml"}, "site must be a Floorplan"),
        ({"site": Floorplan({"gate": Place((0, 0))})}, "both have 'gate'"),
        ({"site": Floorplan(), "zones": [Zone(SQUARE)]}, "zones must have a name for each"),
        ({"site": Floorplan(), "lanes": LANES[0]}, "lanes must be a list"),
    ],
)
def test_faults(changes, message):
    with pytest.raises(InputError, match=message):
        mission(**changes)
