"""A report in a few words, for the alarms of other programs."""

from rtraim.monitor.report import Note, Reason, Report, Status

_SPOOFED = frozenset((Reason.SPOOFING_AFFIRMED, Reason.SPOOFING_SUSPECTED))


def is_spoofed(report: Report) -> bool:
    """Enough for an alert."""
    return not _SPOOFED.isdisjoint(report.reasons)


def interference(report: Report) -> str | None:
    """The graver of what the receiver's detectors and ours have found."""
    if report.spoofing in ("warning", "critical") or is_spoofed(report):
        return "spoofing"
    if report.jamming in ("warning", "critical") or Note.JAMMING_SUSPECTED in report.notes:
        return "jamming"
    return None


def headline(report: Report) -> str:
    """Such as `alert: fault not excluded` or `safe, jamming`."""
    text = f"{report.status}"
    if report.status is not Status.SAFE and report.reasons:
        text += f": {report.reasons[0].replace('_', ' ')}"
    found = interference(report)
    return f"{text}, {found}" if found and found not in text else text
