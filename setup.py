"""Builds the Python package, its compiled kernels and, where ROS is present, the interfaces.

colcon does not look for one package inside another, so `interfaces/` is built here with CMake
and installed as data files.
"""

import os
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from pathlib import Path
from subprocess import PIPE, check_call, run
from sysconfig import get_python_version
from xml.etree import ElementTree

from setuptools import Distribution, find_packages, setup
from setuptools.command.build_ext import build_ext

NAME = "euclid_planner"
ROOT = Path(__file__).resolve().parent
MANIFEST = ElementTree.parse(ROOT / "package.xml")
GENERATORS = find_spec("rosidl_adapter")
WITH_INTERFACES = GENERATORS is not None and not os.environ.get("EUCLID_PLANNER_NO_INTERFACES")
WITH_KERNELS = not os.environ.get("EUCLID_PLANNER_NO_KERNELS")
OLDEST_NUMBA, TOO_NEW_NUMBA = (0, 58), (0, 69)

HAS_WHEELS = "sys_platform == 'linux' and platform_machine == 'x86_64' and python_version < '3.15'"
ROS_WHEELS = [
    "ros-rclpy[fastrtps]==9.1.2",
    "ros-diagnostic-msgs==5.5.1",
    "ros-nav-msgs==5.5.1",
    "ros-rosgraph-msgs==2.3.0",
    "ros-std-srvs==5.5.1",
    "ros-trajectory-msgs==5.5.1",
    "ros-visualization-msgs==5.5.1",
]

CONSOLE = ["fastapi>=0.92", "prometheus-client>=0.16", "uvicorn>=0.17"]

# Run with the folder to fill, and then folders for the packages that the interpreter lacks.
PRECOMPILE = f"""
import pathlib, sys
sys.path += sys.argv[2:]
import numba
if not {OLDEST_NUMBA} <= numba.version_info.short < {TOO_NEW_NUMBA}:
    sys.exit("numba " + numba.__version__ + " will not do")
from euclid_planner._util.kernels.private import cache
from euclid_planner.fleet import precompilation as fleet_kernels
from euclid_planner.planning.precompilation import precompile, warm_up
precompile(others=[fleet_kernels.warm_up])
warm_up()
fleet_kernels.warm_up()
cache.export(pathlib.Path(sys.argv[1]))
"""


class CompiledDistribution(Distribution):
    """Makes setuptools run `build_ext` and install data files, in editable installs too."""

    def has_ext_modules(self) -> bool:
        return WITH_INTERFACES or WITH_KERNELS

    def has_data(self) -> bool:
        return True


class Compile(build_ext):
    """Compiles the kernels and the interfaces side by side."""

    def run(self) -> None:
        steps = {self.compile_kernels: WITH_KERNELS, self.build_interfaces: WITH_INTERFACES}
        with ThreadPoolExecutor() as pool:
            for future in [pool.submit(step) for step, is_wanted in steps.items() if is_wanted]:
                future.result()

    def compile_kernels(self) -> None:
        """Fills the folder that the package's cache looks in first. A failure only warns."""
        package = (ROOT if self.inplace else Path(self.build_lib).resolve()) / NAME
        command = [sys.executable, "-c", PRECOMPILE, package / "_util/kernels/compiled", *sys.path]
        cache = {"NUMBA_CACHE_DIR": str(Path(self.build_temp).resolve() / "kernels")}
        for environment in environments_with_numba():
            attempt = run(
                command, cwd=ROOT, env=cache | environment, stderr=PIPE, text=True, errors="replace"
            )
            if attempt.returncode == 0:
                return
        self.warn(f"the kernels will be compiled on first use, as this failed:\n{attempt.stderr}")

    def build_interfaces(self) -> None:
        """Builds into a staging prefix, and adds what lands there to the data files."""
        build = Path(self.build_temp).resolve() / "interfaces"
        stage = build / "stage"
        environment = dict(os.environ)
        ros_prefix = str(Path(GENERATORS.origin).parents[4])
        for key in ("AMENT_PREFIX_PATH", "CMAKE_PREFIX_PATH"):
            environment[key] = os.pathsep.join(filter(None, [environment.get(key), ros_prefix]))
        options = [
            f"-DPython3_EXECUTABLE={sys.executable}",
            f"-DPYTHON_EXECUTABLE={sys.executable}",  # its name on Humble
            # Beside the package. Humble would choose local/lib/python3.10/dist-packages.
            f"-DPYTHON_INSTALL_DIR=lib/python{get_python_version()}/site-packages",
            f"-DCMAKE_INSTALL_PREFIX={stage}",
            "-DBUILD_TESTING=OFF",
            "--no-warn-unused-cli",
        ]
        # pip builds in a new environment each time, which an old cache would not point to.
        (build / "CMakeCache.txt").unlink(missing_ok=True)
        for arguments in (
            ["-S", ROOT / "interfaces", "-B", build, *options],
            ["--build", build, "--parallel", str(os.cpu_count() or 1)],
            ["--install", build],
        ):
            check_call(["cmake", *arguments], env=environment)
        self.distribution.data_files += [
            (str(file.parent.relative_to(stage)), [str(file)])
            for file in sorted(stage.rglob("*"))
            if file.is_file() and file.suffix != ".pyc"
        ]


