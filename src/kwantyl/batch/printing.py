"""One PDF on several cores. The bytes are those that one core gives."""

import operator
import pickle
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from kwantyl.batch.workers import (
    MOST_WORKERS,
    collect_after,
    give_memory_back,
    helpers,
    usable_cores,
)

if TYPE_CHECKING:
    from kwantyl.api.result import Printer

T = TypeVar("T")


@contextmanager
def printer_ahead() -> Iterator["Printer"]:
    """A process that loads the PDF libraries while this one computes, and then prints."""
    with helpers(1) as (worker,):

        def printer(*report: Any) -> bytes:
            task = partial(_printed, *report)
            answer = b""
            with suppress(Exception):  # the worker has died, or a sheet's value cannot be sent
                packed = partial(_unpacked, pickle.dumps(task))
                worker.connection.recv()
                worker.connection.send(partial(_attempted, packed))
                answer = worker.connection.recv()
            return _settled(task, answer)

        with suppress(OSError):
            worker.connection.send(partial(_attempted, _warm_up))
        yield printer


def printer_in_pieces(processes: int | None) -> "Printer":
    def printer(*report: Any) -> bytes:
        from kwantyl.report.pdf.pieces import in_pieces

        return _printed(*report, pages=partial(in_pieces, partial(performed, processes=processes)))

    return printer


def performed(tasks: Sequence[Callable[[], T]], processes: int | None) -> list[T]:
    """Each task's result, in their order. The tasks are about equal, and are dealt out in turn.

    This process takes a share too, since one more process would need the memory of all libraries.
    """
    count = max(1, min(processes or usable_cores(), len(tasks), MOST_WORKERS))
    results: list[Any] = [None] * len(tasks)
    with helpers(count - 1) as workers:
        for turn, worker in enumerate(workers, 1):
            with suppress(OSError):  # its end shows below
                worker.connection.send(partial(_in_turn, _attempted, tasks[turn::count]))
        results[::count] = _in_turn(operator.call, tasks[::count])
        for turn, worker in enumerate(workers, 1):
            try:
                answers = worker.connection.recv()
            except (EOFError, OSError):
                raise worker.ending() from None
            worker.stop()
            results[turn::count] = map(_settled, tasks[turn::count], answers)
    return results


def _in_turn(perform: Callable[[Any], T], tasks: Sequence[Any]) -> list[T]:
    results = []
    for done, task in enumerate(tasks):
        collect_after(done)
        give_memory_back()
        results.append(perform(task))
    give_memory_back()
    return results


def _unpacked(task: bytes) -> Any:
    """Within the attempt, since the worker may not know the class of a sheet's value."""
    return pickle.loads(task)()


def _attempted(task: Callable[[], Any]) -> bytes:
    """The result with what was warned of, pickled. Empty if that failed."""
    with suppress(Exception), warnings.catch_warnings(record=True) as caught:
        result = task()
        warned = [str(each.message) for each in caught if each.category is UserWarning]
        return pickle.dumps((result, warned))
    return b""


def _settled(task: Callable[[], T], answer: bytes) -> T:
    """Without an answer that can be read the task is done again here, to fail as usual."""
    result: T
    try:
        result, warned = pickle.loads(answer)
    except Exception:
        result, warned = task(), []
    for message in warned:
        warnings.warn(message, stacklevel=1)
    return result


def _printed(*report: Any, **options: Any) -> bytes:
    from kwantyl.report.pdf.assembly import render_pdf

    return render_pdf(*report, **options)


def _warm_up() -> None:
    from kwantyl.report.pdf.assembly import warm_up

    warm_up()
