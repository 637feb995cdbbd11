"""Measures each speed target as a ratio within this one run."""

import argparse
import compileall
import json
import shutil
import statistics
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

import peer
from exports import empty_rows_job, export_job, section_job
from jobs import bar_cases, formula_sheet, joint_table
from loops import CALC_AND_AUDIT, loop_sheet
from measuring import Clock, Cost, row
from structures import frame_job, schedule_job, truss_job

HERE = Path(__file__).parent
EXAMPLES = HERE.parent / "examples"
SHEETS = sorted(path.stem for path in (HERE.parent / "sheets").glob("*.py"))
GROUPS = ("calc", "watch", "formulas", "halls", "batch", "volume", "structures", "tables")


def in_floors(work: str, cost: Cost, limit: float | None) -> Cost:
    row(work, cost.floors, "floors", limit, cost)
    return cost


def rows_of_sheets(work: str, figures: dict[str, float], unit: str, limit: float) -> None:
    """The limit is on the median sheet and on `design_tables`. The others over it are named too."""
    row(f"{work}, the median sheet", statistics.median(figures.values()), unit, limit)
    row(f"{work}, `design_tables`", figures.pop("design_tables"), unit, limit)
    if over := sorted((x for x in figures if figures[x] > limit), key=figures.__getitem__):
        named = ", ".join(f"`{sheet}` {figures[sheet]:.2f}" for sheet in over)
        print(f"| {work}, other sheets over {limit} {unit} | {named} | | |", flush=True)


