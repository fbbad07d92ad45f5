"""The fleet's figures for Prometheus. They name no robot, as they need no token."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from prometheus_client import CollectorRegistry, generate_latest
from prometheus_client.core import (
    CounterMetricFamily,
    GaugeMetricFamily,
    HistogramMetricFamily,
    Metric,
)
from prometheus_client.utils import floatToGoString

from ...fleet.status import PHASES
from ...journal.frames import Frame
from ...journal.statistics import Tally

CONTENT_TYPE = "text/plain; version=0.0.4"


@dataclass(eq=False)
class Metrics:
    """Of a frame, and of what `Desk.measures` gives."""

    frame: Frame
    total: Tally
    is_recorded: bool
    intervals: Mapping[float, int]
    seconds: float

    def text(self) -> bytes:
        registry = CollectorRegistry()
        registry.register(self)  # type: ignore[arg-type]
        return generate_latest(registry)

    def collect(self) -> Iterator[Metric]:
        robots, total, counts = (
            self.frame["robots"],
            self.total,
            Counter(self.frame["robots"]["phase"]),
        )
        phases = GaugeMetricFamily("euclid_robots", "Robots in each phase", labels=["phase"])
        for phase in PHASES:
            phases.add_metric([phase], counts[phase])
        errands = CounterMetricFamily("euclid_errands", "Errands that ended", labels=["outcome"])
        errands.add_metric(["arrived"], total.arrived)
        errands.add_metric(["failed"], total.failed)
        yield from (phases, errands)
        yield CounterMetricFamily("euclid_busy_seconds", "Time that robots had errands", total.busy)
        yield CounterMetricFamily("euclid_lost_seconds", "Of that, waiting or stalled", total.lost)
        yield GaugeMetricFamily(
            "euclid_longest_wait_seconds", "Of any robot now", max(robots["waited"])
        )
        yield GaugeMetricFamily(
            "euclid_stopped", "Whether the fleet is stopped", self.frame["stopped"]
        )
        yield GaugeMetricFamily(
            "euclid_journal_failing", "Whether it cannot be written", not self.is_recorded
        )
        buckets = [(floatToGoString(bound), count) for bound, count in self.intervals.items()]
        yield HistogramMetricFamily(
            "euclid_update_interval_seconds", "From one update to the next", buckets, self.seconds
        )
