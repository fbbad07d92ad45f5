"""What the traffic of late adds to the cost of an edge."""

import numpy as np
import pytest

from euclid_planner import Box, Mission
from euclid_planner.coordination.fleet import Fleet
from euclid_planner.coordination.traffic import MEMORY, note_traffic


@pytest.fixture
def state():
    return Fleet.of(Mission([[[0, 0], [4, 4]]] * 2, workspace=Box([0, 0], [4, 4]))).state


def test_going_against_a_queue_costs_more_than_joining_it(state):
    network, along = state.network, 0
    against = network.reverse[along]
    network.flows[along], network.queues[network.targets[[along, against]]] = 20, 1
    note_traffic(state, np.zeros(2), 0.1)
    assert network.delays[against] > 5 * network.delays[along] > 0
    assert network.surcharges[against] > network.surcharges[along]


def test_tolls_fade_once_the_traffic_has_gone(state):
    network = state.network
    note_traffic(state, np.zeros(2), 0.1)
    calm = network.delays.copy(), network.surcharges.copy()
    network.flows[:], network.queues[:] = 20, 1
    note_traffic(state, np.zeros(2), 1.0)
    assert network.delays.min() > 1
    note_traffic(state, np.zeros(2), 20 * MEMORY)
    assert np.allclose(calm, (network.delays, network.surcharges), atol=1e-6)
