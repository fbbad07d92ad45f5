"""Builds the Python package and, where ROS is present, the interfaces along with it.

colcon does not look for one package inside another, so `interfaces/` is built here with CMake
and installed as data files.
"""

import os
import sys
from importlib.util import find_spec
from pathlib import Path
from subprocess import check_call
from xml.etree import ElementTree

from setuptools import Distribution, find_packages, setup
from setuptools.command.build_ext import build_ext

NAME = "euclid_planner"
ROOT = Path(__file__).resolve().parent
MANIFEST = ElementTree.parse(ROOT / "package.xml")
GENERATORS = find_spec("rosidl_adapter")
WITH_INTERFACES = GENERATORS is not None and not os.environ.get("EUCLID_PLANNER_NO_INTERFACES")

HAS_WHEELS = "sys_platform == 'linux' and platform_machine == 'x86_64' and python_version < '3.15'"
ROS_WHEELS = [
    "ros-rclpy[fastrtps]==9.1.2",
    "ros-nav-msgs==5.5.1",
    "ros-rosgraph-msgs==2.3.0",
    "ros-std-srvs==5.5.1",
    "ros-trajectory-msgs==5.5.1",
    "ros-visualization-msgs==5.5.1",
]


class RosDistribution(Distribution):
    """Makes setuptools run `build_ext` and install data files, in editable installs too."""

    def has_ext_modules(self) -> bool:
        return WITH_INTERFACES

    def has_data(self) -> bool:
        return True


class BuildInterfaces(build_ext):
    """Builds `interfaces/` into a staging prefix, and adds what lands there to the data files."""

    def run(self) -> None:
        if not WITH_INTERFACES:
            return
        build = Path(self.build_temp).resolve() / "interfaces"
        stage = build / "stage"
        environment = dict(os.environ)
        ros_prefix = str(Path(GENERATORS.origin).parents[4])
        for key in ("AMENT_PREFIX_PATH", "CMAKE_PREFIX_PATH"):
            environment[key] = os.pathsep.join(filter(None, [environment.get(key), ros_prefix]))
        options = [
            f"-DPython3_EXECUTABLE={sys.executable}",
            f"-DCMAKE_INSTALL_PREFIX={stage}",
            "-DBUILD_TESTING=OFF",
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


def files_in(folder: str) -> list[str]:
    return [f"{folder}/{file.name}" for file in sorted((ROOT / folder).iterdir()) if file.is_file()]


setup(
    name=NAME,
    version=MANIFEST.findtext("version"),
    description=MANIFEST.findtext("description"),
    license=MANIFEST.findtext("license"),
    python_requires=">=3.10",
    packages=find_packages(include=[NAME, f"{NAME}.*"]),
    package_data={NAME: ["py.typed"], f"{NAME}.views": ["page.*"]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
        *((f"share/{NAME}/{name}", files_in(name)) for name in ("config", "examples", "launch")),
        (f"lib/{NAME}", files_in("scripts")),
    ],
    install_requires=[
        "matplotlib>=3.6",
        "numba>=0.58",
        "numpy>=1.24",
        "pillow>=9",
        "PyYAML>=5.4",
        "scipy>=1.10",
    ],
    extras_require={
        "ros": [f"{wheel}; {HAS_WHEELS}" for wheel in ROS_WHEELS],
        "test": ["hypothesis", "mujoco", "pytest"],
        "benchmark": ["pyrvo"],
        "dev": ["import-linter>=2.6", "mypy", "pytest-xdist", "ruff", "types-PyYAML"],
    },
    entry_points={"console_scripts": [f"euclid-planner = {NAME}.cli:script"]},
    distclass=RosDistribution,
    cmdclass={"build_ext": BuildInterfaces},
    zip_safe=False,
)
