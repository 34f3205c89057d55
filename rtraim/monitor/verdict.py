"""Compares a solution with the limits: the only place where an epoch is called `safe`."""

import math
from typing import Any

from rtraim.gnss.observations import Unused
from rtraim.integrity.settings import Settings
from rtraim.monitor.report import Note, Reason, Status, rounded_up
from rtraim.monitor.solver import Solution


def judge(solution: Solution, settings: Settings) -> dict[str, Any]:
    """The fields of the report that follow from the solution."""
    decision, position, limits = solution.decision, solution.position, settings.limits
    notes = {
        Note.SATELLITES_SHED: Unused.SATELLITE_CAP in solution.sky.unused.values(),
        Note.FAULT_MODES_SHED: decision.modes_shed,
        Note.SOLVER_CAPPED: decision.solver_capped,
        Note.EXCLUSION_TRIALS_CAPPED: decision.trials_capped,
    }
    values: dict[str, Any] = {
        "lat_deg": round(position.lat_deg, 9),
        "lon_deg": round(position.lon_deg, 9),
        "height_m": round(position.height_m, 4),
        "sigma_acc_m": rounded_up(decision.sigma_acc_m),
        "used": solution.used,
        "excluded": solution.excluded,
        "fault_modes": decision.fault_modes,
        "p_not_monitored": float(f"{decision.p_not_monitored:.4g}"),
        "test_ratio": rounded_up(decision.test_ratio),
        "notes": tuple(note for note, applies in notes.items() if applies),
        "solution": solution,
    }
    if not decision.consistent:
        return values | {"status": Status.ALERT, "reasons": (Reason.FAULT_NOT_EXCLUDED,)}
    if not math.isfinite(decision.hpl_m + decision.vpl_m):
        list_too_short = decision.p_unlisted >= settings.budget.phmi
        return values | {"reasons": (Reason.RISK_NOT_MONITORED if list_too_short else Reason.TOO_FEW_SATELLITES,)}

    values |= {
        "hpl_m": rounded_up(decision.hpl_m),
        "vpl_m": rounded_up(decision.vpl_m),
        "emt_m": rounded_up(decision.emt_m),
    }
    exceeded = {
        Reason.HPL_EXCEEDS_HAL: values["hpl_m"] > limits.hal_m,
        Reason.VPL_EXCEEDS_VAL: values["vpl_m"] > limits.val_m,
        Reason.EMT_EXCEEDS_LIMIT: values["emt_m"] > limits.emt_m,
        Reason.ACCURACY_EXCEEDS_LIMIT: values["sigma_acc_m"] > limits.sigma_acc_m,
    }
    reasons = tuple(reason for reason, applies in exceeded.items() if applies)
    return values | {"status": Status.ALERT if reasons else Status.SAFE, "reasons": reasons}
