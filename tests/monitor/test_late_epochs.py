"""Epochs that come after newer ones."""

from rtraim.simulation.faults import parse_fault
from tests.support.logs import monitor, simulate


def test_they_do_not_end_the_hold_of_an_exclusion(kernel, monkeypatch):
    monkeypatch.setenv("RTRAIM_KERNEL", kernel.name)
    epochs = simulate(30, faults=(parse_fault("G05:step=300@20..25"),))
    # Instants that were safe are not solved again, so the limit is one that none meets.
    reports = monitor([*epochs[:24], *epochs[15:18], *epochs[26:]], hal_m=1, spoofing_guard=False)
    assert reports[23].excluded == reports[26].excluded == reports[-1].excluded == ("G05",)
