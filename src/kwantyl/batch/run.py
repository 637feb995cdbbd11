"""Carries out orders into a folder: on all cores, and only those that are missing or changed."""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from kwantyl.batch.digests import digest
from kwantyl.batch.journal import Journal, holds
from kwantyl.batch.lock import alone_in
from kwantyl.batch.orders import Order, Outcome, Product, carry_out
from kwantyl.errors import InputError, NotInstalled
from kwantyl.files import remove_drafts, require_apart, write_whole

# Computing this many cases takes about as long as starting a worker.
CASES_A_WORKER = 20


@dataclass(frozen=True)
class Done:
    outcome: Outcome
    unchanged: bool


@contextmanager
def opened(folder: Path, *, force: bool) -> Iterator[Journal]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = f"cannot be made a folder: {error.strerror}"
        raise InputError(cause, "Choose another place with -o.", str(folder)) from None
    with alone_in(folder):
        journal = Journal(folder, trusted=not force)
        yield journal
        journal.tidy()
        remove_drafts(folder)


def fulfil(
    orders: Sequence[Order | InputError],
    journal: Journal,
    processes: int | None,
    advance: Callable[[int], None],
) -> list[Done | InputError]:
    """What became of each order, in their order. An error in place of one is passed on."""
    done: dict[int, Done | InputError] = {}
    keys: dict[int, str] = {}
    refused: dict[int, Order] = {}
    new: dict[int, Order] = {}
    for position, order in enumerate(orders):
        if isinstance(order, InputError):
            done[position] = order
            continue
        key = keys[position] = journal.key(order)
        if outcome := journal.standing(order.file_name, key):
            done[position] = Done(outcome, unchanged=True)
        else:
            (refused if journal.was_refused(order.file_name, key) else new)[position] = order
    advance(len(done))
    pending = refused | new
    with closing(_products(refused, new, processes)) as products:
        for position, product in products:
            name, is_case = pending[position].file_name, bool(journal.summaries)
            done[position] = deliver(name, keys[position], product, journal, is_case=is_case)
            advance(1)
    return [done[position] for position in range(len(orders))]


def _products(
    refused: dict[int, Order], new: dict[int, Order], processes: int | None
) -> Generator[tuple[int, Product | InputError], None, None]:
    orders = refused | new
    # What was refused last time most likely is again, and sooner than a worker starts.
    for position in refused:
        product = carry_out(orders.pop(position))
        yield position, product
        if isinstance(product, Product):
            break
    work = sum(1 if order.format else 1 / CASES_A_WORKER for order in orders.values())
    if work >= 2:
        from kwantyl.batch.workers import REPORTS_A_WORKER, in_parallel, usable_cores

        count = min(processes or usable_cores(), int(work))
        if count > 1 or work > REPORTS_A_WORKER:
            yield from in_parallel(orders, count)
            return
    for position, order in orders.items():
        yield position, carry_out(order)


def deliver(
    name: str, key: str, product: Product | InputError, journal: Journal, *, is_case: bool = False
) -> Done | InputError:
    """Write the product's file, if it has one, and note it."""
    if isinstance(product, NotInstalled):
        raise product
    if isinstance(product, InputError):
        # An error with no place may have ended a worker, and must not be tried in this process.
        if product.place:
            journal.add(name, key, product, is_case)
        return product
    if product.content:
        try:
            require_apart(journal.folder / name, product.sources)
            if write_changed(journal.folder / name, product.content) and is_case:
                journal.withdraw_summaries()
        except InputError as error:
            return error
    journal.add(name, key, product, is_case)
    return Done(product.outcome, unchanged=False)


def write_changed(path: Path, content: bytes) -> bool:
    """Whether it wrote. A file that is right already keeps its date, and its signatures."""
    if changed := not holds(path, len(content), digest(content)):
        write_whole(path, content)
    return changed