class Benchmark:
    """A method for each group of rows."""

    def __init__(self, folder: Path, *, long: bool) -> None:
        self.folder, self.output, self.long = folder, folder / "output", long
        self.clock = Clock()

    def kwantyl(
        self, *arguments: object, runs: int = 3, fresh: bool = True, watched: bool = False
    ) -> Cost:
        writes = ["-o", self.output] if arguments[0] in ("render", "batch") else []

        def clear() -> None:
            if fresh and writes:
                shutil.rmtree(self.output, ignore_errors=True)

        return self.clock(["-m", "kwantyl", *arguments, *writes], runs, clear, watched=watched)

    def script(self, name: str) -> str:
        """In a process of its own, or its libraries would count in the memory of later children."""
        return subprocess.check_output([sys.executable, HERE / name, self.folder], text=True)

    def calc(self) -> None:
        in_floors("`--help`", self.kwantyl("--help"), 0.2)
        in_floors("`--version`", self.kwantyl("--version"), 0.2)
        runs = dict.fromkeys(SHEETS, 1) | {"design_tables": 11}
        ratios = {sheet: self.kwantyl("calc", sheet, runs=runs[sheet]).floors for sheet in SHEETS}
        rows_of_sheets("`calc`", ratios, "floors", 0.6)
        loop = self.clock(["-c", CALC_AND_AUDIT, loop_sheet(self.folder, 1000)], 1)
        in_floors("a loop of 1,000 passes, computed and audited", loop, 3)

    def watch(self) -> None:
        rows_of_sheets("`watch`, save to page", json.loads(self.script("preview.py")), "s", 0.5)

    def formulas(self) -> None:
        hundred = self.kwantyl("render", formula_sheet(self.folder, 100), runs=11)
        in_floors("a report of 100 formulas", hundred, 1.2)
        if peer.chromium() and shutil.which("npm"):
            mathjax = peer.fetch_mathjax(self.folder)
            theirs = self.clock([HERE / "peer.py", mathjax, self.folder / "peer.pdf"], 5)
            row("the same", hundred.floors / theirs.floors, "of the peer", 1 / 3)
        else:
            print("| the same, beside the peer | needs Chromium and npm | | |")
        plain = self.clock([HERE / "plain.py", self.folder / "plain.pdf"], 1)
        row("the same", hundred.floors / plain.floors, "of plain", 0.1)
        thousand = self.kwantyl("render", formula_sheet(self.folder, 1000), runs=1)
        row("1,000 formulas", thousand.floors / hundred.floors, "of 100", 11, thousand)

    def halls(self) -> None:
        in_floors("`examples/hall.toml`", self.kwantyl("render", EXAMPLES / "hall.toml"), 2.2)
        steel = self.kwantyl("render", EXAMPLES / "steel_hall.toml", runs=1, watched=True)
        in_floors("`examples/steel_hall.toml`", steel, 6)
        row("its processes together", steel.together or steel.largest, "MB", 400)
        audit = self.kwantyl("audit", self.output / "steel_hall.pdf", runs=1)
        row("its audit", audit.floors / steel.floors, "of its report", 1, audit)

    def batch(self) -> None:
        alone, one = (self.kwantyl("render", "joint_factor", "-j", n, runs=11) for n in (1, 2))
        batch = ("batch", "joint_factor", joint_table(self.folder, 100), "-j", 2)
        many = self.kwantyl(*batch, runs=5)
        row("100 reports on two cores", many.floors / alone.floors, "of one on one core", 11, many)
        row("the same", many.floors / one.floors, "of one on two cores", 11)
        in_floors("that batch again, unchanged", self.kwantyl(*batch, fresh=False), 1)
        if self.long:
            few, most = (
                self.kwantyl("batch", *bar_cases(self.folder, rows), "-j", 2, runs=1)
                for rows in (100, 1000)
            )
            row("1,000 short reports", most.floors / few.floors, "of 100", 11, most)

    def volume(self) -> None:
        for cases, megabytes in ((200, 400), (1000, 800))[: 1 + self.long]:
            table = joint_table(self.folder, cases)
            batch = ("batch", "joint_factor", table, "--volume", "all", "-j", 2)
            cost = self.kwantyl(*batch, runs=1, watched=True)
            in_floors(f"`--volume all`, {cases:,} cases, on {cost.cores:.1f} cores", cost, None)
            row("its largest process", cost.largest, "MB", megabytes)
            row("its processes together", cost.together or cost.largest, "MB", megabytes)

    def structures(self) -> None:
        compared = float(self.script("form.py").split()[-1])
        row("FORM and 10,000 samples", compared, "of OpenTURNS", 1)
        self._calc("truss of 100 members", truss_job(self.folder, 100), 2)
        self._calc("truss of 1,000", truss_job(self.folder, 1000), 30)
        self._calc("steel truss of 103 members", EXAMPLES / "roof_truss_steel.toml", 2)
        self._calc("frame of 30 members", frame_job(self.folder), 2)

    def tables(self) -> None:
        self._calc("schedule of 10,000 rows", schedule_job(self.folder, 10_000), 2)
        self._calc("the same by section", section_job(self.folder, 10_000), 4)
        self._calc("a million empty rows", empty_rows_job(self.folder), 5)
        for suffix in (".csv", ".xlsx"):
            job = export_job(self.folder, 500_000, suffix)
            large = self._calc(f"export of 500,000 rows, `{suffix}`", job, 15)
            small = self.kwantyl("calc", export_job(self.folder, 50_000, suffix), runs=1)
            row("the same", large.floors / small.floors, "of 50,000", 11)

    def _calc(self, work: str, job: Path, limit: float) -> Cost:
        return in_floors(f"`calc`, {work}", self.kwantyl("calc", job, runs=1), limit)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", help=f"of rows; by default all: {', '.join(GROUPS)}")
    parser.add_argument("--long", action="store_true", help="also the jobs of 1,000 cases")
    options = parser.parse_args()
    if unknown := set(options.groups) - set(GROUPS):
        parser.error(f"no group {', '.join(sorted(unknown))}; choose from {', '.join(GROUPS)}")
    # Compiling at every start would add the same second to both sides and flatter each ratio.
    for source in (HERE.parent / "src", sysconfig.get_path("purelib")):
        compileall.compile_dir(source, quiet=2)
    with tempfile.TemporaryDirectory() as scratch:
        benchmark = Benchmark(Path(scratch), long=options.long)
        print("| Work | Measured | At most | Largest process |\n|---|---|---|---|")
        for group in options.groups or GROUPS:
            getattr(benchmark, group)()
    floors = benchmark.clock.floors
    seconds = statistics.median(cost.seconds for cost in floors)
    print(f"\nThe floor was {seconds:.2f} s and {floors[0].largest:.0f} MB.")


if __name__ == "__main__":
    main()
