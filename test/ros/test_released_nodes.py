"""The parameters, topics and services of every release, as running nodes show them."""

from rcl_interfaces.srv import GetParameters, ListParameters
from rclpy.parameter import parameter_value_to_python
from support.interface import lost, python_lines
from support.missions import swap
from support.ros import request_for

from euclid_planner import save_mission


def parameter_lines(probe, node):
    names = probe.call(ListParameters, f"/{node}/list_parameters").result.names
    names = sorted(set(names) - {"mission", "start_type_description_service"})
    answer = probe.call(
        GetParameters, f"/{node}/get_parameters", GetParameters.Request(names=names)
    )
    for name, value in zip(names, answer.values, strict=True):
        yield f"{node} has the parameter {name}, here {parameter_value_to_python(value)!r}"


def topic_lines(probe, node):
    for verb, lookup in {
        "publishes": probe.node.get_publisher_names_and_types_by_node,
        "reads": probe.node.get_subscriber_names_and_types_by_node,
        "serves": probe.node.get_service_names_and_types_by_node,
    }.items():
        for name, kinds in lookup(node, "/") if node in probe.node.get_node_names() else ():
            if "parameter" not in name and not name.endswith(("/rosout", "type_description")):
                yield from (f"{node} {verb} {name} as {kind}" for kind in kinds)


def test_the_nodes_keep_every_parameter_and_topic(probe):
    save_mission(swap(), mission := probe.folder / "mission.json")
    probe.start("simulator", {"mission": str(mission), "publish_clock": True})
    probe.start("follower", {"robots": ["ada"], "origins.ada": [1.0, 0.0, 0.0, 0.0]})
    others = {"multi_dof_topic": "{robot}/command", "path_topic": "{robot}/path"}
    probe.start("planner", others | {"strict": False})  # as nobody listens for bolt
    assert probe.plan(request_for(swap())).success
    nodes = ("euclid_planner", "follower", "simulator")
    parameters = [line for node in nodes for line in parameter_lines(probe, node)]
    assert lost(parameters, "parameters") == []

    def topics():
        return [line for node in nodes for line in topic_lines(probe, node)]

    probe.until(lambda: not lost(topics(), "topics"), explain=lambda: lost(topics(), "topics"))


def test_the_client_keeps_every_member_and_argument():
    assert lost(python_lines(["ros.client.Client"]), "client") == []
