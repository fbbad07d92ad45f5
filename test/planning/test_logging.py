import logging
import re
from contextlib import suppress

import pytest
from support.buildings import corridor
from support.missions import swap

from euclid_planner import Box, NoPlanError, plan


@pytest.mark.parametrize(
    ("mission", "lines"),
    [
        (swap(), ["planning <Mission: 2", "straight lines", "settled", "certifying", "planned"]),
        (swap(assignment="free"), ["assigning formation 1", "nobody moves"]),
        (
            swap(time_limit=1e-9),
            ["gave up, as its time ran out", "gave that up, as .* ada and bolt", "sequential"],
        ),
        (
            corridor(),
            ["shortest routes", "gave up, as", "first schedule", "from the schedule", "settled"],
        ),
        (
            swap(method="sequential", obstacles=[Box([1, -9], [3, 9])]),
            ["trying the sequential planner", "leg 1 of 1: the certificate refused it: .* hits"],
        ),
    ],
)
def test_the_log_tells_what_was_tried_and_why_it_was_given_up(caplog, mission, lines):
    with caplog.at_level(logging.INFO, "euclid_planner"), suppress(NoPlanError):
        plan(mission)
    assert re.search(".*".join(lines), "\n".join(caplog.messages), re.S)
    assert {record.levelno for record in caplog.records} == {logging.INFO}


def test_every_sweep_is_logged_for_debugging_and_reported_as_progress(caplog):
    reports = []
    with caplog.at_level(logging.DEBUG, "euclid_planner"):
        plan(swap(), progress=reports.append)
    logged = [record for record in caplog.records if record.levelno == logging.DEBUG]
    assert len(logged) == sum("sweep" in report for report in reports) > 0


def test_nothing_is_logged_unless_asked_for(caplog):
    plan(swap(time_limit=1e-9))
    assert caplog.records == []
