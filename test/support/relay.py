"""Carries what a configuration of ros_gz_bridge lists, where that bridge is not installed.

python -m support.relay GZ_PIPE BRIDGE_YAML
"""

import sys
from contextlib import closing, suppress
from pathlib import Path

import rclpy
import yaml
from builtin_interfaces.msg import Time
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.signals import SignalHandlerOptions
from rosgraph_msgs.msg import Clock

from .gz_pipe import GzPipe, numbers, stamp_of


def time_of(time):
    seconds, nanoseconds = stamp_of(time)
    return Time(sec=seconds, nanosec=nanoseconds)


def odometry_of(message):
    odometry, header = Odometry(), message["header"]
    frames = {entry["key"]: entry["value"][0] for entry in header["data"]}
    odometry.header.stamp = time_of(header["stamp"])
    odometry.header.frame_id, odometry.child_frame_id = frames["frame_id"], frames["child_frame_id"]
    for part, own in (("pose", odometry.pose.pose), ("twist", odometry.twist.twist)):
        for name in own.get_fields_and_field_types():
            keys, values = getattr(own, name).get_fields_and_field_types(), message[part][name]
            for key, value in zip(keys, numbers(values, keys).tolist(), strict=True):
                setattr(getattr(own, name), key, value)
    return odometry


def twist_of(message):
    parts = ("linear", "angular")
    return {part: {key: getattr(getattr(message, part), key) for key in "xyz"} for part in parts}


CONVERSIONS = {
    ("GZ_TO_ROS", "gz.msgs.Clock", "rosgraph_msgs/msg/Clock"): (
        Clock,
        lambda message: Clock(clock=time_of(message["sim"])),
    ),
    ("GZ_TO_ROS", "gz.msgs.Odometry", "nav_msgs/msg/Odometry"): (Odometry, odometry_of),
    ("ROS_TO_GZ", "gz.msgs.Twist", "geometry_msgs/msg/Twist"): (Twist, twist_of),
}


def main(program, configuration):
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    node, readers, writers = rclpy.create_node("relay"), {}, {}

    def connect(direction, ros_topic_name, gz_topic_name, ros_type_name, gz_type_name):
        kind, converted = CONVERSIONS[direction, gz_type_name, ros_type_name]
        if direction == "GZ_TO_ROS":
            publisher = node.create_publisher(kind, ros_topic_name, 10)
            readers[gz_topic_name] = lambda message: publisher.publish(converted(message))
        else:
            writers[gz_topic_name] = gz_type_name
            node.create_subscription(
                kind, ros_topic_name, lambda one: pipe.publish(gz_topic_name, converted(one)), 10
            )

    for entry in yaml.safe_load(Path(configuration).read_text()):
        connect(**entry)
    with closing(GzPipe(program, readers, writers)) as pipe, suppress(KeyboardInterrupt):
        while True:
            rclpy.spin_once(node, timeout_sec=0.2)


if __name__ == "__main__":
    main(*sys.argv[1:])
