"""The grids (`.map`) and scenarios (`.scen`) of the MovingAI pathfinding benchmarks.

Cells are 1 m wide, and the one in column x and row y has its centre at (x + 0.5, y + 0.5).
"""

import re
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

import numpy as np

from ..._util.wording import counted, listing, quoted
from ...errors import InputError
from ...model.site.occupancy import OccupancyMap, check_cell_count
from ..files import is_file, naming, read_text

RADIUS = 0.35  # m, as in docs/benchmarks.md
PASSABLE, BLOCKED = ".GS", "@OTW"
_HEADER = re.compile(
    r"\s*type\s+\S+\s+((?:(?:height|width)\s+[0-9]{1,9}\s+){2})map[^\S\n]*\n", re.I
)
_AGENT = re.compile(r"[0-9]+\s+(\S.*?)" + r"\s([0-9]{1,9})" * 6 + r"\s\S+")


class _Agent(NamedTuple):
    line: int
    map: str
    size: tuple[int, ...]  # width and height of the map
    cells: tuple[tuple[int, ...], ...]  # start and goal


def parse_grid(text: str) -> OccupancyMap:
    header = _HEADER.match(text)
    sizes = dict(re.findall(r"(\w+)\s+(\d+)", header[1].lower())) if header else {}
    if not header or len(sizes) != 2:
        raise InputError("a MovingAI map starts with the lines type, height, width and map")
    height, width = int(sizes["height"]), int(sizes["width"])
    check_cell_count(height, width)
    lines = enumerate(text[header.end() :].split("\n"), header[0].count("\n") + 1)
    rows = {number: row for number, line in lines if (row := line.strip())}
    if len(rows) != height:
        raise InputError(f"the height is {height}, but the map has {counted(len(rows), 'row')}")
    for number, row in rows.items():
        if unknown := set(row) - set(PASSABLE + BLOCKED):
            known = listing(list(PASSABLE + BLOCKED), "or")
            raise InputError(f"line {number}: a cell must be {known}, not {quoted(min(unknown))}")
        if len(row) != width:
            raise InputError(f"line {number}: the width is {width}, but this row has {len(row)}")
    cells = np.frombuffer("".join(rows.values()).encode(), np.uint8).reshape(height, width)
    return OccupancyMap(np.isin(cells, list(BLOCKED.encode())), 1.0)


def parse_scenario(text: str, folder: Path, count: int | None) -> dict[str, Any]:
    """The first `count` agents, or all, as the keys of a mission. `folder` holds the scenario."""
    agents = _agents(text)
    if count is not None and (type(count) is not int or not 1 <= count <= len(agents)):
        raise InputError(f"agents must be from 1 to the scenario's {len(agents)}, not {count}")
    agents = agents[:count]
    with naming(path := _find_map(agents[0].map, folder)):
        grid = parse_grid(read_text(path))
    for agent in agents:
        with naming(f"line {agent.line}"):
            _check(agent, agents[0].map, grid)
    robots = [
        {"name": f"r{index}", "waypoints": [[x + 0.5, y + 0.5] for x, y in agent.cells]}
        for index, agent in enumerate(agents)
    ]
    return {"radius": RADIUS, "map": grid, "robots": robots}


def _agents(text: str) -> list[_Agent]:
    lines = [(n, " ".join(line.split())) for n, line in enumerate(text.split("\n"), 1)]
    lines = [(number, line) for number, line in lines if line]
    if not lines or lines[0][1].lower() not in ("version 1", "version 1.0"):
        raise InputError("a MovingAI scenario starts with the line 'version 1'")
    if len(lines) == 1:
        raise InputError("the scenario has no agents")
    return [_agent(number, line) for number, line in lines[1:]]


def _agent(number: int, line: str) -> _Agent:
    if not (match := _AGENT.fullmatch(line)):
        raise InputError(
            f"line {number}: expected bucket, map, width, height, start x and y, goal x and y,"
            f" and length, not {quoted(line)}"
        )
    values = tuple(map(int, match.groups()[1:]))
    return _Agent(number, match[1], values[:2], (values[2:4], values[4:]))


def _find_map(named: str, folder: Path) -> Path:
    """The benchmarks come as one archive of maps and others of scenarios, unpacked side by side."""
    name, above = PureWindowsPath(named).name, folder.resolve().parent
    folders = [folder, above, above / "maps", above / "mapf-map"]
    for path in [folder / named, *(place / name for place in folders)]:
        if is_file(path):
            return path
    raise InputError(f"its map {quoted(name)} is not in {listing(list(map(str, folders)), 'or')}")


def _check(agent: _Agent, name: str, grid: OccupancyMap) -> None:
    height, width = grid.blocked.shape
    if agent.map != name:
        raise InputError(f"this agent is on {agent.map}, but the first is on {name}")
    if agent.size != (width, height):
        raise InputError(
            f"{name} has {width} x {height} cells, not {agent.size[0]} x {agent.size[1]}"
        )
    for end, (x, y) in zip(("start", "goal"), agent.cells, strict=True):
        if x >= width or y >= height or grid.blocked[y, x]:
            raise InputError(f"the {end} ({x}, {y}) is not a passable cell of {name}")
