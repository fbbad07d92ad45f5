import copy
from itertools import pairwise

import numpy as np
import pytest

from euclid_planner import InputError, Lane, Mission, Place, SiteWarning
from euclid_planner.formats.sites.nurbs import SAG
from euclid_planner.model.settings import MOST_PLACES

pytestmark = pytest.mark.filterwarnings("error::euclid_planner.SiteWarning")
NODE, EDGE = "vehicleTypeNodeProperties", "vehicleTypeEdgeProperties"


@pytest.fixture
def lif(sample):
    return sample("layout.lif.json")


@pytest.fixture
def hall(lif):
    return lif.document["layouts"][0]


@pytest.fixture
def bend(hall):
    """The properties of the edge from B to C."""
    return hall["edges"][2][EDGE][0]


def test_nodes_edges_and_stations(lif):
    site = lif.load()
    assert site.places == {
        "A": Place((0, 0), kind="station"),
        "B": Place((4.5, 0)),
        "C": Place((6.5, 2), 1.5, "charger"),
        "press": Place((0, 0), kind="station"),
    }
    straight, curved = site.lanes
    assert straight == Lane("A", "B")
    assert curved == Lane("B", "C", one_way=True, max_speed=0.5, via=curved.via)


def test_values_may_be_in_quotes_or_null(lif, hall, bend):
    site = lif.load()
    hall["nodes"][1]["nodePosition"]["x"], bend["maxSpeed"] = "4.5", "0.5"
    hall["nodes"][1][NODE][0]["theta"], bend["vehicleOrientation"] = None, None
    bend["loadRestriction"]["loaded"] = "true"
    bend["trajectory"]["knotVector"] = list("000111")
    assert lif.load() == site


@pytest.mark.parametrize("allowed", [False, "false"])
def test_edges_on_which_no_one_may_turn_stay_one_way(lif, hall, allowed):
    for edge in hall["edges"]:
        edge[EDGE][0]["rotationAllowed"] = allowed
    assert [lane.one_way for lane in lif.load().lanes] == [True] * 3


@pytest.mark.parametrize("radius", [2, 300])
def test_a_rational_curve_is_followed_within_a_centimetre(lif, hall, bend, radius):
    _, corner, end = bend["trajectory"]["controlPoints"]
    corner["x"] = 4.5 + radius
    for point in (end, hall["nodes"][2]["nodePosition"]):
        point |= {"x": 4.5 + radius, "y": radius}
    site = lif.load()
    corners = np.array(site.lanes[1].corners(site.places))
    along = np.concatenate([np.linspace(*pair, 9) for pair in pairwise(corners)])
    assert np.abs(np.hypot(*(along - [4.5, radius]).T) - radius).max() <= SAG
    assert len(corners) < 20 * radius**0.5


def test_a_curve_of_degree_one_is_its_control_points(lif, bend):
    del bend["trajectory"]["degree"]
    bend["trajectory"]["knotVector"] = [0, 0, 0.3, 1, 1]
    assert lif.load().lanes[1].via == ((6.5, 0),)


def test_a_control_point_of_no_weight_does_not_pull(lif, bend):
    bend["trajectory"]["controlPoints"][1]["weight"] = 0
    assert lif.load().lanes[1].via == ()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"knotVector": [0, 0, 1, 1]}, "knotVector needs 6 numbers that rise"),
        ({"knotVector": [0, 0, 1, 0, 1, 1]}, "knotVector needs 6 numbers that rise"),
        ({"degree": 3}, "trajectory needs a degree up to 20, and more control points"),
        ({"controlPoints": [{"x": 0, "y": 0, "weight": -1}] * 3}, "must be 0 or more"),
        ({"controlPoints": [{"x": 0, "y": 0, "weight": 0}] * 3}, "leave a part of it undefined"),
    ],
)
def test_faults_of_a_curve(lif, bend, change, message):
    bend["trajectory"] |= change
    with pytest.raises(InputError, match=f"layout.lif.json: the edge 'BC': .*{message}"):
        lif.load()


ELSEWHERE = {"knotVector": [0, 0, 1, 1], "controlPoints": [{"x": 0, "y": 0}, {"x": 1, "y": 1}]}


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"vehicleOrientation": np.pi}, "forces an orientation"),
        ({"vehicleOrientation": 0, "orientationType": "global"}, "forces an orientation"),
        ({"rotationAtEndNodeAllowed": "CW"}, "restricts turning on a node"),
        ({"loadRestriction": {"loaded": "false", "unloaded": True}}, "restricts the load"),
        ({"loadRestriction": {"loadSetNames": ["pallet"]}}, "restricts the load"),
        ({"maxHeight": 2}, "has a maxHeight"),
        ({"maxSpeed": 0}, "has a maxSpeed of 0"),
        ({"actions": [{"actionType": "beep", "requirementType": "REQUIRED"}]}, "action 'beep'"),
        ({"trajectory": ELSEWHERE}, "has a curve that does not join its nodes"),
    ],
)
def test_what_cannot_be_honoured_is_barred_and_named(lif, bend, change, reason):
    bend |= change
    with pytest.warns(SiteWarning, match=f"{reason}.*: the lane from 'B' to 'C'"):
        straight, curved = lif.load().lanes
    assert reason in curved.barred
    assert not straight.barred


