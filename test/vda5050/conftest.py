from contextlib import ExitStack, closing

import pytest


@pytest.fixture
def kept():
    """Returns what it is given, and closes that after the test."""
    with ExitStack() as stack:
        yield lambda one: stack.enter_context(closing(one))
