"""`rtraim simulate`."""

import os
from pathlib import Path
from typing import Annotated, Any

from rtraim.cli.options import Faults, OutputFile, option, parsed, warn_of_idle_faults
from rtraim.cli.writing import check_outputs, or_standard_output, progress_bar, tell, writing
from rtraim.files.values import parse_duration_s, parse_place, parse_time_s
from rtraim.monitor.settings import choose
from rtraim.outputs.destinations import STANDARD_OUTPUT
from rtraim.simulation.faults import parse_fault, parse_letters, parse_target
from rtraim.simulation.scenario import Scenario, SignalSet

_ALL = ",".join(Scenario.constellations)


def simulate(
    output: OutputFile,
    truth: Annotated[
        Path | None, option("Where the true positions go.", metavar="FILE", show_default="NAME.truth.csv")
    ] = None,
    duration: Annotated[str, option("Such as 90s, 15m or 24h.", metavar="TIME", show_default=True)] = "10m",
    rate: Annotated[float, option("Epochs a second.", metavar="HZ", show_default=True)] = 1.0,
    start: Annotated[str | None, option("Date and time.", metavar="UTC", show_default="2 March 2026")] = None,
    place: Annotated[str | None, option("Where.", metavar="LAT,LON[,HEIGHT]", show_default="47,8,500")] = None,
    velocity: Annotated[float, option("Drive round a circle of 500 m radius.", metavar="M/S")] = 0.0,
    signals: Annotated[str, option(f"{', '.join(SignalSet)}.", metavar="NAME", show_default=True)] = "l1-l2",
    constellations: Annotated[str, option("Which to track.", metavar="LETTERS", show_default=True)] = _ALL,
    single_band: Annotated[
        str | None, option("Track only the first band of these, such as G05,E11,R.", metavar="SATELLITES")
    ] = None,
    ionosphere: Annotated[
        float, option("The true delay over the broadcast model's.", metavar="FACTOR", show_default=True)
    ] = Scenario.ionosphere_gain,
    storm: Annotated[float, option("An ionospheric front adds this vertical delay.", metavar="METRES")] = 0.0,
    faults: Faults = None,
    seed: Annotated[int, option("The same seed gives the same log.", metavar="N", show_default=True)] = 0,
) -> None:
    """Write a simulated UBX log, and its truth."""
    from rtraim.files.tracks import TRUTH_HEADER
    from rtraim.simulation.receiver import SimulatedReceiver

    given: dict[str, Any] = {"place": parsed("--place", parse_place, place)} if place else {}
    given |= {"start_s": parsed("--start", parse_time_s, start)} if start else {}
    scenario = Scenario(
        duration_s=parsed("--duration", parse_duration_s, duration),
        rate_hz=rate,
        speed_m_s=velocity,
        signals=choose("--signals", signals, SignalSet),
        faults=tuple(map(parse_fault, faults or ())),
        seed=seed,
        constellations=parsed("--constellations", parse_letters, constellations),
        single_band=tuple(parsed("--single-band", parse_target, name) for name in single_band.split(","))
        if single_band
        else (),
        ionosphere_gain=ionosphere,
        storm_m=storm,
        **given,
    )
    beside = Path(os.devnull) if str(output) in STANDARD_OUTPUT else output.parent / f"{output.stem}.truth.csv"
    truth, receiver = truth or beside, SimulatedReceiver(scenario)
    # A log with a truth is an earlier simulation, and can be made again. Any other may be the only copy.
    check_outputs([output, truth], [], spare_recordings=not (truth.is_file() or beside.is_file()))
    with (
        writing(output),
        or_standard_output(output).open("wb") as log,
        truth.open("w") as positions,
        progress_bar(scenario.epochs) as advance,
    ):
        print(TRUTH_HEADER, file=positions)
        for epoch in receiver:
            log.write(epoch.frames)
            lat_deg, lon_deg, height_m = epoch.truth
            print(f"{epoch.week},{epoch.tow_s:.3f},{lat_deg:.9f},{lon_deg:.9f},{height_m:.4f}", file=positions)
            advance(1)
    tell(f"rtraim: wrote {scenario.epochs} simulated epochs to {output}, and their truth to {truth}")
    warn_of_idle_faults(scenario.faults, receiver.faults_felt)
