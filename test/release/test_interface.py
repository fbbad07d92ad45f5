"""A program that was written against a release keeps working. test/ros has the nodes' part."""

from importlib import import_module

import pytest
from support.interface import command_lines, lost, message_lines, python_lines

from euclid_planner._util.moved import MOVED

PARTS = {"python": python_lines, "commands": command_lines, "messages": message_lines}


@pytest.mark.parametrize("part", PARTS)
def test_nothing_that_was_released_is_lost(part):
    assert lost(PARTS[part](), part) == []


@pytest.mark.parametrize("old", [old for old in MOVED if not old.startswith("ros.")])
def test_a_module_that_moved_is_still_found(old):
    assert import_module(f"euclid_planner.{old}") is import_module(f"euclid_planner.{MOVED[old]}")
