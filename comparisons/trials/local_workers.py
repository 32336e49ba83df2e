"""Runs trials on this machine's cores, through joblib."""

import os
import signal
import threading
import time
import uuid
import warnings
from concurrent.futures import BrokenExecutor
from contextlib import closing

from .trial import Save, Task, crashed, run_trial

_SECONDS_BETWEEN_LOOKS = 0.5


def run_locally(tasks: list[Task], save: Save, jobs: int | None) -> None:
    """Carry on after a worker dies. Only a trial that also kills one when alone has crashed."""
    from joblib import cpu_count

    workers = min(jobs or cpu_count(), max(len(tasks), 2))
    if workers == 1:
        for task in tasks:
            save(run_trial(task))
        return
    while tasks := _until_a_worker_dies(tasks, save, workers):
        # Trials start in order, so those that were running come first.
        suspects, tasks = tasks[:workers], tasks[workers:]
        for task in suspects:
            if _until_a_worker_dies([task], save, workers):
                save(crashed(task))


def _until_a_worker_dies(tasks: list[Task], save: Save, workers: int) -> list[Task]:
    """Run and save the tasks; return those that are left."""
    from joblib import Parallel, delayed, parallel_config

    left = {task.key: task for task in tasks}
    with parallel_config("loky", inner_max_num_threads=1), warnings.catch_warnings():
        # On Ctrl-C joblib advises on the tasks that it cancelled.
        warnings.filterwarnings("ignore", module="joblib")
        pool = Parallel(
            workers,
            return_as="generator_unordered",
            batch_size=1,
            max_nbytes=None,
            initializer=_serve,
            # joblib reuses idle workers unless these change, and those would hold on to the old
            # code of a module that a notebook has reloaded.
            initargs=(os.getpid(), uuid.uuid4()),
        )
        try:
            with closing(pool(delayed(run_trial)(task) for task in tasks)) as records:
                for record in records:
                    save(record)
                    del left[record.key]
        except BrokenExecutor:
            pass
    return list(left.values())


def _serve(parent: int, _pool: uuid.UUID) -> None:
    """Leave Ctrl-C to the parent, and do not outlive a parent that is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def leave_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(_SECONDS_BETWEEN_LOOKS)
        os._exit(1)

    # On Windows a launcher may stand between the two, and an orphan keeps its parent's id.
    if os.name == "posix":
        threading.Thread(target=leave_with_parent, daemon=True).start()
