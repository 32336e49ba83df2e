"""Runs trials on a Dask cluster."""

import random
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from itertools import islice
from typing import Any

from pymoo_eld.models import InputError, InputNote

from .trial import Record, Runner, Save, Task, crashed, run_trial

_SECONDS_TO_CONNECT = 10
# Enough to feed workers that join late, without handing the scheduler a whole study at once.
_FEWEST_IN_FLIGHT = 256


@contextmanager
def dask_workers(address: str) -> Iterator[Runner]:
    """A connection to the scheduler, which stays up afterwards."""
    try:
        import distributed
    except ImportError:
        raise InputError('a scheduler needs Dask: pip install "dask[distributed]"') from None
    if not isinstance(address, str) or not address.strip():
        raise InputError(f"a scheduler's address is text, like tcp://127.0.0.1:8786: {address!r}")
    connect: Any = distributed.Client
    try:
        client = connect(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    try:
        yield partial(_run, client)
    finally:
        client.close()


def _run(client: Any, tasks: list[Task], save: Save) -> None:
    try:
        threads = sum(client.nthreads().values())
        if not threads:
            warnings.warn("the scheduler has no workers yet; waiting", InputNote, stacklevel=2)
        # Dask moves a lost worker's trials to others, and gives up on any that were on several
        # lost workers. Those may be bystanders, so each gets a turn alone.
        for task in _given_up(client, tasks, save, max(_FEWEST_IN_FLIGHT, 2 * threads)):
            if _given_up(client, [task], save, 1):
                save(crashed(task))
    except (CancelledError, OSError) as error:
        raise InputError(
            f"the scheduler was lost ({error}). Finished trials are saved; run it again to resume"
        ) from None


def _given_up(client: Any, tasks: list[Task], save: Save, in_flight: int) -> list[Task]:
    """Run and save the tasks; return those that Dask gave up on."""
    import distributed

    waiting, sent, given_up = iter(tasks), {}, []
    as_completed: Any = distributed.as_completed
    arrivals = as_completed(loop=client.loop)

    def send(count: int) -> None:
        for task in islice(waiting, count):
            # Bound in a partial, the task is opaque to Dask, which takes dataclasses apart.
            future = client.submit(partial(_run_on_worker, task), pure=False)
            sent[future.key] = task
            arrivals.add(future)

    send(in_flight)
    for future in arrivals:
        task = sent.pop(future.key)
        try:
            record = future.result()
        except distributed.KilledWorker:
            given_up.append(task)
        except ImportError as error:
            raise InputError(f"the workers need pymoo-eld installed too: {error}") from None
        else:
            save(record)
        send(1)
    return given_up


def _run_on_worker(task: Task) -> Record:
    # Dask sizes its messages by sampling with the global generator, in another thread. That would
    # take numbers from the stream that the trial has seeded, so it gets a generator of its own.
    vars(import_module("dask.sizeof"))["random"] = random.Random()
    return run_trial(task)
