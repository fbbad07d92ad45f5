"""What has been closed, opened or received since a mission was read."""

from dataclasses import replace
from typing import Any

from ...model.scenario import Scenario
from ...model.site.lanes import Lane
from ...model.site.occupancy import joined
from ...model.site.site import Site
from .. import membership
from ..closures import Passage, lanes_and_zones
from ..coordinator import Coordinator


class SiteChanges:
    """They last beyond a coordinator's life."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._own_masks: dict[str, Any] = {"keep_out": site.keep_out, "speed_mask": site.speed_mask}
        self._grids: dict[str, Any] = {"map": site.map, "keep_out": None, "speed_mask": None}
        self.closed_zones = frozenset(name for name, zone in site.zones.items() if zone.closed)
        self._closed_lanes: set[int] = set()

    @property
    def closed_lanes(self) -> tuple[Lane, ...]:
        return tuple(self._site.lanes[index] for index in sorted(self._closed_lanes))

    def set_closed(self, passage: Passage, is_closed: bool) -> bool:
        """Returns whether that is news. Raises InputError."""
        lanes, zones = lanes_and_zones(self._site, passage)
        before = self.closed_zones, set(self._closed_lanes)
        names = {list(self._site.zones)[zone] for zone in zones}
        self.closed_zones = self.closed_zones | names if is_closed else self.closed_zones - names
        (self._closed_lanes.update if is_closed else self._closed_lanes.difference_update)(lanes)
        return before != (self.closed_zones, self._closed_lanes)

    def with_grid(self, mission: Scenario, key: str, grid: Any) -> Scenario:
        """The very same mission, if the grid has the same cells as the last. Raises InputError."""
        if not grid.is_same(self._grids[key]):
            whole, own = grid, self._own_masks
            if key in own:
                whole = joined(own[key], grid) if key == "keep_out" else (*own[key], grid)
            mission = membership.with_grid(mission, key, whole)
        self._grids[key] = grid
        return mission

    def with_own_masks(self, mission: Scenario) -> Scenario:
        """For a new coordinator, which is then told the rest by `hand_over`."""
        return mission.having(site=replace(mission.site, **self._own_masks))

    def hand_over(self, coordinator: Coordinator) -> None:
        for key in self._own_masks:
            if mask := self._grids[key]:
                getattr(coordinator, f"set_{key}")(mask)
        for name in self._site.zones:
            (coordinator.close if name in self.closed_zones else coordinator.open)(name)
        for lane in self.closed_lanes:
            coordinator.close((lane.start, lane.end))
