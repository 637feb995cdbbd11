"""Processes that make reports. They write nothing, so they can be ended at any moment."""

import ctypes
import gc
import itertools
import multiprocessing
import os
import signal
import sys
import tempfile
import threading
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing.connection import wait
from typing import Any, TypeVar

from kwantyl.errors import InputError

T = TypeVar("T")

# Windows waits on at most 63 things at once.
MOST_WORKERS = 60
# A process grows by about 0.2 MB a report, outside Python's objects; a new one costs three reports.
REPORTS_A_WORKER = 100
_MMAP_THRESHOLD = -3  # as glibc numbers it


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _scratch_folder() -> "tempfile.TemporaryDirectory[str]":
    """A worker is killed, and so cannot remove the copies of fonts that WeasyPrint makes."""
    return tempfile.TemporaryDirectory(prefix="kwantyl-", ignore_cleanup_errors=True)


def in_parallel(
    orders: Mapping[int, Callable[[], T]], count: int
) -> Generator[tuple[int, T | InputError], None, None]:
    """Each order's product as it is ready."""
    waiting = list(orders)[::-1]
    workers: list[Worker] = []
    busy: dict[Any, tuple[Worker, int]] = {}
    scratch = _scratch_folder()

    def employ(worker: "Worker | None") -> None:
        if not waiting:
            return
        if worker and worker.reports >= REPORTS_A_WORKER:
            worker.stop()
            worker = None
        if worker is None:
            workers.append(worker := Worker(scratch.name))
        position = waiting.pop()
        worker.reports += bool(getattr(orders[position], "format", ""))
        busy[worker.connection] = worker, position
        # If the worker is dead, that shows when its answer is awaited.
        with suppress(OSError):
            worker.connection.send(orders[position])

    try:
        workers += (Worker(scratch.name) for _ in range(min(count, len(orders), MOST_WORKERS)))
        for each in workers:
            employ(each)
        while busy:
            for connection in wait(list(busy)):
                worker, position = busy.pop(connection)
                try:
                    product = worker.connection.recv()
                    employ(worker)
                except (EOFError, OSError):
                    product = worker.ending()
                    employ(None)
                yield position, product
    finally:
        for each in workers:
            each.stop()
        scratch.cleanup()


class Worker:
    """Calls what its connection is sent, and sends back the result."""

    def __init__(self, scratch: str) -> None:
        self.reports = 0
        # Not forked: the typesetter's threads would not survive it.
        context = multiprocessing.get_context("spawn")
        self.connection, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(theirs, scratch))
        with _interrupts_ignored():
            self._process.start()
        theirs.close()

    def stop(self) -> int | None:
        self._process.kill()
        self._process.join()
        self.connection.close()
        return self._process.exitcode

    def ending(self) -> InputError:
        """Of a worker that gave no answer."""
        cause = f"the process that was making it ended, with status {self.stop()}"
        return InputError(cause, "If memory ran out, use fewer processes: -j 1.")


@contextmanager
def helpers(count: int) -> Iterator[list[Worker]]:
    """Workers that end with the block."""
    with _scratch_folder() as scratch, ExitStack() as started:
        workers: list[Worker] = []
        for _ in range(count):
            workers.append(Worker(scratch))
            started.callback(workers[-1].stop)
        yield workers


@contextmanager
def _interrupts_ignored() -> Iterator[None]:
    """A worker inherits this, and so leaves Ctrl-C to its parent even while it starts."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def _serve(connection: Any, scratch: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    tempfile.tempdir = scratch
    gc.set_threshold(500_000)
    with suppress(EOFError, OSError):
        for done in itertools.count():
            connection.send(connection.recv()())
            if done:
                collect_after(done)
            else:
                gc.freeze()  # the libraries' own objects


def collect_after(task: int) -> None:
    """Collecting once a task, and seldom among what has lasted, saves a tenth."""
    gc.collect(1 if task % 10 else 2)


def give_memory_back() -> None:
    """glibc keeps what is freed, and the typesetter's passing buffers can pin 50 MB of it."""
    if sys.platform == "linux":
        with suppress(AttributeError):  # another C library
            library = ctypes.CDLL(None)
            library.mallopt(_MMAP_THRESHOLD, 128 * 1024)  # fixed, so large blocks stay off the heap
            library.malloc_trim(0)


def _end_with_parent() -> None:
    """A parent that is killed cannot end its workers."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
