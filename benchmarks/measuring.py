"""Times whole processes beside the floor, and prints the table's rows."""

import os
import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

FLOOR = "import handcalcs, pint, scipy.special, jinja2, weasyprint, typer; pint.UnitRegistry()"


@dataclass(frozen=True)
class Cost:
    seconds: float
    cores: float
    largest: float  # MB of the largest process
    together: float  # MB of all processes at once, where that was watched
    floors: float = 0


def once(arguments: list[object], *, watched: bool = False) -> Cost:
    start, peak, ended = time.perf_counter(), [0.0], threading.Event()
    process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL)

    def watch() -> None:
        while not ended.wait(0.2):
            peak[0] = max(peak[0], _megabytes(process.pid))

    if watched:
        threading.Thread(target=watch, daemon=True).start()
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    ended.set()
    process.returncode = os.waitstatus_to_exitcode(status)
    # A report may fail its checks, but not its audit.
    if process.returncode not in ((0,) if "audit" in arguments else (0, 1)):
        raise SystemExit(f"failed: {arguments}")
    largest = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Cost(seconds, (usage.ru_utime + usage.ru_stime) / seconds, largest, peak[0])


def _megabytes(parent: int) -> float:
    """Of a process and its children, with the pages that they share counted once. Linux only."""
    total = 0
    for folder in Path("/proc").glob("[0-9]*"):
        with suppress(OSError, IndexError):
            own_parent = (folder / "stat").read_text().rpartition(")")[2].split()[1]
            if str(parent) in (folder.name, own_parent):
                total += int((folder / "smaps_rollup").read_text().split("Pss:")[1].split()[0])
    return total / 2**10


class Clock:
    def __init__(self) -> None:
        self.floors = [once(["-c", FLOOR]) for _ in range(2)]

    def __call__(
        self,
        arguments: list[object],
        runs: int = 3,
        before: Callable[[], None] = lambda: None,
        *,
        watched: bool = False,
    ) -> Cost:
        """The median run. Each is held against the floors timed just before and after it, so
        that a slow spell of the machine slows both sides."""
        costs = []
        for _ in range(runs):
            before()
            cost = once(arguments, watched=watched)
            self.floors.append(once(["-c", FLOOR]))
            floor = statistics.mean(each.seconds for each in self.floors[-2:])
            costs.append(replace(cost, floors=cost.seconds / floor))
        middle = sorted(costs, key=lambda cost: cost.floors)[runs // 2]
        largest, together = max(x.largest for x in costs), max(x.together for x in costs)
        return replace(middle, largest=largest, together=together)


def row(work: str, figure: float, unit: str, limit: float | None, cost: Cost | None = None) -> None:
    """With no limit, the figure is only for the record."""
    verdict = " **missed**" * (limit is not None and figure > limit)
    measured = f"{figure:.0f}" if unit == "MB" else f"{figure:.2f}"
    most = "" if limit is None else f"{limit:.3g}"
    memory = f"{cost.largest:.0f} MB" if cost else ""
    print(f"| {work} | {measured} {unit}{verdict} | {most} | {memory} |", flush=True)
