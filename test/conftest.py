import os
import uuid
from contextlib import ExitStack, closing

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

# ROS reads these when it is first imported.
os.environ["ROS_PYTHON_CHECK_FIELDS"] = "1"
os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
os.environ.pop("ROS_STATIC_PEERS", None)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
# Hypothesis would also draw the constants of those of our modules that happen to be loaded, so a
# test's examples would depend on the tests before it. It has no setting for that.
providers.is_local_module_file = lambda path: False


def pytest_collection_modifyitems(items):
    """Those that start processes first: they are long, and the rest then keeps all workers busy."""
    ranks = {"ros": 0, "console": 0, "vda5050": 0, "test": 1}
    items.sort(key=lambda item: ranks.get(item.path.parent.name, len(ranks)))


@pytest.fixture(autouse=True)
def own_journals(tmp_path_factory, monkeypatch):
    """The folder is made only by a fleet that needs it."""
    folder = tmp_path_factory.getbasetemp() / f"state-{uuid.uuid4().hex}"
    monkeypatch.setenv("XDG_STATE_HOME", str(folder))


@pytest.fixture
def kept():
    """Returns what it is given, and closes that after the test."""
    with ExitStack() as stack:
        yield lambda one: stack.enter_context(closing(one))


@pytest.fixture
def probe(tmp_path):
    from support.ros import probing

    with probing(tmp_path) as probe:
        yield probe
