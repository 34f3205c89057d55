"""The options that several commands share. One left at None keeps the library's default."""

from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any, TypeVar

from rtraim.cli.config_file import use_config_file, with_configured_terms
from rtraim.cli.signatures import Declaration
from rtraim.cli.writing import tell
from rtraim.errors import ConfigError, normal_key
from rtraim.files.settings import load_support_data
from rtraim.files.values import parse_number
from rtraim.integrity.operations import Operation
from rtraim.integrity.settings import Continuity, Estimator, Exclusion, HplMethod, ModeOrder
from rtraim.integrity.support_data import PRESETS, SupportData
from rtraim.monitor.settings import Config, Position, Ranging
from rtraim.ranging.error_model import Environment
from rtraim.simulation.faults import FAULT_HELP, Injection

_Value = TypeVar("_Value")
_DEFAULTS = Config()


def option(text: str, *flags: str, **more: Any) -> Any:
    return Declaration(True, text, flags, more)


def argument(text: str, metavar: str) -> Any:
    return Declaration(False, text, (), {"metavar": metavar})


def _choice(text: str, kind: Iterable[str], default: str) -> Any:
    return option(f"{text}: {', '.join(kind)}.", metavar="NAME", show_default=default)


def _cap(text: str, key: str) -> Any:
    return option(text, metavar="N", show_default=str(getattr(_DEFAULTS, key)))


def parsed(flag: str, parse: Callable[[str], _Value], text: str) -> _Value:
    try:
        return parse(text)
    except ValueError as error:
        raise ConfigError(f"{flag}: {error}") from None


@dataclass(frozen=True)
class MethodOptions:
    TITLE = "Limits and methods"

    config: Annotated[
        Path | None, option("A TOML file of options.", metavar="FILE", is_eager=True, callback=use_config_file)
    ] = None
    operation: Annotated[str | None, _choice("Limits and risk budgets", Operation, "rnp0.1")] = None
    risk: Annotated[
        float | None, option("The integrity risk over the exposure time.", metavar="P", show_default="the operation's")
    ] = None
    hal_m: Annotated[float | None, option("Horizontal alert limit.", "--hal", metavar="METRES")] = None
    val_m: Annotated[float | None, option("Vertical alert limit.", "--val", metavar="METRES")] = None
    hpl: Annotated[str | None, _choice("HPL method", HplMethod, "direct; disc for harbour")] = None
    exposure_bound: Annotated[
        bool | None,
        option("The exposure refinement.", "--exposure-bound/--no-exposure-bound", show_default="on for lpv200"),
    ] = None
    estimator: Annotated[str | None, _choice("Position estimator", Estimator, "least-squares")] = None
    mode_order: Annotated[str | None, _choice("Which fault modes come first", ModeOrder, "size")] = None


@dataclass(frozen=True)
class SkyOptions:
    TITLE = "Satellites and their errors"

    isd: Annotated[
        str | None,
        option(f"Support data: {', '.join(PRESETS)} or a TOML file.", metavar="NAME|FILE", show_default="default"),
    ] = None
    exclusion: Annotated[str | None, _choice("What may be excluded", Exclusion, "all, but not in coverage")] = None
    environment: Annotated[str | None, _choice("Error model", Environment, "open-sky; airborne to plan a flight")] = (
        None
    )
    error_model: Annotated[
        list[str] | None,
        option("Change a term of the error model.", metavar="KEY=VALUE", callback=with_configured_terms),
    ] = None
    mask_deg: Annotated[float | None, option("Elevation mask.", metavar="DEGREES", show_default="5")] = None
    ranging: Annotated[
        str | None, _choice("How bands are used", Ranging, "uncombined; iono-free if airborne or lpv200")
    ] = None
    constellations: Annotated[
        str | None, option("Which to use.", metavar="LETTERS", show_default="G,E,C,R,J; G,E if iono-free")
    ] = None


