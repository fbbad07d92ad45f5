"""What the traffic of late adds to the cost of an edge."""

import numpy as np
import pytest

from euclid_planner import Box, Mission
from euclid_planner.traffic import TrafficControl
from euclid_planner.traffic.routing.tolls import Tolls
from euclid_planner.traffic.routing.weights import FREE_FLOOR

NOBODY = np.zeros(0, int), np.zeros(0)


@pytest.fixture
def network():
    mission = Mission([[[0, 0], [4, 4]]] * 2, workspace=Box([0, 0], [4, 4]))
    return TrafficControl(mission, 0.002).reservations.network


def test_going_against_a_queue_costs_more_than_joining_it(network):
    tolls, along, against = Tolls.of(network.graph), 0, network.opposites[0]
    tolls.flows[along], tolls.queues[network.graph.targets[[along, against]]] = 20, 1
    tolls.note(network, FREE_FLOOR, *NOBODY, 0.1)
    assert tolls.delays[against] > 5 * tolls.delays[along] > 0
    assert tolls.surcharges[against] > tolls.surcharges[along]


def test_tolls_fade_once_the_traffic_has_gone(network):
    tolls = Tolls.of(network.graph)
    tolls.note(network, FREE_FLOOR, *NOBODY, 0.1)
    calm = tolls.delays.copy(), tolls.surcharges.copy()
    tolls.flows[:], tolls.queues[:] = 20, 1
    tolls.note(network, FREE_FLOOR, *NOBODY, 1.0)
    assert tolls.delays.min() > 1
    tolls.note(network, FREE_FLOOR, *NOBODY, 20 * FREE_FLOOR.memory)
    assert np.allclose(calm, (tolls.delays, tolls.surcharges), atol=1e-6)
