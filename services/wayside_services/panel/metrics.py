"""The railway's health, for Prometheus. Each figure is as its own process last reported it."""

from collections.abc import Iterator, Sequence

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from wayside.runtime.observer import Observer


class RailwayMetrics(Collector):
    """`devices` are those that should be running, so that one that never started shows too."""

    def __init__(self, observer: Observer, devices: Sequence[str]) -> None:
        self._observer = observer
        self._devices = devices

    def collect(self) -> Iterator[Metric]:
        observer = self._observer
        reports = {name: health.report for name, health in sorted(observer.hosts.copy().items())}
        alive = {name: report for name, report in reports.items() if observer.is_alive(name)}
        yield GaugeMetricFamily("wayside_bus_up", "The site clock is heard.", observer.live)
        judged = any(report.hazards is not None for report in alive.values())
        yield GaugeMetricFamily("wayside_referee_up", "A referee's process is heard.", judged)

        devices = GaugeMetricFamily(
            "wayside_device_up", "A process that is heard runs this device.", labels=["device"]
        )
        hosted = {device for report in alive.values() for device in report.devices}
        for device in self._devices:
            devices.add_metric([device], device in hosted)
        yield devices

        processes = GaugeMetricFamily(
            "wayside_process_up", "This process is heard.", labels=["process"]
        )
        timeouts = CounterMetricFamily(
            "wayside_timeouts", "Inputs that were alive and fell silent.", labels=["process"]
        )
        rejected = CounterMetricFamily(
            "wayside_rejected_frames", "Frames that were refused.", labels=["process", "reason"]
        )
        hazards = CounterMetricFamily(
            "wayside_hazards", "Hazards that the referee has found.", labels=["process"]
        )
        kinds = CounterMetricFamily(
            "wayside_hazards_by_kind", "The same, by kind.", labels=["process", "kind"]
        )
        for name, report in reports.items():
            # A console comes and goes, and its going is no failure.
            if report.devices:
                processes.add_metric([name], name in alive)
            timeouts.add_metric([name], report.timeouts)
            for reason, count in sorted(report.rejected.items()):
                rejected.add_metric([name, reason], count)
            # With no referee there is no count, since a zero would pass for safety.
            if report.hazards is not None:
                hazards.add_metric([name], sum(report.hazards.values()))
                for kind, count in sorted(report.hazards.items()):
                    kinds.add_metric([name, kind], count)
        yield from (processes, timeouts, rejected, hazards, kinds)
