"""What the nodes make of Fast DDS, as seen in the names of their threads."""

import os
from contextlib import suppress
from pathlib import Path

import pytest
from rcl_interfaces.srv import GetParameters

from euclid_planner.ros.transport import middleware

VARIABLES = middleware.PROFILE_VARIABLE, middleware.OLD_PROFILE_VARIABLE


def looks_up_types(pid):
    for thread in Path(f"/proc/{pid}/task").iterdir():
        with suppress(OSError):  # it has ended
            if (thread / "comm").read_text() == "dds.tls.replies\n":
                return True
    return False


@pytest.fixture(autouse=True)
def on_fast_dds_3(probe, monkeypatch):
    if not looks_up_types(os.getpid()):
        pytest.skip("this middleware looks up no types")
    for variable in VARIABLES:
        monkeypatch.delenv(variable, raising=False)


def started_planner(probe):
    planner = probe.start("planner")
    probe.client(GetParameters, "/euclid_planner/get_parameters")
    return planner.pid


def test_a_node_has_no_thread_that_looks_up_types(probe):
    assert not looks_up_types(started_planner(probe))


@pytest.mark.parametrize("place", [*VARIABLES, "working directory"])
def test_a_users_own_profile_is_kept(probe, monkeypatch, place):
    own = probe.folder / middleware.LOCAL_PROFILE
    own.write_text(middleware.PROFILE.read_text().replace("disabled", "enabled"))
    if place in VARIABLES:
        monkeypatch.setenv(place, str(own))
    else:
        monkeypatch.chdir(probe.folder)
    assert looks_up_types(started_planner(probe))
