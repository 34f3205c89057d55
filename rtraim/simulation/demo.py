"""The demo's scenario, and what to tell the viewer at each turn of it."""

from rtraim.simulation.attacks import Attack
from rtraim.simulation.faults import Fault
from rtraim.simulation.scenario import Scenario

DEMO = Scenario(
    duration_s=270,
    faults=(
        Fault("G05", step_m=120, start_s=60, end_s=90),
        Fault("G09", step_m=150, start_s=175, end_s=205),
        Fault("E02", step_m=-200, start_s=175, end_s=205),
        Attack("GE", jump_m=500, drown=True, start_s=220, end_s=240, loud=True),
    ),
)

STORY = {  # by the second
    0: "a simulated receiver starts cold, and waits for the satellites' navigation data",
    60: "G05's clock jumps by 120 m",
    90: "G05 is right again, but stays excluded for the hold time",
    175: "G09 and E02 fail together, which no single exclusion can mend",
    205: "both are right again",
    220: "a spoofer forges GPS and Galileo for a place 500 m away, and drowns the rest; the ranges agree perfectly",
    240: "the spoofer is switched off",
}
