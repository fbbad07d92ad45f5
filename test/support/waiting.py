"""Waits for what other processes do."""

import time


def until(condition, explain=str, meanwhile=lambda: time.sleep(0.005), seconds=90):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting {explain()}"
        meanwhile()
    return value
