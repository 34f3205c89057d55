"""Drives the extension module in the file named, with sound and hostile input. For the sanitizers."""

import importlib.util
import sys
from collections import Counter
from dataclasses import replace

import numpy as np

spec = importlib.util.spec_from_file_location("rtraim.integrity._native", sys.argv[1])
native = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(native)

from rtraim import protection_levels  # noqa: E402
from rtraim.integrity.engine import Engine  # noqa: E402
from rtraim.integrity.kernel import select_kernel  # noqa: E402
from rtraim.integrity.native import _packed_model  # noqa: E402
from rtraim.integrity.settings import Estimator  # noqa: E402
from tools.compare_kernels import random_settings, with_random_faults  # noqa: E402
from tools.skies import whole_sky, wild_sky, without  # noqa: E402

BAD_NUMBERS = np.nan, np.inf, -1, 0, 0.5, 64, 1e300, 1e12, 1e-12
outcomes = Counter()


def attempt(call, *arguments):
    try:
        found = call(*arguments)
    except (ValueError, TypeError):
        outcomes["refused"] += 1
        return None
    outcomes["answered"] += 1
    return found


def run_of_epochs(random):
    count = int(random.choice([5, 10, 14, 16, 16, 30, 64]))
    whole = whole_sky(random, count) if random.random() < 0.7 else wild_sky(random)
    settings = replace(random_settings(random), full_sky=len(whole.priors) > 14 or random.random() < 0.7)
    if len(whole.priors) > 16:
        settings = replace(settings, estimator=Estimator.LEAST_SQUARES)
    engine, memory = Engine(settings, select_kernel("c")), None
    for time_s in (0, 40, 30, 4000):
        sky = with_random_faults(random, without(whole, np.arange(len(whole.priors)) == random.integers(1, 20)))
        if random.random() < 0.2:
            sky.rows.flat[random.integers(sky.rows.size)] = random.choice(BAD_NUMBERS)
        if found := attempt(engine.decide, sky, memory, time_s):
            assert not np.isnan([found.hpl_m, found.vpl_m, found.test_ratio, *found.fit[:8]]).any()
            memory = found.memory
            outcomes["exclusions"] += bool(found.excluded)
    attempt(engine.fit, sky._replace(rows=np.asfortranarray(sky.rows)), int(random.integers(256)))
    if len(sky.priors) <= 16 and settings.estimator is not Estimator.WHEN_NEEDED:
        attempt(engine.levels, sky.rows, sky.priors, sky.groups)
    return sky, _packed_model(engine.fault_model(sky.priors, sky.groups))


def spoilt(random, value):
    if isinstance(value, tuple):
        place = random.integers(len(value))
        return (*value[:place], spoilt(random, value[place]), *value[place + 1 :])
    if isinstance(value, bytes) and value and len(value) % 8 == 0 and random.random() < 0.6:
        numbers = np.frombuffer(value).copy()
        numbers[random.integers(len(numbers))] = random.choice(BAD_NUMBERS)
        return numbers.tobytes()
    if isinstance(value, bytes):
        return [value[:-1], value * 100, b"", None][random.integers(4)]
    if isinstance(value, np.ndarray):
        shapes = value[1:], value[::-1], value[..., :1], value.ravel(), value.view(np.int32), value.repeat(40, axis=0)
        return shapes[random.integers(len(shapes))]
    return [None, b"short", -1, 1000][random.integers(4)]


for seed in range(40):
    random = np.random.default_rng(seed)
    sky, model = run_of_epochs(random)
    numbers, rows = bytes(sky.satellites), np.ascontiguousarray(sky.rows)
    attempt(native.decide, *spoilt(random, (rows, model, numbers, None, 0.0)))
    attempt(native.evaluate, *spoilt(random, (rows, model, 1)))
    attempt(native.predict, *spoilt(random, (rows[None, :8], model, np.zeros((1, 4)))))
    angles = rows[:8], bytes(range(8)), np.array([[0.0, 0.5, 1], [3, 2, 1]]), model, random.uniform(-90, 90, (2, 8))
    attempt(native.predict_from_angles, *spoilt(random, angles))
    attempt(protection_levels, [f"G0{n}" for n in range(1, 9)], *random.uniform(0, 90, (2, 8)))
assert sys.modules["rtraim.integrity.native"]._native is native
print(outcomes["answered"], outcomes["refused"], outcomes["exclusions"])
