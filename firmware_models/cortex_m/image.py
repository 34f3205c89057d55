"""The image of the whole decision: builds it, hands it skies, and compares its answers with the host's."""

import math
import struct
from collections.abc import Iterator, Sequence
from dataclasses import astuple
from pathlib import Path
from typing import NamedTuple

from firmware_models.cortex_m import board
from rtraim.integrity.engine import Engine
from rtraim.integrity.records import FIXED_COLUMNS, Decision, Sky
from rtraim.integrity.settings import Estimator, Exclusion, HplMethod, Settings

KERNEL = board.HERE.parent / "kernel"
# Limits for a part with less RAM, which still hold a usual whole sky.
SMALL = ("-DRTRAIM_MAX_SATELLITES=48", "-DRTRAIM_MAX_STATES=17", "-DRTRAIM_MAX_LISTED=384")

_ANSWER = struct.Struct("<7Q7d")
_FIGURE_TOLERANCE = 0.0015  # levels are whole millimetres, and newlib's last bit may tip one over


class Epoch(NamedTuple):
    time_s: float
    sky: Sky


class Answer(NamedTuple):
    instructions: int
    stack_bytes: int
    solved: bool
    consistent: bool
    excluded: int
    limited_by: int
    fault_modes: int
    east_m: float
    north_m: float
    up_m: float
    hpl_m: float
    vpl_m: float
    emt_m: float
    test_ratio: float


def build(folder: Path, limits: Sequence[str] = ()) -> Path:
    sources = [board.HERE / "main.c", *sorted(KERNEL.glob("rtraim_*.c"))]
    return board.build(folder / "rtraim.elf", sources, [f"-I{KERNEL}", *limits])


def decide_on_board(image: Path, settings: Settings, epochs: Sequence[Epoch]) -> list[Answer]:
    if not settings.full_sky:
        raise ValueError("the image makes the full-sky list of modes; set full_sky")
    output = board.run(image, _packed_policy(settings) + b"".join(map(_packed_epoch, epochs)))
    return [Answer(*values) for values in _ANSWER.iter_unpack(output)]


def differences(answers: Sequence[Answer], engine: Engine, epochs: Sequence[Epoch]) -> Iterator[str]:
    """Where the board and this engine, each with its own memory of the epochs before, decide differently."""
    memory = None
    for index, (answer, (time_s, sky)) in enumerate(zip(answers, epochs, strict=True)):
        decision = engine.decide(sky, memory, time_s)
        memory = decision.memory if decision else memory
        for name, on_host in _fields(decision).items():
            on_board = getattr(answer, name)
            if on_board != on_host and not (isinstance(on_host, float) and _is_close(on_board, on_host)):
                yield f"epoch {index}: {name} is {on_board} on the board and {on_host} on the host"


def _is_close(one: float, other: float) -> bool:
    return math.isclose(one, other, abs_tol=_FIGURE_TOLERANCE)


def _fields(decision: Decision | None) -> dict[str, float]:
    if decision is None:
        return {"solved": False}
    known = {"solved": True} | decision.fit._asdict() | decision._asdict()
    return {name: known[name] for name in Answer._fields if name in known}


def _doubles(*values: float) -> bytes:
    return struct.pack(f"<{len(values)}d", *values)


def _packed_policy(settings: Settings) -> bytes:
    budget = settings.budget
    return _doubles(
        *(budget.phmi_vert, budget.phmi_hor, budget.pfa_vert, budget.pfa_hor, budget.n_es_int, budget.n_es_cont),
        *(budget.p_emt, *budget.sigma_acc_max_enu_m, *astuple(settings.limits)[:3]),
        *(list(HplMethod).index(settings.hpl), list(Estimator).index(settings.estimator), settings.exposure_bound),
        *(settings.max_solver_iterations, budget.p_thres, budget.t_exp_h, settings.hold_s),
        *(list(Exclusion).index(settings.exclusion), settings.max_fault_modes, settings.max_exclusion_trials),
    )


def _packed_epoch(epoch: Epoch) -> bytes:
    rows, numbers, priors, groups = epoch.sky
    return b"".join(
        [
            _doubles(epoch.time_s, len(rows), rows.shape[1] - FIXED_COLUMNS, len(priors), len(groups)),
            rows.astype("<f8").tobytes(),
            *(_doubles(ord(p.constellation), number, *p[1:]) for p, number in zip(priors, numbers, strict=True)),
            struct.pack(f"<{len(groups)}Q", *groups),
        ]
    )
