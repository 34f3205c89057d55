"""Where the work of a survey runs: on this machine's cores, or on a Dask cluster."""

import contextlib
import multiprocessing
import os
import signal
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor

from rtraim.errors import ConfigError, missing_package, require_count

MAX_JOBS = 1024
_CONNECT_S = 10


@contextlib.contextmanager
def open_executor(jobs: int | None = None, scheduler: str | None = None) -> Iterator[Executor]:
    if scheduler:
        with _cluster(scheduler) as executor:
            yield executor
        return
    if jobs is None:
        jobs = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    require_count("jobs", jobs, 1, MAX_JOBS)
    spawn = multiprocessing.get_context("spawn")  # forking beside the progress bar's thread is not safe
    with ThreadPoolExecutor(1) if jobs == 1 else ProcessPoolExecutor(jobs, spawn, _leave_interrupts_to_parent) as pool:
        yield pool


def _leave_interrupts_to_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


@contextlib.contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise ConfigError(missing_package("runs with --scheduler", "dask[distributed]")) from None
    try:
        client = Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ConfigError(f"no Dask scheduler answers at {address} ({error}); check the address") from None
    with client:
        yield client.get_executor(pure=False)
