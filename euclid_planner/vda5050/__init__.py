"""The master control of VDA 5050, versions 2.0, 2.1 and 3.0, over MQTT. It needs no ROS.

`link` decides what one vehicle is sent, and `instant_actions` repeats those until they are heeded.
`orders` writes the messages, `states` reads them, and `channel` has their topics and headers.
`broker` is the connection, with the secrets that `access` finds.
"""

from .broker import Broker
from .link import VehicleLink

__all__ = ["Broker", "VehicleLink"]
