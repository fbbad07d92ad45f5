import pytest

from euclid_planner import InputError, Lane, Place, SiteWarning
from euclid_planner.model.settings import MOST_PLACES

pytestmark = pytest.mark.filterwarnings("error::euclid_planner.SiteWarning")


@pytest.fixture
def graph(sample):
    return sample("route.geojson")


def edge(start, end, **properties):
    properties |= {"startid": start, "endid": end}
    return {"properties": properties, "geometry": {"type": "MultiLineString"}}


def test_edges_join_by_their_ids_and_two_opposite_ones_are_one_lane(graph):
    site = graph.load()
    assert site.places == {"1": Place((0, 0)), "2": Place((4.5, 0)), "3": Place((4.5, 3))}
    assert site.lanes == (
        Lane("1", "2"),
        Lane("2", "3", one_way=True, speed_percent=40),
        Lane("3", "1", one_way=True, max_speed=0.3),
    )


def test_repeats_make_no_difference_and_each_direction_keeps_its_limit(graph):
    lanes = graph.load().lanes
    graph.document["features"] += [edge(2, 1), edge(1, 2, metadata={"speed_limit": 0}), edge(1, 3)]
    assert graph.load().lanes == (*lanes, Lane("1", "3", one_way=True))


def test_a_door_is_one_zone_across_the_middle_of_its_edge(graph):
    graph.document["features"].append(edge(3, 2, operations=[{"type": "open_door"}]))
    ((name, zone),) = graph.load().zones.items()
    assert name == "door 2-3"
    assert zone.shape.bounds == pytest.approx((4, 1.25, 5, 1.75))


def test_what_is_not_carried_out_is_named(graph):
    features = graph.document["features"]
    features[1]["properties"]["operations"] = {"halt": {"type": "stop"}}
    features += [{"geometry": kind, "properties": None} for kind in (None, {"type": "Polygon"})]
    with pytest.warns(SiteWarning) as caught:
        assert len(graph.load().lanes) == 3
    assert [str(one.message) for one in caught] == [
        f"{graph.path}: operations that are not run: 'stop' on the node 1",
        f"{graph.path}: neither nodes nor edges, and not read: feature 7 and feature 8",
    ]


@pytest.mark.parametrize(
    ("index", "change", "message"),
    [
        (0, {"endid": 8}, "feature 0: its endid is '8', and no node has that id"),
        (2, {"id": 1}, "feature 2: another node has the id '1' too"),
        (2, {"frame": "odom"}, "the nodes are in several frames, 'map' and 'odom'"),
        (5, {"metadata": {"speed_limit": -5}}, "feature 5: speed_limit must be above 0"),
        (5, {"operations": {"gate": {}}}, "feature 5: an operation lacks the key 'type'"),
    ],
)
def test_faults(graph, index, change, message):
    graph.document["features"][index]["properties"] |= change
    with pytest.raises(InputError, match=f"route.geojson: {message}"):
        graph.load()


def test_it_has_no_levels(graph):
    with pytest.raises(InputError, match="this kind of file has no levels"):
        graph.load("ground")


def test_too_many_nodes_are_refused_before_any_is_read(graph):
    graph.document["features"] = [{"geometry": {"type": "Point"}}] * (MOST_PLACES + 1)
    with pytest.raises(InputError, match="the site has 50,001 nodes, and the limit is 50,000"):
        graph.load()
