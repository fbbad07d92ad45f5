"""A program that was written against a release keeps working. test/ros has the nodes' part."""

import pytest
from support.interface import command_lines, lost, message_lines, python_lines

PARTS = {"python": python_lines, "commands": command_lines, "messages": message_lines}


@pytest.mark.parametrize("part", PARTS)
def test_nothing_that_was_released_is_lost(part):
    assert lost(PARTS[part](), part) == []