def test_a_conditional_action_is_named_and_bars_nothing(lif, bend):
    bend["actions"] = [{"actionType": "beep", "requirementType": "CONDITIONAL"}]
    with pytest.warns(SiteWarning, match="not run: 'beep' on the edge 'BC'"):
        assert not lif.load().lanes[1].barred


def test_a_forward_orientation_forbids_reversing_and_needs_a_differential_drive(lif, bend):
    bend["vehicleOrientation"] = 0
    given = {"waypoints": [["A", "B"]], "site": lif.load()}
    assert Mission(**given, drive="differential").reversing.tolist() == ["forbidden"]
    with pytest.warns(SiteWarning, match="needs drive 'differential': that is not kept for r0"):
        Mission(**given)
    with pytest.raises(InputError, match="reversing 'allowed' cannot go with this site"):
        Mission(**given, reversing="allowed")


@pytest.fixture
def forklift(hall):
    """Its properties on each node, and on all edges but the last."""
    for key, entries in ((NODE, hall["nodes"]), (EDGE, hall["edges"][:2])):
        for entry in entries:
            entry[key].append({"vehicleTypeId": "forklift", "maxSpeed": 0.7})


def test_the_graph_chooses_a_vehicle_type_and_without_one_all_must_agree(lif, forklift):
    assert [(one.max_speed, one.barred) for one in lif.load(graph="tug").lanes] == [
        (np.inf, ""),
        (0.5, ""),
    ]
    with pytest.warns(SiteWarning, match="not for the vehicle type 'forklift'; the site's graph"):
        assert lif.load().lanes[0] == Lane("A", "B", max_speed=0.7)
    with pytest.raises(InputError, match="a vehicle type, 'tug' or 'forklift', not 'cart'"):
        lif.load(graph="cart")


@pytest.mark.parametrize(
    ("key", "values"),
    [
        ("theta", [0, 1]),
        (
            "actions",
            [[{"actionType": "pick", "requirementType": one}] for one in ("REQUIRED", "OPTIONAL")],
        ),
    ],
)
def test_one_type_does_not_hide_what_another_asks_of_a_node(lif, hall, forklift, key, values):
    del hall["edges"][2]
    for properties, value in zip(hall["nodes"][0][NODE], values, strict=True):
        properties[key] = value
    with pytest.warns(SiteWarning, match="barred to robots, as the node 'A'"):
        assert lif.load().lanes[0].barred


def test_a_station_is_the_first_of_its_nodes_that_a_lane_leads_to(lif, hall):
    del hall["edges"][2]
    hall["stations"][0]["interactionNodeIds"] = ["C", "A"]
    assert lif.load().places["press"].position == (0, 0)


@pytest.fixture
def annex(lif, hall):
    """A second layout on the same level, with one node, to which the hall has an edge."""
    node = hall["nodes"][0] | {"nodeId": "D", "nodePosition": {"x": -3, "y": 0}}
    hall["edges"].append(hall["edges"][0] | {"edgeId": "AD", "endNodeId": "D"})
    hall["stations"].append({"stationId": "oven", "interactionNodeIds": ["D"]})
    annex = {"layoutId": "annex", "nodes": [copy.deepcopy(node)]}
    annex["layoutLevelId"] = hall["layoutLevelId"] = "0"
    lif.document["layouts"].append(annex)
    return annex


def test_the_level_is_a_layout_or_all_layouts_of_a_level(lif, annex):
    assert Lane("A", "D", one_way=True) in lif.load("0").lanes
    with pytest.warns(SiteWarning) as caught:
        assert len(lif.load("hall").lanes) == 2
    assert [str(one.message).rsplit(": ")[-1] for one in caught] == ["the edge 'AD'", "'oven'"]
    with pytest.raises(InputError, match="give the site's level, 'hall' or 'annex'"):
        lif.load()


def test_layouts_of_one_level_cannot_share_an_id(lif, annex):
    annex["nodes"][0]["nodeId"] = "A"
    with pytest.raises(InputError, match="two nodes have the id 'A'"):
        lif.load("0")


@pytest.mark.parametrize(
    ("key", "change", "message"),
    [
        ("nodes", {"nodePosition": {"x": 1}}, "the node 'A': nodePosition lacks the key 'y'"),
        ("edges", {"endNodeId": "Z"}, "the edge 'AB': its endNodeId has 'Z'"),
        ("edges", {"edgeId": "BA"}, "two edges have the id 'BA'"),
        (
            "edges",
            {EDGE: [{"vehicleTypeId": "tug", "maxSpeed": speed} for speed in (1, 2)]},
            "the edge 'AB': .* two different entries for one type",
        ),
        ("stations", {"interactionNodeIds": ["Z"]}, "the station 'press': .* no such node"),
    ],
)
def test_faults(lif, hall, key, change, message):
    hall[key][0] |= change
    with pytest.raises(InputError, match=f"layout.lif.json: {message}"):
        lif.load()


def test_too_many_nodes_are_refused_before_any_is_read(lif, hall):
    hall["nodes"] = [{}] * (MOST_PLACES + 1)
    with pytest.raises(InputError, match="the site has 50,001 nodes, and the limit is 50,000"):
        lif.load()
