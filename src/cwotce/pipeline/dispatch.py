"""Run the job that the command line names."""

import gc
import os
import sys
import time
from collections.abc import Callable

from cwotce.errors import InputError


def run_job(*jobs: Callable[..., None]) -> None:
    """The first argument is the name of one of `jobs`, and the rest are passed to it."""
    # Imports make many objects and little garbage. Searching them, while they load and again at
    # exit, would take a tenth of a short job's start-up.
    gc.set_threshold(100_000)
    name, began = sys.argv[1], time.perf_counter()
    try:
        next(job for job in jobs if job.__name__ == name)(*sys.argv[2:])
    except InputError as error:
        print(f"error: {error}", flush=True)
        sys.exit(1)
    cpu = sum(os.times()[:4])  # with that of its workers
    print(f"{name} took {time.perf_counter() - began:.1f} s, {cpu:.1f} s of CPU")
    gc.freeze()
