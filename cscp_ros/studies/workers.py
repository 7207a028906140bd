"""Runs trials on this machine's cores or on a Dask cluster, and yields them as they finish."""

import logging
import signal
import warnings
from collections.abc import Generator, Sequence
from concurrent.futures.process import BrokenProcessPool
from typing import Any

from joblib import Parallel, delayed

from cscp_ros import __version__
from cscp_ros.core.errors import InputError, MissionError
from cscp_ros.core.mission.record import Status
from cscp_ros.studies.arms import Trial
from cscp_ros.studies.measures import Outcome, attempt

CONNECT_TIMEOUT_SEC = 10
WORKER_TIMEOUT_SEC = 60
RESUME = "the same command resumes the study"

Finished = Generator[tuple[str, Outcome], None, None]


def on_this_machine(trials: Sequence[Trial], jobs: int) -> Finished:
    parallel = Parallel(
        min(jobs, len(trials)),
        return_as="generator_unordered",
        batch_size=1,
        max_nbytes=None,  # Or joblib would pickle a large map to disk.
        initializer=_leave_interrupts_to_the_parent,
    )
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*tasks .* have been cancelled")
            yield from parallel(map(delayed(_run), trials))
    except BrokenProcessPool:
        raise MissionError(
            f"a worker process was killed, perhaps for lack of memory; {RESUME}, "
            "and fewer --jobs need less"
        ) from None


def on_cluster(trials: Sequence[Trial], address: str) -> Finished:
    from distributed import Client, KilledWorker, as_completed
    from distributed.comm import resolve_address

    # It would log a lost scheduler as a traceback, before we say so in a line.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        resolve_address(address)  # A client that is given a malformed one hangs at exit.
        client = Client(address, timeout=CONNECT_TIMEOUT_SEC, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {address}: no Dask scheduler answers: {error}") from None
    with client:
        _check_workers(client, address)
        keys = dict(zip(client.map(_run, trials, pure=False), trials, strict=True))
        for future in as_completed(keys, loop=client.loop):
            try:
                yield future.result()
            except KilledWorker:
                yield keys[future].key, Outcome(Status.FAILED.value, "it killed its workers")
            except Exception as error:
                raise MissionError(f"the cluster at {address} failed ({error}); {RESUME}") from None


def _check_workers(client: Any, address: str) -> None:
    # Nested, so that it is sent whole and runs on a worker that lacks this module.
    def installed_version() -> str:
        try:
            import cscp_ros.studies.workers
        except ImportError as error:
            return f"no {error.name}"
        return cscp_ros.__version__

    try:
        client.wait_for_workers(1, timeout=WORKER_TIMEOUT_SEC)
    except OSError:
        raise InputError(
            f"--scheduler {address}: no worker joined it within {WORKER_TIMEOUT_SEC} s"
        ) from None
    for worker, version in client.run(installed_version).items():
        if version != __version__:
            raise InputError(
                f"the worker {worker} needs cscp_ros[analysis] {__version__}, but has {version}"
            )


def _run(trial: Trial) -> tuple[str, Outcome]:
    return trial.key, attempt(trial.measure, trial.setup)


def _leave_interrupts_to_the_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
