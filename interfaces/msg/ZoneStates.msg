# All zones of a coordinator, and the lanes that have been closed.

std_msgs/Header header
ZoneState[] zones
Lane[] closed_lanes
bool located                # every robot's place is known. Without this, a zone may hold a robot
                            # that `inside` does not list
