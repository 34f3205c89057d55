"""Which format goes to which destinations, as the options say."""

import sys
from collections.abc import Callable
from dataclasses import dataclass

from rtraim.cli.options import OutputOptions
from rtraim.monitor.pipeline import Pipeline
from rtraim.monitor.report import Report
from rtraim.outputs.destinations import Destination, Warn, open_destination
from rtraim.outputs.formats.tabular import CSV_HEADER, csv_line, json_line


@dataclass
class Route:
    to_bytes: Callable[[Report], bytes]
    destinations: list[Destination]
    header: bytes = b""
    is_perishable: bool = False  # its reader takes what comes for the present state
    is_latched: bool = False  # and shows that state until told otherwise, so even a replay must end it


def named_outputs(options: OutputOptions) -> list[str]:
    groups = (options.nmea, options.mavlink, options.signalk, options.jsonl, options.csv)
    return [name for names in groups for name in names or ()]


def open_routes(options: OutputOptions, monitor: Pipeline, warn: Warn) -> list[Route]:
    """First those that something may be waiting for. Nothing is cleared yet, so a bad name costs no old results."""

    def opened(names: list[str], baud: int | None = None) -> list[Destination]:
        return [open_destination(name, warn, baud) for name in names]

    routes = []
    if options.nmea:
        from rtraim.outputs.formats.nmea import NmeaFormatter

        monitor.reporter.wants_quality = True
        destinations = opened(options.nmea, options.nmea_baud)
        for baud in dict.fromkeys(destination.baud for destination in destinations):  # a slow line gets less
            alike = [destination for destination in destinations if destination.baud == baud]
            routes.append(Route(NmeaFormatter(options.nmea_unsafe_positions, baud), alike, is_perishable=True))
    if options.mavlink:
        from rtraim.outputs.formats.mavlink import MavlinkFormatter

        mavlink = MavlinkFormatter(options.mavlink_system, options.mavlink_integrity)
        routes.append(
            Route(mavlink, opened(options.mavlink, options.mavlink_baud), is_perishable=True, is_latched=True)
        )
    if options.signalk:
        from rtraim.outputs.formats.signalk import SignalKFormatter

        destinations = opened(options.signalk, options.nmea_baud)
        routes.append(Route(SignalKFormatter(), destinations, is_perishable=True, is_latched=True))
    if jsonl := options.jsonl or ([] if named_outputs(options) or sys.stdout.isatty() else ["-"]):
        routes.append(Route(json_line, opened(jsonl)))
    if options.csv:
        routes.append(Route(csv_line, opened(options.csv), header=CSV_HEADER))
    return routes