def environments_with_numba() -> list[dict[str, str]]:
    """Where the numba that will run the kernels may be found, the likeliest first.

    pip builds with the target's interpreter, but hides its packages by two variables. Where the
    target has no numba that will do, pip is about to install the one that it fetched for the build.
    """
    own = dict(os.environ)
    if "pip-build-env" not in own.get("PYTHONPATH", ""):
        return [own]
    return [{key: own[key] for key in own.keys() - {"PYTHONPATH", "PYTHONNOUSERSITE"}}, own]


def files_in(folder: str) -> list[str]:
    return [f"{folder}/{file.name}" for file in sorted((ROOT / folder).iterdir()) if file.is_file()]


setup(
    name=NAME,
    version=MANIFEST.findtext("version"),
    description=MANIFEST.findtext("description"),
    license=MANIFEST.findtext("license"),
    python_requires=">=3.10",
    packages=find_packages(include=[NAME, f"{NAME}.*"]),
    package_data={
        NAME: ["py.typed"],
        f"{NAME}.console": ["page/*"],
        f"{NAME}.ros.transport": ["fastdds.xml"],
        f"{NAME}.views": ["page.*"],
    },
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
        *((f"share/{NAME}/{name}", files_in(name)) for name in ("config", "examples", "launch")),
        (f"lib/{NAME}", files_in("scripts")),
    ],
    install_requires=[
        "beautifulsoup4>=4.10",  # to decode text
        "matplotlib>=3.5",
        "numba>={}.{},<{}.{}".format(*OLDEST_NUMBA, *TOO_NEW_NUMBA),
        "numpy>=1.24",
        "pillow>=9",
        "PyYAML>=5.4",
        "scipy>=1.10",
        "shapely>=2",
    ],
    extras_require={
        "ros": [*(f"{wheel}; {HAS_WHEELS}" for wheel in ROS_WHEELS), *CONSOLE],
        "console": CONSOLE,
        "geo": ["pyproj"],  # for Open-RMF buildings in WGS 84
        "vda5050": ["paho-mqtt>=1.6"],
        "test": ["hypothesis", "mujoco", "paho-mqtt>=1.6", "pyproj", "pytest", *CONSOLE],
        "benchmark": ["pyrvo"],
        "dev": ["import-linter>=2.6", "mypy", "playwright", "pytest-xdist", "ruff", "types-PyYAML"],
    },
    entry_points={"console_scripts": [f"euclid-planner = {NAME}.cli:script"]},
    distclass=CompiledDistribution,
    cmdclass={"build_ext": Compile},
    zip_safe=False,
)
