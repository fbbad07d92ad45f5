"""Robots on a site with a task, whether or not they fit its waypoints."""

from dataclasses import fields

from .._util.arrays import Ints
from ..errors import InputError
from .robots import Robots
from .site.site import Site
from .task import Task


class Scenario:
    """What the planner's own steps, the certificate and a live fleet work on.

    A `Mission` promises more. Here a door may have shut on a waypoint, or two robots may have been
    pushed together. The parts' values can also be read by their own names, as `radius`.
    """

    site: Site
    robots: Robots
    task: Task
    names: tuple[str, ...]

    def __init__(self, site: Site, robots: Robots, task: Task) -> None:
        if robots.names != task.names or not site.dimension == robots.dimension == task.dimension:
            raise InputError("the site, the robots and the task differ in names or dimension")
        vars(self).update(site=site, robots=robots, task=task)
        for part in (site, robots, task):
            vars(self).update({one.name: getattr(part, one.name) for one in fields(part)})

    @property
    def dimension(self) -> int:
        return self.task.dimension

    @property
    def has_headings(self) -> bool:
        """Whether its plans have yaws."""
        return self.task.yaws is not None or bool(self.robots.is_steered.any())

    def having(
        self, site: Site | None = None, robots: Robots | None = None, task: Task | None = None
    ) -> "Scenario":
        """With some parts replaced."""
        return Scenario(site or self.site, robots or self.robots, task or self.task)

    def only(self, kept: Ints) -> "Scenario":
        """With these of the robots, in this order."""
        return Scenario(self.site, self.robots.only(kept), self.task.only(kept))
