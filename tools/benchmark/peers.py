"""The kernel against sidereon. The contenders take turns, and the best time counts."""

import importlib
import timeit
from collections.abc import Callable
from dataclasses import replace

import numpy as np

import rtraim
from rtraim.gnss.frames import Geodetic, enu_axes
from rtraim.integrity.engine import Engine
from rtraim.integrity.kernel import select_kernel
from rtraim.integrity.records import LOS_ENU, VAR_ACC_M2, VAR_INT_M2
from rtraim.integrity.support_data import support_data_from_tables
from rtraim.monitor.settings import engine_settings
from tools.skies import Sky, nominal_sky

_TURNS = 7
# The ADD v3.1 problem, which is the one that sidereon solves: single faults, and no exposure time.
_SATELLITE = {"sigma_ura_m": 1.0, "sigma_ure_m": 0.66, "b_nom_m": 0.75, "p_sat": 1e-5, "p_const": 1e-4}
_BUDGET = {"n_es_int": 1, "n_es_cont": 1, "t_exp_h": 0, "f_c": 0, "p_thres": 8e-8}


def _best_times_us(calls: dict[str, Callable[[], object]]) -> dict[str, float]:
    turns = [{name: timeit.timeit(call, number=20) / 20 for name, call in calls.items()} for _ in range(10 * _TURNS)]
    return {name: 1e6 * min(turn[name] for turn in turns) for name in calls}


def _sky_of_18(config: rtraim.Config) -> Sky:
    random = np.random.default_rng(0)
    while len((sky := nominal_sky(random, config)).rows) != 18:
        pass
    return sky


def _sidereon_call(sky: Sky, names: list[str]) -> Callable[[], object]:
    peer = importlib.import_module("sidereon")

    systems = {"G": peer.GnssSystem.GPS, "E": peer.GnssSystem.GALILEO}
    los_ecef = sky.rows[:, LOS_ENU] @ np.array(enu_axes(Geodetic(0, 0, 0)))
    rows = [
        peer.AraimRow(name, line.tolist(), float(np.arcsin(up)), systems[name[0]])
        for name, line, up in zip(names, los_ecef, sky.rows[:, 2], strict=True)
    ]
    geometry = peer.AraimGeometry(rows, peer.Wgs84Geodetic(0.0, 0.0, 0.0), list(systems.values()))
    *support, p_const = _SATELLITE.values()
    sigmas_m = np.sqrt(sky.rows[:, [VAR_INT_M2, VAR_ACC_M2]]).tolist()  # ours, so that both solve one problem
    ism = peer.Ism(
        [peer.ConstellationIsm(system, p_const, peer.SatelliteIsmModel(*support)) for system in systems.values()],
        [peer.SatelliteIsm(name, *support, *pair_m) for name, pair_m in zip(names, sigmas_m, strict=True)],
    )
    allocation = peer.IntegrityAllocation.lpv_200()
    return lambda: peer.araim(geometry, ism, allocation)


def kernel() -> None:
    support = support_data_from_tables("peer", {"gps": _SATELLITE, "galileo": _SATELLITE, "budget": _BUDGET})
    config = rtraim.Config(
        operation="lpv200", isd=support, environment="airborne", exclusion="none", exposure_bound=False
    )
    sky, engine = _sky_of_18(config), Engine(engine_settings(config))
    baseline = Engine(engine_settings(replace(config, hpl="baseline")))
    names = [f"{prior.constellation}{number:02d}" for number, prior in enumerate(sky.priors, 1)]
    east, north, up = sky.rows[:, LOS_ENU].T
    angles_deg = np.degrees(np.arctan2(east, north)), np.degrees(np.arcsin(up))
    default = rtraim.Config(environment="airborne")
    full_sky, full = _sky_of_18(default), Engine(engine_settings(default))
    reference = Engine(full.settings, select_kernel("numpy"))

    def levels_of(engine: Engine, sky: Sky) -> Callable[[], object]:
        return lambda: engine.evaluate(sky.rows, engine.fault_model(sky.priors))

    calls = {
        "rtraim, baseline HPL": levels_of(baseline, sky),
        "rtraim, direct HPL": levels_of(engine, sky),
        "rtraim.protection_levels, from angles": lambda: rtraim.protection_levels(names, *angles_deg, config),
        "rtraim, default support data": levels_of(full, full_sky),
        "the same, NumPy kernel": levels_of(reference, full_sky),
    }
    try:
        calls = {"sidereon": _sidereon_call(sky, names), **calls}
    except ImportError:
        print('sidereon is not installed: pip install ".[bench]"')
    times_us = _best_times_us(calls)
    print("| 18 satellites | fault modes | VPL (m) | µs | sidereon's time over ours |\n|---|---|---|---|---|")
    for name, call in calls.items():
        found = call()
        modes = getattr(found, "fault_modes", len(engine.fault_model(sky.priors).modes()))
        modes = len(modes) - 1 if isinstance(modes, list) else modes  # sidereon lists the fault-free one too
        ratio = times_us.get("sidereon", np.nan) / times_us[name]
        print(f"| {name} | {modes} | {getattr(found, 'vpl_m', np.nan):.2f} | {times_us[name]:.1f} | {ratio:.1f} |")