@dataclass(frozen=True)
class MonitorOptions:
    TITLE = "The monitor"

    allow_unhealthy_l5: Annotated[
        bool | None, option("Use GPS L5 although it is broadcast as unhealthy.", "--allow-unhealthy-l5")
    ] = None
    apply_ism: Annotated[bool | None, option("Apply broadcast support data (untested on air).", "--apply-ism")] = None
    hold_s: Annotated[
        float | None, option("How long an exclusion outlasts its fault.", metavar="SECONDS", show_default="60")
    ] = None
    max_satellites: Annotated[
        int | None,
        _cap("Past this cap, the least helpful are dropped.", "max_satellites"),
    ] = None
    max_fault_modes: Annotated[
        int | None,
        _cap("Past this cap, they count as not monitored.", "max_fault_modes"),
    ] = None
    max_solver_iterations: Annotated[
        int | None,
        _cap("At this cap, the level is higher.", "max_solver_iterations"),
    ] = None
    max_exclusion_trials: Annotated[int | None, _cap("At this cap, there is an alert.", "max_exclusion_trials")] = None
    max_position_iterations: Annotated[
        int | None,
        _cap("At this cap, there is no fix.", "max_position_iterations"),
    ] = None
    spoofing_guard: Annotated[
        bool | None, option("Alert on signs of spoofing.", "--spoofing-guard/--no-spoofing-guard", show_default="on")
    ] = None
    date: Annotated[str | None, option("For RTCM that does not state its week.", metavar="YYYY-MM-DD")] = None
    allow_late_nav: Annotated[
        bool | None, option("Use sets from --nav that are stamped too late.", "--allow-late-nav")
    ] = None
    position: Annotated[str | None, _choice("Whose position is reported and bounded", Position, "own")] = None
    detail: Annotated[bool | None, option("Add each tracked satellite to JSON Lines.", "--detail")] = None


@dataclass(frozen=True)
class OutputOptions:
    TITLE = "Outputs"

    jsonl: Annotated[list[str] | None, option("JSON Lines to a file or -.", metavar="DEST")] = None
    csv: Annotated[list[str] | None, option("CSV to a file or -.", metavar="DEST")] = None
    nmea: Annotated[
        list[str] | None,
        option("NMEA to a file, -, a serial device, tcp://HOST:PORT (we listen) or udp://HOST:PORT.", metavar="DEST"),
    ] = None
    nmea_baud: Annotated[
        int, option("For a serial NMEA or Signal K device.", metavar="BAUD", min=300, max=4_000_000, show_default=True)
    ] = 38_400
    nmea_unsafe_positions: Annotated[
        bool, option("Fill in NMEA positions that are not safe.", "--nmea-unsafe-positions")
    ] = False
    geoid_m: Annotated[
        float | None, option("The geoid's height here, for altitudes.", metavar="METRES", show_default="EGM96's")
    ] = None
    signalk: Annotated[list[str] | None, option("Signal K deltas, to a DEST as for --nmea.", metavar="DEST")] = None
    mavlink: Annotated[list[str] | None, option("MAVLink 2, to a DEST as for --nmea.", metavar="DEST")] = None
    mavlink_baud: Annotated[
        int, option("For a serial MAVLink device.", metavar="BAUD", min=300, max=4_000_000, show_default=True)
    ] = 57_600
    mavlink_system: Annotated[
        int, option("The vehicle's MAVLink system id.", metavar="ID", min=1, max=255, show_default=True)
    ] = 1
    mavlink_integrity: Annotated[
        bool, option("Also send GNSS_INTEGRITY, which can hide the autopilot's own.", "--mavlink-integrity")
    ] = False


ContinuityRule = Annotated[str, _choice("With disc, the rule for availability", Continuity, "each")]
NavigationFiles = Annotated[list[Path] | None, option("A RINEX navigation file.", "--nav", metavar="FILE")]
Faults = Annotated[list[str] | None, option(f"Add a fault: {FAULT_HELP}.", "--inject", metavar="FAULT")]
OutputFile = Annotated[Path, option("The file to write, or -.", "-o", "--output", metavar="FILE")]


def make_config(*groups: MethodOptions | SkyOptions | MonitorOptions, **defaults: Any) -> Config:
    given = {key: value for group in groups for key, value in asdict(group).items() if value is not None}
    given.pop("config", None)
    if "isd" in given:
        given["isd"] = _support_data(given["isd"])
    terms = (text.partition("=") for text in given.pop("error_model", ()))
    error_model = {normal_key(key): parsed(f"--error-model {key}", parse_number, value) for key, _, value in terms}
    return Config(**defaults | given, error_model=error_model)


def settings_files(methods: MethodOptions, sky: SkyOptions) -> list[str | Path]:
    """Inputs too, which no output may overwrite."""
    return [path for path in (methods.config, sky.isd) if path]


def warn_of_idle_faults(faults: Iterable[Injection], felt: set[Injection]) -> None:
    """Or one would pass for a fault that the monitor missed."""
    for fault in faults:
        if fault not in felt:
            tell(f"rtraim: the fault on {fault.target} changed nothing; name a satellite that is tracked at that time")


def _support_data(name: str) -> str | SupportData:
    if name.lower() in PRESETS:
        return name.lower()
    if not Path(name).exists():
        raise ConfigError(f"--isd {name} is neither a file nor a preset ({', '.join(PRESETS)}); check the spelling")
    return load_support_data(name)
