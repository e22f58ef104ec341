"""Work in threads, for the statistics and the scans alike. NumPy and SciPy release the GIL.

Results come in the order of the items, so none depends on the number of threads.
"""

import multiprocessing
import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from itertools import chain, islice
from typing import TypeVar

from .record import Record, add_to_record, recording

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

# Each thread holds its own arrays, so their number is limited. Chosen.
_MAX_THREADS = 8


def count_cores() -> int:
    """Return how many cores this process may use, up to the most threads that are started."""
    n_cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(n_cores or 1, _MAX_THREADS)


def count_threads() -> int:
    """Return how many threads to work in: one for each core, but only one within a worker.

    The workers of dask, of a process pool and of `map_in_threads` itself already fill the cores.
    """
    is_main_thread = threading.current_thread() is threading.main_thread()
    return count_cores() if is_main_thread and multiprocessing.parent_process() is None else 1


def map_in_threads(work: Callable[[_Item], _Result], items: Iterable[_Item]) -> Iterator[_Result]:
    """Yield `work` of each item in turn, while threads work on the next ones.

    Only one item more than there are threads is taken ahead, so few results are held, and an error
    or an interruption waits for no others.
    """
    n_threads = count_threads()
    items = iter(items)
    first_items = list(islice(items, 2))
    items = chain(first_items, items)
    # A lone item stays in this thread, so that its own work may use the others.
    if n_threads == 1 or len(first_items) < 2:
        yield from map(work, items)
        return

    def work_and_record(item: _Item) -> tuple[_Result, Record]:
        with recording() as steps:
            return work(item), steps

    def take_result(future: Future[tuple[_Result, Record]]) -> _Result:
        result, steps = future.result()
        add_to_record(steps)
        return result

    pool = ThreadPoolExecutor(n_threads)
    started: deque[Future[tuple[_Result, Record]]] = deque()
    try:
        for item in items:
            # The context has the running call's warnings, and NumPy's handling of errors.
            started.append(pool.submit(copy_context().run, work_and_record, item))
            if len(started) > n_threads:
                yield take_result(started.popleft())
        while started:
            yield take_result(started.popleft())
    finally:
        pool.shutdown(cancel_futures=True)
