"""How kernels are compiled and cached, in real processes and mostly on a small package."""

import os
import shutil
import signal
import subprocess
import sys
from importlib.metadata import requires

import pytest
from support.missions import ROOT

from euclid_planner._util.kernels import inlined, kernel, private

PACKAGE = "euclid_planner"
FILES = {
    "constants.py": "FACTOR = 2\nOFFSET = 0",
    "shapes.py": "from typing import NamedTuple\nclass Pair(NamedTuple):\n  one: int\n  two: int",
    "far/inner.py": (
        "import constants\nfrom constants import FACTOR\n"
        "from euclid_planner._util.kernels import inlined\n"
        "@inlined\ndef scaled(x): return FACTOR * x + constants.OFFSET"
    ),
    "outer.py": (
        "from far.inner import scaled\nfrom shapes import Pair\n"
        "from euclid_planner._util.kernels import kernel\n"
        "@kernel\ndef total(pair): return scaled(pair.one) + pair.two\n"
        "print(total(Pair(one=10, two=1)), len(total.stats.cache_hits))"
    ),
}


class Package:
    def __init__(self, folder):
        self.folder, self.home = folder, folder / "home"
        (folder / "far").mkdir()
        for name, text in FILES.items():
            (folder / name).write_text(text)

    def start(self, **variables):
        own = {
            k: v for k, v in os.environ.items() if k not in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME")
        }
        own |= {"HOME": str(self.home), "TMPDIR": str(self.folder)} | variables
        command = [sys.executable, "-B", self.folder / "outer.py"]
        return subprocess.Popen(command, env=own, stdout=subprocess.PIPE, text=True)

    def run(self, **variables):
        """The kernel's result, and whether it came from the cache."""
        return tuple(map(int, self.start(**variables).communicate()[0].split()))

    def edit(self, name, old, new):
        (self.folder / name).write_text((self.folder / name).read_text().replace(old, new))


@pytest.fixture
def package(tmp_path):
    return Package(tmp_path)


def test_a_change_to_any_file_that_a_kernel_depends_on_is_noticed(package):
    assert package.run() == (21, False)
    package.edit("constants.py", "FACTOR", "# a remark\nUNUSED = 1\nFACTOR")
    assert package.run() == (21, True)
    for name, old, new, result in [
        ("constants.py", "FACTOR = 2", "FACTOR = 3", 31),
        ("constants.py", "OFFSET = 0", "OFFSET = 5", 36),
        ("far/inner.py", "x +", "x -", 26),
        ("shapes.py", "one: int\n  two", "two: int\n  one", 26),
    ]:
        package.edit(name, old, new)
        assert package.run() == (result, False)


def test_a_change_to_how_kernels_are_compiled_is_noticed(package):
    unwanted = shutil.ignore_patterns("compiled", "__pycache__")
    shutil.copytree(ROOT / "euclid_planner/_util", package.folder / "_util", ignore=unwanted)
    for name in ("outer.py", "far/inner.py"):
        package.edit(name, "euclid_planner._util", "_util")
    assert [package.run()[1] for _ in range(2)] == [False, True]
    package.edit("_util/kernels/private/dispatchers.py", '"internal"', '"private"')
    assert package.run() == (21, False)


def test_another_processor_gets_code_of_its_own(package):
    package.run()
    assert package.run(NUMBA_CPU_NAME="generic") == (21, False)
    assert package.run() == (21, True)


@pytest.mark.parametrize(
    "change",
    [
        "numba.version_info = numba.version_info._replace(short=(9, 0))",
        "del numba.core.caching.NullCache",
        "del numba.core.cpu.CPUContext.__mro__[1].insert_user_function",
    ],
)
def test_without_numbas_private_parts_kernels_are_compiled_and_cached_as_usual(package, change):
    undo = "base.insert_user_function = insert\nnumba.core.caching.NullCache = null"
    preamble = f"""import numba
base = numba.core.cpu.CPUContext.__mro__[1]
insert, null = base.insert_user_function, numba.core.caching.NullCache
{change}
from euclid_planner._util.kernels import private
assert not private.is_usable()
{undo}  # which numba itself has not done without
"""
    package.edit("outer.py", "from far.inner", preamble + "from far.inner")
    assert [package.run() for _ in range(2)] == [(21, False), (21, True)]


def test_the_install_allows_no_numba_that_the_private_parts_were_not_tried_with():
    bound = f"{private.NEWEST_NUMBA[0]}.{private.NEWEST_NUMBA[1] + 1}"
    assert any(line.startswith("numba") and f"<{bound}" in line for line in requires(PACKAGE))
    assert private.is_usable()


def test_without_a_home_the_cache_is_in_a_private_folder(package):
    assert [package.run(HOME=os.devnull)[1] for _ in range(2)] == [False, True]
    assert list(package.folder.glob("cache-*/euclid_planner/total-*"))


def test_processes_that_start_together_leave_a_whole_cache_that_heals_when_damaged(package):
    together = [package.start() for _ in range(3)]
    assert {process.communicate()[0].split()[0] for process in together} == {"21"}
    assert package.run() == (21, True)
    (file,) = (package.home / ".cache" / "euclid_planner").iterdir()
    whole = file.read_bytes()
    for damaged in (b"", whole[:-9], whole[:999] + whole[999:][::-1]):
        file.write_bytes(damaged)
        assert package.run() == (21, False)
    assert package.run() == (21, True)


def test_exported_kernels_serve_a_user_with_an_empty_home(package):
    installed = package.folder / "compiled"
    cache = "from euclid_planner._util.kernels.private import cache\n"
    script = f"{cache}cache.INSTALLED = type(cache.INSTALLED)({str(installed)!r})\n"
    script += FILES["outer.py"]
    (package.folder / "outer.py").write_text(f"{script}\ncache.export(cache.INSTALLED)")
    package.run()
    package.edit("constants.py", "FACTOR = 2", "FACTOR = 3")
    package.run()
    assert len(list(installed.iterdir())) == 1  # neither the stale version nor the subroutine
    (package.folder / "outer.py").write_text(script)
    assert package.run(HOME=str(package.folder / "empty")) == (31, True)


CTRL_C_IN_A_CALLBACK = """
import signal, sys
def press(frame, event, _):
    if frame.f_code.co_name == "_raw_object_cache_{}":
        signal.raise_signal(signal.SIGINT)
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.setprofile(press)
try:
    total(Pair(one=10, two=1))
except KeyboardInterrupt:
    print(signal.SIGINT.value)
print("""


@pytest.mark.parametrize("callback", ["getbuffer", "notify"])
def test_ctrl_c_while_llvm_compiles_or_loads_is_raised_and_spoils_no_kernel(package, callback):
    package.edit("outer.py", "print(", CTRL_C_IN_A_CALLBACK.format(callback))
    assert package.run() == (signal.SIGINT, 21, False)
    assert package.run() == (signal.SIGINT, 21, True)


@inlined
def _halved(number):
    return number / 2


@kernel
def _mean(one, other):
    return _halved(one) + _halved(other) + _halved(0)


def test_a_kernel_can_be_called_from_python_after_another_has_called_it():
    assert (_mean(1, 2), _halved(5)) == (1.5, 2.5)


def test_after_the_warm_up_no_mission_in_2d_or_3d_needs_another_kernel_and_none_returns_an_array():
    command = [sys.executable, "-m", "support.variety"]
    run = subprocess.run(command, cwd=ROOT / "test", capture_output=True, text=True)
    assert run.stdout == "[] []\n", run.stderr
