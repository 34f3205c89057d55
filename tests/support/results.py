"""Made-up reports in their JSON form, for the report page."""

import json
import re

from rtraim.review.run import collect_run

NAMES = ("G01", "G05", "E11", "C20", "R03", "J02")


def made_report(second, detail=False, **changes):
    """`safe`, at that second after 2026-03-01T00:00:00Z."""
    report = {"schema": 1, "gps_week": 2408, "gps_tow_s": 18.0 + second, "status": "safe", "reasons": []}
    report |= {"lat_deg": 47.0, "lon_deg": 8.0, "height_m": 500.0, "hpl_m": 30.0, "vpl_m": 50.0, "hal_m": 185.0}
    report |= {"used": list(NAMES), "excluded": [], "unused": {}, "test_ratio": 0.1, "compute_ms": 0.5}
    if detail:
        figures = {"cn0_dbhz": 45.0, "signals": ["L1"], "residual_m": 0.5, "sigma_m": 2.0, "state": "used"}
        report["satellites"] = [
            figures | {"name": name, "azimuth_deg": 90.0 * index % 360, "elevation_deg": 10.0 + 14 * index}
            for index, name in enumerate(NAMES)
        ]
    return report | changes


def run_of(reports, truth=None):
    return collect_run((("a line", report) for report in reports), truth)


def text_and_figures(page):
    text, figures = re.match(r'(.*?)<script type="application/json" id="figures">(.*?)</script>', page, re.S).groups()
    return text, json.loads(figures)
