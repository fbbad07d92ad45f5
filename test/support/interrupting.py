"""Runs an entry point in a process that gets SIGINT where llvmlite cannot bear an exception."""

import subprocess
import sys

CTRL_C_IN_LLVMLITE = """
import signal, sys, time
def press(frame, event, _):
    if (event, frame.f_back and frame.f_back.f_code.co_name) == {place}:
        if frame.f_globals["__name__"] == "llvmlite.binding.ffi" and "args" in frame.f_locals:
            sys.setprofile(wait)
            signal.raise_signal(signal.SIGINT)
def wait(frame, event, _):
    if frame.f_code.co_name == "certify":
        time.sleep(600)
signal.signal(signal.SIGINT, signal.default_int_handler)
from {module} import {function} as main
sys.setprofile(press)
sys.exit(main())
"""
PLACES = [("return", "close"), ("call", "_raw_object_cache_getbuffer")]


def interrupted_in_llvmlite(place, module, function, *arguments):
    script = CTRL_C_IN_LLVMLITE.format(place=place, module=module, function=function)
    command = [sys.executable, "-c", script, *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=300)
