"""A report in a few words, for the alarms of other programs."""

from rtraim.monitor.report import Report, Status


def interference(report: Report) -> str | None:
    """The graver of what the receiver's detectors and ours have found."""
    if report.spoofing in ("warning", "critical") or any(word.startswith("spoofing") for word in report.reasons):
        return "spoofing"
    if report.jamming in ("warning", "critical") or any(word.startswith("jamming") for word in report.notes):
        return "jamming"
    return None


def headline(report: Report) -> str:
    """Such as `alert: fault not excluded` or `safe, jamming`."""
    text = f"{report.status}"
    if report.status is not Status.SAFE and report.reasons:
        text += f": {report.reasons[0].replace('_', ' ')}"
    found = interference(report)
    return f"{text}, {found}" if found and found not in text else text
